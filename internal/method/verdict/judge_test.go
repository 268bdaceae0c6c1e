package verdict_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// hearing is a judge before which every block is a function of all the variables.
type hearing struct {
	*verdict.Judge
	region *region.Region
	claim  verdict.Claim
	blocks []func(x []float64) float64
	asked  [][]float64
	// restore has a new judge take over from the saved one in every round.
	restore bool
}

func newHearing(centre []float64, blocks ...func(x []float64) float64) *hearing {
	n := len(centre)
	all := func(value float64) []float64 { return slices.Repeat([]float64{value}, n) }
	l := &layout.Layout{Start: all(0), Lower: all(math.Inf(-1)), Upper: all(math.Inf(1)), L1: all(0), L2: all(0), Blocks: make([]layout.Block, len(blocks))}
	for i := range blocks {
		for j := range n {
			l.Blocks[i].Entries = append(l.Blocks[i].Entries, j)
		}
	}
	h := &hearing{region: region.New(l, false), blocks: blocks}
	h.claim = verdict.Claim{Point: centre, Gain: 1e-12, Noise: make([]float64, len(blocks)), Widths: all(1e-4)}
	return h
}

func (h *hearing) begin(t *testing.T) *hearing {
	h.Judge = verdict.NewJudge(h.region)
	h.Begin(h.claim)
	return h.hear(t)
}

func (h *hearing) hear(t *testing.T) *hearing {
	t.Helper()
	for round := 0; h.Busy(); round++ {
		if round > 100 {
			t.Fatal("the judge never ends")
		}
		if h.restore {
			saved := codec.Writer(nil)
			h.Code(saved)
			read := codec.Reader(saved.Data())
			h.Judge = verdict.NewJudge(h.region)
			if h.Code(read); read.Err() != nil {
				t.Fatal(read.Err())
			}
		}
		rises := make([][]float64, len(h.blocks))
		for i, f := range h.blocks {
			var advice model.Advice
			if h.Ask(i, &advice); !advice.Valid(h.region.Lower, h.region.Upper) {
				t.Fatalf("the judge asks for %+v", advice)
			}
			var points [][]float64
			for _, move := range advice.Moves {
				points = append(points, slices.Clone(h.claim.Point))
				points[len(points)-1][move.Entry] = move.To
			}
			for _, x := range slices.AppendSeq(points, slices.Chunk(advice.Points, len(h.claim.Point))) {
				h.asked, rises[i] = append(h.asked, x), append(rises[i], f(x)-f(h.claim.Point))
			}
		}
		h.Hear(func(i int) []float64 { return rises[i] })
	}
	return h
}

func (h *hearing) refuted() bool {
	_, _, refuted := h.Lowest()
	return refuted
}

func along(f func(float64) float64) func([]float64) float64 {
	return func(x []float64) float64 { return f(x[0]) }
}

func square(x float64) float64 { return x * x }

func TestAParabolaIsRefutedJustWhereItPromisesAGainInAnyUnit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		unit, gain := math.Pow(10, 16*random.Float64()-10), math.Pow(10, -16*random.Float64())
		vertex := math.Copysign(math.Sqrt(gain), random.NormFloat64())
		f := func(x float64) float64 { return square(x/unit - vertex) }
		h := newHearing([]float64{0}, along(f)).begin(t)
		x, found, refuted := h.Lowest()
		if gain > 1e3*h.claim.Gain && !refuted || gain < 10*h.claim.Gain && refuted {
			t.Errorf("unit %g, a gain of %g: refuted is %v", unit, gain, refuted)
		}
		if x != nil && f(0)-f(x[0]) != found {
			t.Errorf("the lowest point gains %g, not %g", f(0)-f(x[0]), found)
		}
	}
}

func TestASmoothMinimumCostsTwoPointsForEachVariable(t *testing.T) {
	h := newHearing([]float64{1, 2}, func(x []float64) float64 { return square(x[0]-1) + 3*square(x[1]-2) }).begin(t)
	if h.refuted() || len(h.asked) != 4 || !reflect.DeepEqual(h.Findings(), verdict.Findings{}) {
		t.Errorf("asked for %v, and found %+v", h.asked, h.Findings())
	}
}

func TestEachKindOfLineIsNamed(t *testing.T) {
	first := []int{0}
	for name, c := range map[string]struct {
		f    func(float64) float64
		want verdict.Findings
	}{
		"a kink":     {math.Abs, verdict.Findings{}},
		"no effect":  {func(float64) float64 { return 7 }, verdict.Findings{Flat: first}},
		"a hinge":    {func(x float64) float64 { return square(max(x, 0)) }, verdict.Findings{Flat: first}},
		"no minimum": {func(x float64) float64 { return -1e-12 * math.Atan(x) }, verdict.Findings{Endless: first}},
		"a jump":     {func(x float64) float64 { return max(-x, math.Ceil(x)) }, verdict.Findings{Abrupt: first}},
		"an edge":    {func(x float64) float64 { return -x + 0*math.Sqrt(-x) }, verdict.Findings{Abrupt: first}},
		"one point":  {func(x float64) float64 { return math.Sqrt(-x * x) }, verdict.Findings{Abrupt: first, Isolated: true}},
	} {
		if h := newHearing([]float64{0}, along(c.f)).begin(t); h.refuted() || !reflect.DeepEqual(h.Findings(), c.want) {
			t.Errorf("%s: refuted is %v, with %+v", name, h.refuted(), h.Findings())
		}
	}
}

func TestAStairIsMeasuredAndALowerOneRefutes(t *testing.T) {
	stairs := along(func(x float64) float64 { return square(math.Round(x / 0.1)) })
	h := newHearing([]float64{0.01}, stairs).begin(t)
	if found := h.Findings(); h.refuted() || len(found.Stairs) != 1 || found.Grains[0] < 0.1 || found.Grains[0] > 0.25 {
		t.Errorf("on the lowest stair of 0.1: %+v", found)
	}
	if !newHearing([]float64{0.21}, stairs).begin(t).refuted() {
		t.Error("a lower stair was missed")
	}
}

func TestAPlateauIsSearchedToItsRim(t *testing.T) {
	for _, rim := range []float64{0.003, -0.4, 7, -900, 1e6} {
		dip := func(x float64) float64 { u := max(x/rim-1, 0); return u * (u - 0.05) * 1e3 }
		if !newHearing([]float64{0}, along(dip)).begin(t).refuted() {
			t.Errorf("the dip at %v was missed", rim)
		}
	}
}

func TestBlocksAndRegularizersAreAddedUp(t *testing.T) {
	for l2, refuted := range map[float64]bool{0: false, 1: true} {
		h := newHearing([]float64{2}, along(func(x float64) float64 { return square(x - 1) }), along(func(x float64) float64 { return square(x - 3) }))
		h.region.L2[0] = l2
		slope, curvature, found := h.begin(t).Measured(0)
		if h.refuted() != refuted || !found || math.Abs(slope) > 1e-6 || math.Abs(curvature-4) > 1e-4 {
			t.Errorf("l2 of %v: refuted is %v, with a slope of %v and a curvature of %v", l2, h.refuted(), slope, curvature)
		}
	}
}

func TestABoundARowOrAWallClosesASide(t *testing.T) {
	for name, closeSide := range map[string]func(*hearing){
		"nothing":      nil,
		"a bound":      func(h *hearing) { h.region.Upper[0] = 0 },
		"equal bounds": func(h *hearing) { h.region.Lower[0], h.region.Upper[0] = 0, 0 },
		"a row": func(h *hearing) {
			h.region.Rows = []layout.Row{{Entries: []int{0}, Coefficients: []float64{2}, Lower: math.Inf(-1)}}
		},
		"a wall": func(h *hearing) { h.claim.Walls = [][]model.Surface{{{Normal: []float64{1}}}} },
	} {
		h := newHearing([]float64{0}, along(func(x float64) float64 { return square(x - 1) }))
		if closeSide != nil {
			closeSide(h)
		}
		if h.begin(t).refuted() != (closeSide == nil) {
			t.Errorf("%s: refuted is %v", name, h.refuted())
		}
	}
}

func TestAFurtherDirectionFindsWhatAxesMiss(t *testing.T) {
	ridge := func(x []float64) float64 { return 10*math.Abs(x[0]-x[1]) + square(x[0]+x[1]-2) }
	for name, add := range map[string]func(*hearing){
		"bracket": func(h *hearing) { h.Bracket([]float64{-1, -1}, 1e-4, nil) },
		"glance":  func(h *hearing) { h.Glance([]float64{1, 1}, nil, 0.1) },
	} {
		h := newHearing([]float64{0, 0}, ridge).begin(t)
		if h.refuted() {
			t.Fatal("an axis leads down")
		}
		add(h)
		if x, gain, refuted := h.hear(t).Lowest(); !refuted || x[0] != x[1] || gain != 4-ridge(x) {
			t.Errorf("%s: a gain of %v at %v", name, gain, x)
		}
	}
}

func TestNoiseNeitherRefutesNorHidesAClearGain(t *testing.T) {
	const noise = 1e-4
	random := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		for vertex, refuted := range map[float64]bool{0: false, 0.3: true} {
			h := newHearing([]float64{0}, along(func(x float64) float64 { return square(x-vertex) + noise*math.Sqrt(3)*(2*random.Float64()-1) }))
			h.claim.Noise[0] = noise
			if h.begin(t).refuted() != refuted || !h.Findings().Blurred {
				t.Fatalf("vertex %v: refuted is %v, with %+v", vertex, h.refuted(), h.Findings())
			}
		}
	}
}

func TestARestoredJudgeAsksForTheSamePoints(t *testing.T) {
	run := func(restore bool) *hearing {
		h := newHearing([]float64{0, 0, 0}, func(x []float64) float64 { return square(math.Round(x[0])) + square(x[1]*1e4) })
		h.restore = restore
		h.begin(t).Bracket([]float64{1, 0, 1}, 1e-3, nil)
		return h.hear(t)
	}
	if got, want := run(true), run(false); !reflect.DeepEqual(got.asked, want.asked) || !slices.Equal(got.Radii(1), want.Radii(1)) {
		t.Errorf("got %v, want %v", got.asked, want.asked)
	}
}
