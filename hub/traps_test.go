package hub_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/front/problemfile"
)

// solveText solves the problem that the inside of a YAML mapping states.
func solveText(t *testing.T, text string) result {
	t.Helper()
	path := filepath.Join(t.TempDir(), "problem.yaml")
	if err := os.WriteFile(path, []byte("{"+text+"}"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := problemfile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return solve(t, file.Problem, hub.Config{Seed: 1, MaxEvals: 2000})
}

// No variable gains anything alone at these starts, and no slope or curvature shows the way.
func TestProductsThatStartAtZero(t *testing.T) {
	t.Parallel()
	const (
		three   = `variables: {x: {size: 3, lower: 0}}, `
		spare   = `variables: {x: {size: 3, lower: 0}, w: {start: 3, lower: 0}}, constraints: {c: sum(x) + w = 3}, `
		product = `blocks: {b: {outputs: {v: {expr: "x[0]*x[1]*x[2]"}}}}, `
	)
	for text, want := range map[string]float64{
		spare + `minimize: "-x[0]*x[1]*x[2]"`:                                                                                             -1,
		spare + product + `minimize: -b.v`:                                                                                                -1,
		three + product + `minimize: sum(x), constraints: {c: b.v >= 1}`:                                                                  3,
		three + product + `minimize: sum(x), constraints: {c: b.v >= 1e6}`:                                                                300,
		three + product + `minimize: sum(x), constraints: {c: b.v >= 1, d: "x[0] = x[1]"}`:                                                3,
		three + product + `minimize: sum(x)/10 - b.v^(1/3), constraints: {c: sum(x) <= 3}`:                                                -0.7,
		three + `blocks: {b: {outputs: {v: {expr: "x[0]*x[1]*x[2]"}, a: {expr: sum(x)}}}}, minimize: -b.v, constraints: {c: b.a <= 3e-5}`: -1e-15,
		three + `minimize: "sum(x)/10 - (x[0]*x[1]*x[2])^(1/3)", constraints: {c: sum(x) <= 3}`:                                           -0.7,
		`variables: {x: {size: 3, lower: 0, integer: true}}, minimize: "-x[0]*x[1]*x[2]", constraints: {c: sum(x) <= 6}`:                  -8,
	} {
		if r := solveText(t, text); r.Status != hub.Converged || math.Abs(r.Objective/want-1) > 1e-5 {
			t.Errorf("%s: %s at %g, want %g", text, r.Status, r.Objective, want)
		}
	}
}

// At 0 the diode's current has no slope to speak of, and there the merit is lower than at the answer.
func TestARunDoesNotFallBackIntoAConflict(t *testing.T) {
	t.Parallel()
	r := solveText(t, `variables: {v: {lower: 0, upper: 1}}, blocks: {diode: {outputs: {i: {expr: 1e-14*(exp(v/0.026) - 1)}}}}, minimize: v, constraints: {on: diode.i >= 1e-3}`)
	if want := 0.026 * math.Log(1e11+1); r.Status != hub.Converged || math.Abs(r.Objective-want) > 1e-5 {
		t.Errorf("%s at %g, want %g", r.Status, r.Objective, want)
	}
}

// Each run meets the line x = y, along which the least value is 2.
func TestASeamInAFormulaIsNoMinimum(t *testing.T) {
	t.Parallel()
	const bowl = `variables: {x: {}, y: {start: 1}}, blocks: {b: {outputs: {v: {expr: (x-3)^2 + (y-1)^2}, gap: {expr: x - y}}}}, `
	for _, text := range []string{
		`minimize: "b.v + if(b.gap > 0, 100, 0)"`,
		`minimize: b.v + 100 + 100*sign(b.gap)`,
		`minimize: "b.v + 100*if(b.gap > 0, b.gap, -b.gap)"`,
		`minimize: b.v, constraints: {c: "if(b.gap > 0, 1, 0) <= 0.5"}`,
	} {
		if r := solveText(t, bowl+text); r.Status != hub.Stalled && math.Abs(r.Objective-2) > 1e-5 {
			t.Errorf("%s: %s at %g", text, r.Status, r.Objective)
		}
	}
}

func TestSeamsThatHoldNothingBack(t *testing.T) {
	t.Parallel()
	const fit = `variables: {x: {}, y: {start: 1}}, blocks: {b: {outputs: {r: {expr: [x - 3, x*y - 6]}}}}, `
	for _, text := range []string{`minimize: sqrt(sumsq(b.r))`, `minimize: "1 + sum(if(b.r > 0, b.r^2, 3*b.r^2))"`} {
		if r := solveText(t, fit+text); r.Status != hub.Converged || math.Abs(r.Point[1]-2) > 1e-5 {
			t.Errorf("%s: %s at %v", text, r.Status, r.Point)
		}
	}
}

// The ripple is 0.01 high, and its dips hold a run anywhere along the valley, which falls by 0.64.
func TestARippleOnAnOutputIsNoise(t *testing.T) {
	t.Parallel()
	r := solveText(t, `variables: {x: {}, y: {}}, minimize: b.v, constraints: {c: x*x <= 100},
  blocks: {b: {outputs: {v: {expr: (10 + (x+y-8)^2/100 + 10*(x-y)^2)*(1 + 1e-3*sin(1e3*x)*cos(1.3e3*y))}}}}`)
	if r.Status != hub.NoiseFloor || r.Objective > 10.05 {
		t.Errorf("%s at %g, want noise_floor near 10", r.Status, r.Objective)
	}
}

func TestNoiseBelowTheObjectivesRoundingHidesNothing(t *testing.T) {
	t.Parallel()
	r := solveText(t, `variables: {x: {}}, minimize: a.v + b.v,
  blocks: {a: {outputs: {v: {expr: 1e9 + (x-1)^2}}}, b: {outputs: {v: {expr: 1e-3*x + 1e-8*sin(1e13*x)}}}}`)
	if r.Status != hub.Converged {
		t.Errorf("%s: %s", r.Status, r.Message)
	}
}

func TestRoundingAroundAMinimumOfZeroIsNoNoise(t *testing.T) {
	t.Parallel()
	if r := solveText(t, `variables: {x: {}}, minimize: x^2`); r.Status != hub.Converged || r.Blocks[0].Noise != 0 {
		t.Errorf("%s, with noise of %g", r.Status, r.Blocks[0].Noise)
	}
}

// The constraint is flat away from its well, and far out the objective dwarfs the penalty.
func TestAnObjectivesRoundingIsNoWayOutOfAConflict(t *testing.T) {
	t.Parallel()
	r := solveText(t, `variables: {x: {}, y: {}}, minimize: b.v, constraints: {c: b.a >= 0.5},
  blocks: {b: {parallel: 8, outputs: {v: {expr: x^2 + y^2}, a: {expr: exp(-(x-4)^2 - (y-4)^2)}}}}`)
	if r.Status != hub.Converged || math.Abs(r.Objective-23.27387) > 1e-3 {
		t.Errorf("%s at %g, want 23.27387", r.Status, r.Objective)
	}
}
