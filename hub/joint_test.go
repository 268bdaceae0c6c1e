package hub_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

// design is a convex problem with outputs, built around its answer. In d, a point's distance
// from the answer in units, the cost is least at 0 with the value 1, and each limit is a bowl.
type design struct {
	answer, units, start []float64
	weights, pull        []float64
	// Limit k is normals[k]·d + bends[k]‖d‖² ≤ slacks[k]. It has a price if it has no slack.
	normals               [][]float64
	bends, slacks, prices []float64
	// sizes multiply the cost and then each limit.
	sizes []float64
}

func newDesign(seed uint64) *design {
	random := rand.New(rand.NewPCG(seed, 14))
	n, size := 2+random.IntN(5), func() float64 { return math.Pow(10, float64(random.IntN(15)-6)) }
	g := &design{pull: make([]float64, n), sizes: []float64{size()}}
	for range n {
		unit := size()
		g.units, g.weights = append(g.units, unit), append(g.weights, math.Exp(random.NormFloat64()))
		g.answer, g.start = append(g.answer, unit*(1+random.Float64())), append(g.start, unit*(0.5+2.5*random.Float64()))
	}
	for k := range 1 + random.IntN(n) {
		normal, slack, price := make([]float64, n), 0.0, 0.2+random.Float64()
		for j := range normal {
			normal[j] = random.NormFloat64()
		}
		if k%3 == 2 {
			slack, price = price, 0
		}
		floats.AddScaled(g.pull, -price, normal)
		g.normals, g.bends = append(g.normals, normal), append(g.bends, random.Float64())
		g.slacks, g.prices, g.sizes = append(g.slacks, slack), append(g.prices, price), append(g.sizes, size())
	}
	return g
}

func (g *design) distance(x []float64) []float64 {
	d := floats.SubTo(make([]float64, len(x)), x, g.answer)
	return floats.DivTo(d, d, g.units)
}

// values returns the cost and each limit's side, before their sizes. All are 1 or less at the answer.
func (g *design) values(x []float64) []float64 {
	d := g.distance(x)
	values := []float64{1 + floats.Dot(g.pull, d)}
	for j, weight := range g.weights {
		values[0] += weight * (math.Cosh(d[j]) - 1)
	}
	for k, normal := range g.normals {
		values = append(values, 1+floats.Dot(normal, d)+g.bends[k]*floats.Dot(d, d)-g.slacks[k])
	}
	return values
}

func (g *design) startWithinFirstLimit() {
	for depth := 1.0; g.values(g.start)[1] > 1; depth *= 0.7 {
		floats.AddScaledTo(g.start, g.answer, -depth, floats.MulTo(g.start, g.units, g.normals[0]))
	}
}

// flaw changes output k of a design, before its size.
type flaw func(g *design, x []float64, k int, value float64) float64

// problem deals the outputs out to so many blocks.
func (g *design) problem(blocks int, flaw flaw) *problem.Problem {
	p := &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: len(g.start), Start: g.start}}, Minimize: "b0.y0"}
	blocks = min(blocks, len(g.sizes))
	for i := range blocks {
		p.Blocks = append(p.Blocks, problem.Block{Name: "b" + strconv.Itoa(i), Variables: []string{"x"}, Function: func(_ context.Context, x, outputs []float64) error {
			values := g.values(x)
			for o := range outputs {
				k := i + o*blocks
				outputs[o] = g.sizes[k] * flaw(g, x, k, values[k])
			}
			return nil
		}})
	}
	for k, size := range g.sizes {
		block := &p.Blocks[k%blocks]
		if block.Outputs = append(block.Outputs, problem.Output{Name: "y" + strconv.Itoa(k)}); k > 0 {
			p.Constraints = append(p.Constraints, problem.Constraint{Name: "c" + strconv.Itoa(k), Formula: fmt.Sprintf("%s.y%d <= %g", block.Name, k, size)})
		}
	}
	return p
}

func flawless(_ *design, _ []float64, _ int, value float64) float64 { return value }

// beyond returns a flaw that makes the cost bad on the far side of a plane through the answer.
// The start is on the near side, and the answer stays.
func beyond(bad func(value, depth float64) float64) flaw {
	return func(g *design, x []float64, k int, value float64) float64 {
		if depth := -floats.Dot(g.distance(g.start), g.distance(x)); k == 0 && depth > 0 {
			return bad(value, depth)
		}
		return value
	}
}

// hidden returns a flaw that states a design's first limit only by what it does to the cost.
func hidden(bad func(value, depth float64) float64) flaw {
	return func(g *design, x []float64, k int, value float64) float64 {
		switch depth := g.values(x)[1] - 1; {
		case k == 1:
			return 0
		case k == 0 && depth > 0:
			return bad(value, depth)
		}
		return value
	}
}

func failing(_, _ float64) float64        { return math.NaN() }
func cliff(value, _ float64) float64      { return value + 100 }
func steep(value, depth float64) float64  { return value + 1e6*depth }
func kinked(value, depth float64) float64 { return value + 10*depth }

var flaws = []struct {
	name string
	flaw flaw
	// A success is within gap of the answer, and at least so many runs in a hundred end in one.
	gap     float64
	percent int
}{
	{"exact", flawless, 1e-8, 100},
	{"rounded", func(_ *design, _ []float64, _ int, value float64) float64 { return math.Round(value*1e6) / 1e6 }, 1e-4, 80},
	{"noisy", func(_ *design, x []float64, k int, value float64) float64 {
		return value + 1e-4*hashed(append(slices.Clone(x), float64(k)))
	}, 1e-2, 80},
	{"hidden failure", hidden(failing), 1e-5, 70},
	{"hidden cliff", hidden(cliff), 1e-5, 70},
	{"hidden penalty", hidden(steep), 1e-5, 70},
	{"failure at the answer", beyond(failing), 1e-5, 80},
	{"cliff at the answer", beyond(cliff), 1e-5, 80},
	{"kink at the answer", beyond(kinked), 1e-5, 0},
}

func TestGeneratedDesigns(t *testing.T) {
	t.Parallel()
	for _, kind := range flaws {
		count, successes, spent := *generated/20, 0, 0
		for seed := range uint64(count) {
			g := newDesign(seed)
			if strings.HasPrefix(kind.name, "hidden") {
				g.startWithinFirstLimit()
			}
			r := solve(t, g.problem(1+int(seed%3), kind.flaw), hub.Config{Seed: seed, MaxEvals: 4000})
			values := g.values(r.Point)
			spent += r.progress.MaxEvaluations
			// From an infeasible start, a run may climb the cliff and find a local minimum on top.
			if !r.Status.Success() || kind.name == "hidden cliff" && values[1] > 1.01 {
				t.Logf("%s %d: %s at %.2g after %d: %.90s", kind.name, seed, r.Status, slices.Max(values)-1, r.progress.MaxEvaluations, r.Message)
				continue
			}
			if successes++; slices.Max(values) > 1+kind.gap {
				t.Errorf("%s %d: a false %s, where the cost and the limits are %v", kind.name, seed, r.Status, values)
			}
			for k, price := range g.prices {
				if got := -r.Multipliers[k] * g.sizes[k+1] / g.sizes[0]; kind.name == "exact" && math.Abs(got-price) > 1e-3 {
					t.Errorf("exact %d: limit %d has the price %g, want %g", seed, k, got, price)
				}
			}
		}
		if t.Logf("%s: %d of %d, in %d evaluations each", kind.name, successes, count, spent/count); 100*successes < kind.percent*count {
			t.Errorf("%s: %d of %d succeed, want %d%%", kind.name, successes, count, kind.percent)
		}
	}
}

func TestADesignRestoredInEachRoundGivesTheSameBits(t *testing.T) {
	t.Parallel()
	for seed, kind := range flaws[:3] {
		for blocks := range 2 {
			expectSameWhenRestored(t, newDesign(uint64(seed)).problem(1+blocks, kind.flaw), hub.Config{})
		}
	}
	g := newDesign(5)
	g.startWithinFirstLimit()
	expectSameWhenRestored(t, g.problem(1, hidden(cliff)), hub.Config{})
}

func TestAtALimitTheBestFeasibleDesignIsReturned(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		g, best := newDesign(seed), math.Inf(1)
		r := solve(t, g.problem(1, func(g *design, x []float64, _ int, value float64) float64 {
			if values := g.values(x); slices.Max(values[1:]) <= 1 {
				best = min(best, values[0])
			}
			return value
		}), hub.Config{MaxEvals: 12 + int(seed)})
		if values := g.values(r.Point); values[0] > best+1e-9 || !math.IsInf(best, 1) && slices.Max(values[1:]) > 1+1e-4 {
			t.Errorf("%d: %s with the cost and limits %v, having seen a feasible cost of %v", seed, r.Status, values, best)
		}
	}
}

// The products are far below rounding, so no bracket along one variable shows what the two could gain.
func TestTinyStartsThatConstraintsTieDown(t *testing.T) {
	t.Parallel()
	w := worked{
		variables: "a: {start: 1e-30, lower: 0, upper: 1}, b: {start: 1, lower: 0, upper: 1}, p: {start: 1e-30}, s: {start: 1}",
		blocks:    "(s-2)^2", least: 0, gap: 1e-9, budget: 100,
	}
	w.expect(t, w.problem(t, "p = a*b", "a + b = s"))
}

func TestAFitWithTenThousandResiduals(t *testing.T) {
	t.Parallel()
	const rows, deviation = 10_000, 0.01
	noise, random := make([]float64, rows), rand.New(rand.NewPCG(1, 4))
	for k := range noise {
		noise[k] = deviation * random.NormFloat64()
	}
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: 4, Start: []float64{1, 1, 1, 1}}},
		Minimize:  "sumsq(fit.r)",
		Blocks: []problem.Block{{Name: "fit", Variables: []string{"x"}, Outputs: []problem.Output{{Name: "r", Size: rows}}, Function: func(_ context.Context, x, r []float64) error {
			for k := range r { // only the sum of the last two parameters counts
				at := 2*math.Pi*float64(k)/rows + 0.5
				r[k] = (x[0]-3)*math.Sin(at) + (math.Exp(x[1])-2)*math.Cos(at) + x[2] + x[3] - 5 + noise[k]
			}
			return nil
		}}},
	}
	r := solve(t, p, hub.Config{})
	if r.Status != hub.Converged || r.progress.MaxEvaluations > 80 {
		t.Fatalf("%s after %+v", r.Status, r.progress)
	}
	want, fit := deviation*math.Sqrt(2.0/rows), r.Joint.Fit
	if got := []float64{fit.StandardErrors[0] / want, fit.StandardErrors[1] / (want / 2)}; !floats.EqualApprox(got, []float64{1, 1}, 0.03) || !slices.Equal(fit.Undetermined, []int{2, 3}) {
		t.Errorf("the standard errors are %v of the true ones, and %v are undetermined", got, fit.Undetermined)
	}
}

func TestABlockWithOutputsThatFailsEverywhere(t *testing.T) {
	t.Parallel()
	p := newDesign(0).problem(2, flawless)
	p.Blocks[1].Function = func(context.Context, []float64, []float64) error { return errors.New("no licence") }
	if r := solve(t, p, hub.Config{}); r.Status != hub.Failed || !strings.Contains(r.Message, `"b1"`) || !strings.Contains(r.Message, "no licence") {
		t.Errorf("%s: %s", r.Status, r.Message)
	}
}

func TestNoiseDoesNotHideThatLimitsConflict(t *testing.T) {
	t.Parallel()
	for _, kind := range flaws[1:3] {
		const runs = 10
		found := 0
		for seed := range uint64(runs) {
			g := newDesign(seed)
			p := g.problem(1, kind.flaw)
			p.Constraints = append(p.Constraints, problem.Constraint{Name: "dream", Formula: fmt.Sprintf("b0.y0 <= %g", -100*g.sizes[0])})
			if r := solve(t, p, hub.Config{Seed: seed, MaxEvals: 2000}); r.Status == hub.Infeasible && strings.Contains(r.Message, `"dream"`) {
				found++
			}
		}
		if found < runs*8/10 {
			t.Errorf("%s: %d of %d are called infeasible", kind.name, found, runs)
		}
	}
}
