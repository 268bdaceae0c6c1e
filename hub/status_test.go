package hub_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
)

func TestEachWayToEnd(t *testing.T) {
	target := 3.5
	for _, c := range []struct {
		name, variables, blocks string
		constraints             []string
		config                  hub.Config
		status                  hub.Status
		says                    string
		budget                  int
	}{
		{"flat", "x: {}", "0*x + 7", nil, hub.Config{}, hub.Converged, "flat there", 150},
		{"all fixed", "x: {lower: 1, upper: 1}", "x^2", nil, hub.Config{}, hub.Converged, "", 1},
		{"one feasible point", "x: {upper: 1}, y: {upper: 1}", "x^2; y^2", []string{"x + y = 2"}, hub.Config{}, hub.Converged, "", 20},
		{"a narrow box", "x: {lower: 1, upper: 1.000000001}, y: {}", "(x - y)^2 + x", nil, hub.Config{}, hub.Converged, "", 60},
		{"target", valley.variables, valley.blocks, nil, hub.Config{Target: &target}, hub.TargetReached, "3.5", 100},
		{"contradiction", "x: {}, y: {}", "x^2 + y^2", []string{"x + y = 1", "x <= 9", "x + y = 2"}, hub.Config{}, hub.Infeasible, `"c0", constraint "c2".`, 0},
		{"a slope", "x: {}, y: {}", "x + y; y^2", nil, hub.Config{}, hub.Unbounded, "no minimum", 100},
		{"a fading slope", "x: {start: 1}", "-log(x)", nil, hub.Config{}, hub.Unbounded, "x passed", 400},
		{"blocks that cancel", "x: {start: 1}", "x^2; -2*x^2", nil, hub.Config{}, hub.Unbounded, "fell below -1e+20", 600},
		{"a limit never reached", "x: {start: 1}, y: {}", "1/(1 + x^2) + (y - 1)^2", nil, hub.Config{}, hub.Stalled, "no minimum", 2000},
		{"never defined", "x: {}", "x^2; log(-1 - x^2)", nil, hub.Config{}, hub.Failed, `"f1"`, 100},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := solve(t, worked{variables: c.variables, blocks: c.blocks}.problem(t, c.constraints...), c.config)
			if r.Status != c.status || !strings.Contains(r.Message, c.says) || r.progress.MaxEvaluations > c.budget {
				t.Errorf("%s after %d evaluations: %s", r.Status, r.progress.MaxEvaluations, r.Message)
			}
		})
	}
}

func TestProgramsThatCancelAreUnboundedWhereOneFails(t *testing.T) {
	p := worked{variables: "x: {start: 1}", blocks: "x^2; -2*x^2"}.problem(t)
	p.Blocks[0].LargeValues = false
	if r := solve(t, p, hub.Config{}); r.Status != hub.Unbounded || !strings.Contains(r.Message, `"f0" neared 1e20`) || r.progress.MaxEvaluations > 600 {
		t.Errorf("%s after %d evaluations: %s", r.Status, r.progress.MaxEvaluations, r.Message)
	}
}

func TestAStartOnASaddleOrAPeakIsLeft(t *testing.T) {
	for _, w := range []worked{
		{"saddle", "x: {}, y: {}", "x*y; x^4; y^4", -0.125, 1e-9, 150},
		{"saddle in a corner", "x: {lower: 0, upper: 5}, y: {lower: 0, upper: 2}", "-x*y", -10, 1e-9, 150},
		{"flat saddle", "x: {}, y: {}, z: {}", "(x*y*z - 1)^2", 0, 1e-9, 600},
		{"flat corner", "x: {size: 4, lower: 0, upper: 1}", "-x[0]*x[1]*x[2]*x[3]", -1, 1e-9, 300},
		{"peak", "x: {}", "cos(x)", -1, 1e-9, 100},
	} {
		t.Run(w.name, func(t *testing.T) { w.expect(t, w.problem(t)) })
	}
}

// The long fall from the start must not make the last of it look negligible.
func TestAnAnswerFarSmallerThanItsStartIsReached(t *testing.T) {
	for _, w := range []worked{
		{"wide box", "x: {start: 5e4, lower: 0.001, upper: 1e5}", "1/x; x^2", 3 / math.Cbrt(4), 1e-8, 300},
		{"next to a bound", "x: {start: 0.3, lower: 0}", "1e5*x - log(x); (x - 1e-5)^2", 1 + math.Log(1e5), 1e-6, 500},
		{"pole at a bound", "x: {start: 1e5, lower: 0}, y: {start: 1e5, lower: 0}", "1/(x*y); x^2 + y^2", 2 * math.Sqrt2, 1e-8, 1000},
		{"geometric program", "x: {size: 3, start: 3000, lower: 0}", "40/(x[0]*x[1]*x[2]); 40*x[1]*x[2]; 20*x[0]*x[2] + 10*x[0]*x[1]", 100, 1e-6, 2000},
	} {
		t.Run(w.name, func(t *testing.T) { w.expect(t, w.problem(t)) })
	}
}

// Within its trust region y gains next to nothing, since the region is far too small for it.
func TestAStepThatIsHeldBackEndsNoRun(t *testing.T) {
	w := worked{"ratio", "x: {start: 1}, y: {start: 1}", "(x - 1e6)^2; (y/x - 2)^2", 0, 1e-5, 400}
	w.expect(t, w.problem(t))
}

func TestEveryLimitIsKeptAndReturnsARealValue(t *testing.T) {
	start := valueAt(t, valley.problem(t), []float64{-1.2, 1, 0})
	for limit := 1; limit <= 25; limit++ {
		for status, config := range map[hub.Status]hub.Config{hub.MaxEvals: {MaxEvals: limit}, hub.MaxRounds: {MaxRounds: limit}} {
			calls := 0
			p := valley.problem(t)
			exact := p.Blocks[0].Objective
			p.Blocks[0].Objective = func(ctx context.Context, x []float64) (float64, error) { calls++; return exact(ctx, x) }
			r := solve(t, p, config)
			spent := map[hub.Status]int{hub.MaxEvals: r.progress.MaxEvaluations, hub.MaxRounds: r.progress.Rounds}[status]
			if r.Status != status || spent > limit || calls != r.Blocks[0].Evaluations {
				t.Errorf("%s %d: %s after %d, with %d calls counted as %d", status, limit, r.Status, spent, calls, r.Blocks[0].Evaluations)
			}
			if r.Objective != valueAt(t, valley.problem(t), r.Point) || r.Objective > start {
				t.Errorf("%s %d: the objective is %v at %v, from %v", status, limit, r.Objective, r.Point, start)
			}
		}
	}
}

func TestAnInterruptEvaluatesNothingMore(t *testing.T) {
	team := newTeam(t, valley.problem(t), hub.Config{})
	for range 9 {
		team.round(t)
	}
	team.hub.Stop(hub.Interrupted)
	if r := team.finish(t); r.Status != hub.Interrupted || r.progress.Rounds != 9 || r.Objective != valueAt(t, valley.problem(t), r.Point) {
		t.Errorf("%s after %d rounds, at %v", r.Status, r.progress.Rounds, r.Objective)
	}
}

func TestABlockThatFailsAtTheEndIsNoSuccess(t *testing.T) {
	p := valley.problem(t)
	exact, calls := p.Blocks[0].Objective, 0
	p.Blocks[0].Objective = func(ctx context.Context, x []float64) (float64, error) {
		if calls++; calls > 30 {
			return 0, errors.New("the licence has expired")
		}
		return exact(ctx, x)
	}
	if r := solve(t, p, hub.Config{}); r.Status != hub.Failed || !strings.Contains(r.Message, "the licence has expired") {
		t.Errorf("%s: %s", r.Status, r.Message)
	}
}

func TestStartsListTheDistinctMinima(t *testing.T) {
	// The minima are near x = ±1, and the start leads to the higher one.
	w := worked{variables: "x: {start: 1.5, lower: -2, upper: 2}, y: {}", blocks: "(x^2 - 1)^2 + x/4; (x - y)^2"}
	one, many := solve(t, w.problem(t), hub.Config{}), solve(t, w.problem(t), hub.Config{Starts: 12})
	if one.Point[0] < 0 || one.Minima != nil || many.Status != hub.Converged || many.Point[0] > 0 || len(many.Minima) != 2 {
		t.Fatalf("one start gave %+v, and many %+v", one.Outcome, many.Outcome)
	}
	best, other := many.Minima[0], many.Minima[1]
	if best.Objective != many.Objective || math.Abs(other.Objective-one.Objective) > 1e-9 || best.Starts+other.Starts != 12 {
		t.Errorf("the minima are %+v", many.Minima)
	}
}
