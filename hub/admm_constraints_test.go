package hub_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/problem"
)

func load(t *testing.T, text string) *problem.Problem {
	t.Helper()
	path := filepath.Join(t.TempDir(), "problem.yaml")
	if err := os.WriteFile(path, []byte("version: 1\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := problemfile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return file.Problem
}

// sellar is the problem of Sellar, Batill and Renaud, with each discipline's own constraints.
const sellar = `
variables: {z: {size: 2, start: [5, 2], lower: [-10, 0], upper: 10}, x: {start: 1, lower: 0, upper: 10}, y1: {start: 1, lower: 0.01}, y2: {start: 1}}
blocks:
  one: {outputs: {gap: {expr: "z[0]^2 + z[1] + x - 0.2*y2 - y1"}}}
  two: {outputs: {gap: {expr: "sqrt(y1) + z[0] + z[1] - y2"}}}
minimize: x^2 + z[1] + y1 + exp(-y2)
constraints: {feed1: one.gap = 0, feed2: two.gap = 0, low: y1 >= 3.16, high: y2 <= 24}
`

// Each is solved by the default method too, which is the judge of the point and the multipliers.
func TestADMMAgentsKeepTheirOwnConstraints(t *testing.T) {
	for name, text := range map[string]string{
		"coupled disciplines": sellar,
		"made up for by private variables": `
variables: {s: {start: 1}, a: {size: 2, start: 1}, b: {start: 1}}
blocks:
  one: {outputs: {cost: {expr: "a[0]^2 + 2*a[1]^2"}, gain: {expr: "1e7*a[0]*a[1]*s"}}}
  two: {outputs: {cost: {expr: "s^2 + (b - 3)^2"}, heat: {expr: "b^2 + s"}}}
maximize: 5 - sum(*.cost)
constraints: {loud: one.gain >= 4e7, cool: two.heat <= 4, idle: two.heat >= -5}`,
		"on shared variables alone": `
variables: {x: {size: 2, start: 0}}
blocks:
  one: {outputs: {cost: {expr: "x[0]^2/2 + x[1]^2 - x[0]*x[1] - 7*x[0] - 7*x[1]"}}}
  two: {outputs: {size: {expr: "4*x[0]^2 + x[1]^2"}}}
minimize: one.cost
constraints: {small: two.size <= 25}`,
		"a fit and a worst case": `
variables: {k: {start: 1}, a: {start: 1}, b: {start: 1}}
blocks:
  one: {outputs: {r: {size: 3, expr: ["a*exp(-k) - 1.1", "a*exp(-2*k) - 0.6", "a*exp(-3*k) - 0.4"]}}}
  two: {outputs: {r: {size: 2, expr: ["(b - k)^2", "(b - 2)^2"]}}}
minimize: sumsq(one.r) + max(two.r)/100`,
		"no shared variable": `
variables: {a: {size: 2, start: 3}, b: {start: 3}}
blocks:
  one: {outputs: {norm: {expr: "a[0]^2 + a[1]^2"}}}
  two: {expr: "(b - 1)^2"}
minimize: a[0] + a[1] + two.value
constraints: {round: one.norm = 2}`,
	} {
		t.Run(name, func(t *testing.T) {
			got, want := solve(t, load(t, text), hub.Config{ADMM: true, MaxEvals: 3000}), solve(t, load(t, text), hub.Config{})
			t.Logf("%d evaluations in %d rounds, against %d in %d", got.progress.MaxEvaluations, got.progress.Rounds, want.progress.MaxEvaluations, want.progress.Rounds)
			if got.Status != hub.Converged || math.Abs(got.Objective-want.Objective) > 1e-6*math.Abs(want.Objective) || !floats.EqualApprox(got.Point, want.Point, 1e-4) {
				t.Fatalf("%s at %v, of %v: %s; want %v, of %v", got.Status, got.Point, got.Objective, got.Message, want.Point, want.Objective)
			}
			for k, price := range want.Multipliers {
				if !(math.Abs(got.Multipliers[k]-price) <= 5e-3*math.Abs(price)+1e-12) || got.Joint.Constraints[k].Binding != want.Joint.Constraints[k].Binding {
					t.Errorf("constraint %d has %+v at the price %v, want %+v at %v", k, got.Joint.Constraints[k], got.Multipliers[k], want.Joint.Constraints[k], price)
				}
			}
		})
	}
}

func TestADMMAtALimitPrefersAFeasiblePoint(t *testing.T) {
	const text = `
variables: {x: {start: 1}, p: {start: 3}}
blocks:
  one: {outputs: {cost: {expr: "(x - 5)^2 + (p - 1)^2"}}}
  two: {outputs: {size: {expr: "exp(x)"}}}
minimize: one.cost
constraints: {small: two.size <= 5}`
	for limit := 4; limit <= 8; limit++ {
		r := solve(t, load(t, text), hub.Config{ADMM: true, MaxRounds: limit})
		if r.Status != hub.MaxRounds || r.Violation > 1e-5 || r.Objective > 16.5 || r.Joint.Outputs[0][0] != r.Objective {
			t.Errorf("%d rounds: %s at %v, of %v, violated by %v", limit, r.Status, r.Point, r.Objective, r.Violation)
		}
	}
}

func TestADMMNamesConstraintsThatCannotHold(t *testing.T) {
	const blocks = `
variables: {x: {start: 1}, p: {start: 1}}
blocks:
  one: {outputs: {v: {expr: "x^3 + x"}}}
  two: {outputs: {v: {expr: "exp(x)"}}}
  own: {outputs: {v: {expr: "p^2"}}}
minimize: own.v + x^2
`
	for constraints, want := range map[string]hub.Status{
		"{never: one.v >= 10, low: two.v <= 1}":                  hub.Stalled, // only the shared variable stands between these
		"{high: one.v >= 0, low: two.v <= 9, never: own.v = -1}": hub.Infeasible,
	} {
		r := solve(t, load(t, blocks+"constraints: "+constraints), hub.Config{ADMM: true, MaxEvals: 3000})
		if named := strings.Contains(r.Message, `"never"`) || want == hub.Stalled && strings.Contains(r.Message, `"low"`); r.Status != want || !named {
			t.Errorf("%s: %s: %s", constraints, r.Status, r.Message)
		}
	}
}

func TestADMMRefusesWhatNoAgentCanEvaluate(t *testing.T) {
	const blocks = `
variables: {x: {start: 1}, y: {start: 1}}
blocks: {a: {outputs: {v: {expr: "x^2"}}}, b: {outputs: {v: {expr: "y^2"}}}}
`
	for formulas, words := range map[string]string{
		"minimize: a.v*b.v": `a term of the objective joins the outputs of blocks "a" and "b"`,
		"minimize: a.v + b.v\nconstraints: {total: a.v + b.v >= 1}": `constraint "total" joins the outputs of blocks "a" and "b"`,
		"minimize: a.v + b.v\nconstraints: {cap: a.v <= y}":         `constraint "cap" joins the outputs of block "a" to y`,
		"minimize: a.v + b.v + x*y":                                 "no block has them all",
	} {
		if r := solve(t, load(t, blocks+formulas), hub.Config{ADMM: true}); r.Status != hub.Failed || r.progress.Rounds > 0 || !strings.Contains(r.Message, words) {
			t.Errorf("%s: %s: %s", formulas, r.Status, r.Message)
		}
	}
}
