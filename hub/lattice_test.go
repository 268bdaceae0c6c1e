package hub_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/problem"
)

// policed returns p with blocks that fail the test at a value that is not allowed, or at a point that they have had.
func policed(t testing.TB, p *problem.Problem) *problem.Problem {
	t.Helper()
	l, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	watched := *p
	watched.Blocks = slices.Clone(p.Blocks)
	for i, b := range p.Blocks {
		seen := map[string]bool{}
		check := func(x []float64) {
			for k, j := range l.Blocks[i].Entries {
				if !l.Lattice[j].Has(x[k]) || x[k] < l.Lower[j] || x[k] > l.Upper[j] || l.Lattice[j].Discrete() && x[k] == 0 && math.Signbit(x[k]) {
					t.Errorf("block %s got %v", b.Name, x)
				}
			}
			if seen[fmt.Sprint(x)] {
				t.Errorf("block %s got %v again", b.Name, x)
			}
			seen[fmt.Sprint(x)] = true
		}
		if b.Objective != nil {
			watched.Blocks[i].Objective = func(ctx context.Context, x []float64) (float64, error) { check(x); return b.Objective(ctx, x) }
		} else {
			watched.Blocks[i].Function = func(ctx context.Context, x, y []float64) error { check(x); return b.Function(ctx, x, y) }
		}
	}
	return &watched
}

// discrete is a problem file whose best objective is known, by hand or by enumeration.
type discrete struct {
	name, variables, rest string
	best                  float64
	budget                int
}

func (d discrete) problem(t testing.TB) *problem.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), "problem.yaml")
	if err := os.WriteFile(path, []byte("variables: {"+d.variables+"}\n"+d.rest), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := problemfile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

func sumOf(formulas ...string) string {
	text := "blocks:\n"
	for i, formula := range formulas {
		text += fmt.Sprintf("  f%d: {expr: %q}\n", i, formula)
	}
	return text
}

var discretes = []discrete{
	{"far from the rounded minimum", "x: {size: 2, integer: true}", sumOf("100*(3*x[0] - 7*x[1] - 0.1)^2 + (x[0] - 18)^2"), 10, 60},
	{"millions away", "n: {integer: true}", sumOf("(n - 3141592.7)^2"), 0.09, 70},
	{"a plateau", "n: {integer: true, lower: 0, upper: 1000}", sumOf("min(1, ((n - 260)/100)^2)"), 0, 40},
	{"a kink", "x: {size: 2, integer: true}", sumOf("abs(x[0] - 17.2) + 3*abs(x[1] + 40)"), 0.2, 100},
	{"a catalogue", "r: {values: [1e6, 10, 22, 47, 100, 220, 470, 1e3, 2200, 4700, 1e4, 1e5], size: 2}", sumOf("log(r[0]/2000)^2 + log(r[1]*r[0]/1e5)^2"), 0.010201914, 80},
	{"a tiny catalogue", "c: {values: [1e-12, 2.2e-12, 4.7e-12, 1e-11]}, y: {start: 1}", sumOf("(1e12*c - 4)^2 + (y - 1e12*c)^2"), 0.49, 80},
	{"failures", "x: {size: 2, integer: true}", sumOf("(x[0] - 9)^2 + (x[1] - 2)^2 + 0*sqrt(6 - x[0])"), 9, 60},
	{"a start that fails", "n: {integer: true}", sumOf("n - 7*log(n - 2)"), 9 - 7*math.Log(7), 30},
	{"a start that breaks a row", "x: {size: 2, integer: true, lower: 0}", sumOf("(x[0] - 9)^2", "x[1]^2") + "constraints: {c: '0.3*x[0] + 0.5*x[1] = 4.7'}", 16, 30},
	{"concave swaps", "x: {size: 3, integer: true, lower: 0, upper: 9, start: 3}", sumOf("sqrt(x[0])", "2*sqrt(x[1])", "3*sqrt(x[2])") + "constraints: {c: sum(x) = 9}", 3, 10},
	{"a knapsack", "x: {size: 4, integer: true, lower: 0, upper: 1}", sumOf("-10*x[0] - 7*x[1] - 7*x[2] - x[3]") + "constraints: {c: '6*x[0] + 5*x[1] + 5*x[2] + 2*x[3] <= 10'}", -14, 16},
	{"a disc", "x: {size: 2, integer: true, start: 30}", sumOf("-2*x[0] - 3*x[1]") + "constraints: {c: sumsq(x) <= 110}", -37, 80},
	{"a valley", "n: {integer: true, start: -6}, y: {start: 5}", sumOf("100*(y - n^2)^2 + (4 - n)^2"), 0, 300},
	{"a continuous kink", "n: {integer: true}, y: {}", sumOf("20*abs(y - 0.7*n) + (y - 3)^2"), 0.04, 2000},
	{"a shared variable", "n: {size: 2, integer: true}, y: {}", sumOf("(n[0] - y)^2 + (n[0] - 3)^2", "(n[1] - y)^2 + (n[1] - 8)^2"), 6.5, 100},
	{"a fixed charge", "on: {size: 2, integer: true, lower: 0, upper: 1, start: 1}, p: {size: 2, lower: 0}",
		sumOf("on[0]*(30 + p[0] + 0.01*p[0]^2)", "on[1]*(5 + 2*p[1] + 0.01*p[1]^2)") + "constraints: {demand: sum(p) = 10, gate: p <= 1e6*on}", 26, 100},
	{"a feasible count", "n: {integer: true, lower: 1, start: 2}, y: {lower: 0.1, upper: 3, start: 1}",
		"blocks: {b: {outputs: {cost: {expr: n + 4*y^2}, yield: {expr: n*y}}}}\nminimize: b.cost\nconstraints: {c: b.yield >= 20}", 15 + 1600.0/225, 200},
	{"a worst case", "n: {size: 3, integer: true, lower: 1}", sumOf("10/n[0]", "20/n[1]", "35/n[2]") + "minimize: max(*.value)\nconstraints: {c: sum(n) <= 13}", 5, 13},
	{"a regularizer", "x: {size: 2, integer: true}", sumOf("(x[0] - 6)^2 + (x[1] - 1)^2") + "regularizer: {x: {l1: 4}}", 21, 40},
	{"nothing free", "n: {integer: true, lower: 1.5, upper: 2.5}", sumOf("n^2"), 4, 1},
}

func TestDiscreteProblems(t *testing.T) {
	for _, d := range discretes {
		t.Run(d.name, func(t *testing.T) {
			got := solve(t, policed(t, d.problem(t)), hub.Config{MaxEvals: 10 * d.budget})
			if got.Status != hub.Converged || !(math.Abs(got.Objective-d.best) <= 1e-6*max(1, math.Abs(d.best))) || got.progress.MaxEvaluations > d.budget {
				t.Errorf("%s at %v with %v after %d evaluations, want %v: %s", got.Status, got.Point, got.Objective, got.progress.MaxEvaluations, d.best, got.Message)
			}
			if !strings.Contains(got.Message, "No neighbour is better") {
				t.Errorf("the message is %q", got.Message)
			}
		})
	}
}

func TestDiscreteRunsRestoredInEachRoundGiveTheSameBits(t *testing.T) {
	t.Parallel()
	for _, d := range discretes {
		t.Run(d.name, func(t *testing.T) { expectSameWhenRestored(t, d.problem(t), hub.Config{}) })
	}
}

func named(name string) discrete {
	return discretes[slices.IndexFunc(discretes, func(d discrete) bool { return d.name == name })]
}

func TestDiscreteRunsStopAtEveryLimitAndCarryOn(t *testing.T) {
	for _, d := range []discrete{named("a shared variable"), named("a feasible count"), named("a catalogue")} {
		p := d.problem(t)
		for limit := 1; limit < solve(t, p, hub.Config{}).progress.MaxEvaluations-1; limit += 7 {
			p := policed(t, p)
			stopped := newTeam(t, p, hub.Config{MaxEvals: limit})
			first, resumed := stopped.finish(t), newTeam(t, p, hub.Config{})
			if err := resumed.code(codec.Reader(stopped.code(codec.Writer(nil)).Data())).Err(); err != nil {
				t.Fatal(err)
			}
			if first.Status != hub.MaxEvals || math.IsNaN(first.Objective) || !stopped.layout.Lattice.Has(first.Point) {
				t.Errorf("%s, %d: %s at %v with %v", d.name, limit, first.Status, first.Point, first.Objective)
			}
			if got := resumed.finish(t); got.Status != hub.Converged || math.Abs(got.Objective-d.best) > 1e-5 {
				t.Errorf("%s, from %d: %s with %v", d.name, limit, got.Status, got.Objective)
			}
		}
	}
}

func TestDiscreteEndings(t *testing.T) {
	for _, c := range []struct {
		discrete
		status hub.Status
		words  string
	}{
		{discrete{"parity", "x: {size: 3, integer: true}", sumOf("sumsq(x)") + "constraints: {a: sum(x) <= 90, odd: '2*x[0] - 4*x[1] = 3', b: 'x[2] >= 1'}", 0, 0}, hub.Infeasible, `bounds: "odd".`},
		{discrete{"a gap", "x: {values: [1, 5]}, y: {lower: 0, upper: 1}", sumOf("x + y") + "constraints: {c: x + y = 3}", 0, 0}, hub.Infeasible, `"c"`},
		{discrete{"no end", "x: {size: 3, integer: true}", sumOf("sumsq(x)") + "constraints: {a: 'x[0] = 2*x[1]', b: 'x[0] = 2*x[2] + 1'}", 0, 0}, hub.Stalled, "cut short"},
		{discrete{"a ring", "x: {size: 2, integer: true}", sumOf("sum(x)") + "constraints: {ring: sumsq(x) = 3}", 0, 60}, hub.Infeasible, `"ring"`},
		{discrete{"downhill", "n: {integer: true}", sumOf("-n"), 0, 200}, hub.Unbounded, "no minimum"},
		{discrete{"noisy", "n: {integer: true}", "blocks: {b: {expr: (n - 3)^2, noisy: true}}", 0, 20}, hub.NoiseFloor, "evaluated once"},
		{discrete{"no value", "n: {integer: true, lower: 0, upper: 3}", sumOf("sqrt(-1 - n)"), 0, 4}, hub.Failed, "failed at"},
	} {
		t.Run(c.name, func(t *testing.T) {
			team := newTeam(t, policed(t, c.problem(t)), hub.Config{MaxEvals: 1000})
			got := team.finish(t)
			if got.Status != c.status || !strings.Contains(got.Message, c.words) || got.progress.MaxEvaluations > c.budget || !team.layout.Lattice.Has(got.Point) {
				t.Errorf("%s at %v after %d evaluations: %s", got.Status, got.Point, got.progress.MaxEvaluations, got.Message)
			}
		})
	}
}

func TestDiscreteVariablesUnderNoise(t *testing.T) {
	for _, d := range []discrete{
		{"mixed", "n: {integer: true, start: -3}, y: {start: 5}", sumOf("5*(y - n^2)^2 + (2 - n)^2 + 1"), 1, 1000},
		{"a slope below the noise", "n: {integer: true}", sumOf("1 + ((n - 30000)/10000)^2"), 1, 300},
		{"constrained", "n: {integer: true, lower: 1, start: 2}, y: {lower: 0.1, upper: 3, start: 1}", sumOf("n + 4*y^2") + "constraints: {c: n*y >= 20}", 15 + 1600.0/225, 1500},
	} {
		for seed := range 3 {
			p := distort(d.problem(t), func(x []float64, value float64) float64 {
				return value * (1 + 1e-3*hashed(append([]float64{float64(seed)}, x...)))
			})
			got := solve(t, policed(t, p), hub.Config{MaxEvals: d.budget})
			if !got.Status.Success() || math.Abs(got.Objective/d.best-1) > 1e-2 {
				t.Errorf("%s, seed %d: %s at %v with %v: %s", d.name, seed, got.Status, got.Point, got.Objective, got.Message)
			}
		}
	}
}

func TestFurtherStartsKeepToTheLattice(t *testing.T) {
	d := discrete{variables: "n: {integer: true, lower: -20, upper: 20, start: 9}, y: {}", rest: sumOf("(n^2 - 100)^2/100 + 0.1*n + (y - n)^2")}
	if got := solve(t, policed(t, d.problem(t)), hub.Config{Starts: 5}); got.Status != hub.Converged || got.Point[0] != -10 {
		t.Errorf("%s at %v", got.Status, got.Point)
	}
}

// integerChain ties each of n integers to the next, and draws each to a target of its own.
func integerChain(n int) *problem.Problem {
	var blocks []problem.Block
	for i := range n - 1 {
		target := float64(i * 37 % 11)
		blocks = append(blocks, blockOf(func(x []float64) float64 {
			return (x[1]-x[0])*(x[1]-x[0]) + 0.3*(x[0]-target)*(x[0]-target)
		}, i, i+1))
	}
	p := vectorProblem(n, blocks...)
	p.Variables[0].Integer, p.Variables[0].Lower, p.Variables[0].Upper = []bool{true}, []float64{0}, []float64{10}
	return p
}

func TestALongSearchOnTheLatticeIsDroppedAtOnce(t *testing.T) {
	p, stopper := integerChain(200), &impatient{why: hub.Interrupted}
	p.Constraints = []problem.Constraint{{Name: "total", Formula: "sum(x) <= 777"}}
	team := newTeam(t, p, hub.Config{Stopper: stopper})
	if got := team.finish(t); got.Status != hub.Interrupted || stopper.looks != 1 || !team.layout.Lattice.Has(got.Point) || math.Abs(got.Objective-valueAt(t, p, got.Point)) > 1e-9 {
		t.Errorf("%s after %d looks, with %v", got.Status, stopper.looks, got.Objective)
	}
}

func TestASearchThatWasCutShortSaysSo(t *testing.T) {
	t.Parallel()
	// No sum of even weights is odd, which the bound on each node cannot see.
	var weights []string
	for j := range 24 {
		weights = append(weights, fmt.Sprintf("%d*x[%d]", 2*(50+j*j%41), j))
	}
	d := discrete{variables: "x: {size: 24, integer: true, lower: 0, upper: 1}", rest: sumOf("(" + strings.Join(weights, " + ") + " - 1501)^2")}
	if got := solve(t, d.problem(t), hub.Config{}); got.Status != hub.Converged || !strings.Contains(got.Message, "cut short") {
		t.Errorf("%s with %v: %s", got.Status, got.Objective, got.Message)
	}
}

func BenchmarkIntegerChain(b *testing.B) {
	for _, n := range []int{300, 3000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			var got result
			for b.Loop() {
				got = solve(b, integerChain(n), hub.Config{})
			}
			if got.Status != hub.Converged || strings.Contains(got.Message, "cut short") {
				b.Errorf("%s: %s", got.Status, got.Message)
			}
			b.ReportMetric(float64(got.progress.MaxEvaluations), "evaluations")
		})
	}
}

func TestStairsSuggestAnInteger(t *testing.T) {
	p := vectorProblem(1, blockOf(func(x []float64) float64 { return math.Cosh((math.Floor(x[0]) - 31.2) / 9) }, 0))
	p.Variables[0].Start = []float64{11}
	if got := solve(t, p, hub.Config{}); got.Status != hub.Stalled || !strings.Contains(got.Message, "`integer`") {
		t.Errorf("%s at %v: %s", got.Status, got.Point, got.Message)
	}
}
