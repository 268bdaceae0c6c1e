package hub_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

// witness is a generated problem that logs every evaluation from outside the solver.
type witness struct {
	problem *problem.Problem
	config  hub.Config
	faults  []string
	entries [][]int
	// seen has, for each block, the points at which it had a value, each followed by that value.
	seen [][][]float64
	// most limits the sum of the variables.
	most float64
	// lowest is the best sum over the whole points of any one round.
	lowest float64
}

// faults spoil a value at a depth beyond a plane.
var faults = []struct {
	name  string
	spoil func(x []float64, value, depth float64) float64
}{
	{"jump", func(_ []float64, value, depth float64) float64 { return value + 50*(1+math.Copysign(1, depth)) }},
	{"small jump", func(_ []float64, value, depth float64) float64 { return value + math.Copysign(0.1, depth) }},
	{"kink", func(_ []float64, value, depth float64) float64 { return value + 3*math.Abs(depth) }},
	{"penalty", func(_ []float64, value, depth float64) float64 { return value + 1e6*max(depth, 0) }},
	{"failed region", func(_ []float64, value, depth float64) float64 { return value + 0*math.Sqrt(-depth) }},
	{"chance failures", func(x []float64, value, _ float64) float64 { return value + 0*math.Sqrt(hashed(x)+0.9) }},
	{"noise", func(x []float64, value, _ float64) float64 { return value + 1e-3*hashed(x) }},
}

func newWitness(seed uint64) *witness {
	random := rand.New(rand.NewPCG(seed, 12))
	blocks, width := 1+random.IntN(3), 1+random.IntN(3)
	stride := width - 1 // neighbours share a variable
	if blocks == 2 && random.IntN(3) == 0 {
		stride = width
	}
	w := &witness{seen: make([][][]float64, blocks), most: math.Inf(1), lowest: math.Inf(1), config: hub.Config{Seed: seed, MaxEvals: 600}}
	var list []problem.Block
	for i := range blocks {
		entries, goal, normal := make([]int, width), make([]float64, width), make([]float64, width)
		for k := range entries {
			entries[k], goal[k], normal[k] = i*stride+k, 0.5+2*random.Float64(), 0.2+random.Float64()
		}
		fault, offset := faults[random.IntN(len(faults))], (0.2+random.Float64())*floats.Dot(normal, goal)
		w.entries, w.faults = append(w.entries, entries), append(w.faults, fault.name)
		list = append(list, blockOf(func(x []float64) float64 {
			value := fault.spoil(x, math.Cosh(min(floats.Distance(x, goal, 2), 20)), floats.Dot(normal, x)-offset)
			if !math.IsNaN(value) {
				w.seen[i] = append(w.seen[i], append(slices.Clone(x), value))
			}
			return value
		}, entries...))
	}
	n := (blocks-1)*stride + width
	w.problem = vectorProblem(n, list...)
	if random.IntN(4) == 0 {
		w.most = float64(n)
		row := problem.Constraint{Name: "sum", Relation: problem.AtMost, RHS: w.most}
		for j := range n {
			row.Terms = append(row.Terms, problem.Term{Variable: fmt.Sprintf("x[%d]", j), Coefficient: 1})
		}
		w.problem.Constraints = append(w.problem.Constraints, row)
	}
	switch random.IntN(3) {
	case 0:
		w.config.MaxEvals = 2 + random.IntN(120)
	case 1:
		w.config.MaxRounds = 2 + random.IntN(60)
	}
	return w
}

// best returns the lowest sum of the remaining blocks' logged values, over the feasible points
// that begin with x.
func (w *witness) best(block int, x []float64) float64 {
	if block == len(w.seen) {
		if floats.Sum(x) > w.most {
			return math.Inf(1)
		}
		return 0
	}
	lowest, first, width := math.Inf(1), w.entries[block][0], len(w.entries[block])
	for _, seen := range w.seen[block] {
		if shared := len(x) - first; slices.Equal(x[first:], seen[:shared]) {
			lowest = min(lowest, seen[width]+w.best(block+1, append(x, seen[shared:width]...)))
		}
	}
	return lowest
}

func TestNoRunReturnsAPointWorseThanOneItEvaluated(t *testing.T) {
	for seed := range uint64(400) {
		w := newWitness(seed)
		team := newTeam(t, w.problem, w.config)
		for !team.hub.Done() {
			team.round(t)
			w.lowest = min(w.lowest, w.best(0, nil))
			if len(w.seen) > 1 { // no one knows that samples from different rounds make a whole point
				clear(w.seen)
			}
		}
		got := team.finish(t)
		best, noise := w.lowest, 0.0
		for _, block := range got.Blocks {
			noise = math.Hypot(noise, block.Noise)
		}
		if math.IsInf(best, 1) {
			continue
		}
		const rounding = 1e-12
		if value := valueAt(t, w.problem, got.Point); !(value <= best+4*noise+rounding*math.Abs(best)) || floats.Sum(got.Point) > w.most+1e-9 {
			t.Errorf("seed %d, %q on %v, sum at most %v, %d evaluations and %d rounds: %s at %v is %.3g above the best point, under noise of %.2g",
				seed, w.faults, w.entries, w.most, w.config.MaxEvals, w.config.MaxRounds, got.Status, value, value-best, noise)
		}
	}
}
