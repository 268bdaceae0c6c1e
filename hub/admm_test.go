package hub_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/testproblems"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

func TestADMMSolvesGeneratedProblems(t *testing.T) {
	var s score
	for seed := range uint64(*generated / 5) {
		c := testproblems.Generate(seed)
		r := solve(t, c.Problem, hub.Config{ADMM: true, MaxEvals: 5000})
		s.count(r, c.Solved(r.variables) == nil)
		if err := c.Stationary(r.variables); r.Status == hub.Converged && err != nil {
			t.Errorf("%s is falsely converged: %v", c.Name, err)
		}
	}
	s.expect(t, 0.95)
}

// On a plateau, the private variables must not follow a shared one that has no effect.
func TestADMMClaimsNoFalseSuccessAtCliffsAndPlateaus(t *testing.T) {
	var s score
	for _, kind := range []testproblems.Kind{testproblems.Cliff, testproblems.Failing, testproblems.Units, testproblems.Plateau} {
		for seed := range uint64(*generated / 40) {
			c := testproblems.Awkward(kind, seed)
			r := solve(t, c.Problem, hub.Config{ADMM: true, MaxEvals: 3000})
			unsolved := c.Solved(r.variables)
			if s.count(r, unsolved == nil); r.Status.Success() && unsolved != nil {
				t.Errorf("%s is falsely %s: %v", c.Name, r.Status, unsolved)
			}
		}
	}
	s.expect(t, 0.8)
}

func TestADMMFollowsKinksAndEdges(t *testing.T) {
	var s score
	for _, w := range slices.Concat(kinks, hinges, edges) {
		r := solve(t, w.problem(t), hub.Config{ADMM: true, MaxEvals: 5000})
		gap := valueAt(t, w.problem(t), r.Point) - w.least
		if s.count(r, gap <= w.gap); r.Status.Success() && !(gap <= w.gap) {
			t.Errorf("%s is falsely %s, %.2g above the least value", w.name, r.Status, gap)
		}
	}
	s.expect(t, 0.9)
}

func TestADMMOutlastsNoiseAndFailures(t *testing.T) {
	for name, c := range map[string]struct {
		spoil  func(x []float64, value float64) float64
		status hub.Status
	}{
		"noise":    {func(x []float64, value float64) float64 { return value + 1e-5*hashed(x) }, hub.NoiseFloor},
		"failures": {func(x []float64, value float64) float64 { return value + costIf(hashed(x) > 0.7, math.NaN()) }, hub.Converged},
	} {
		r := solve(t, distort(valley.problem(t), c.spoil), hub.Config{ADMM: true, MaxEvals: 5000})
		if gap := valueAt(t, valley.problem(t), r.Point) - valley.least; r.Status != c.status || gap > 1e-4 {
			t.Errorf("%s: %s, %.2g above the least value", name, r.Status, gap)
		}
	}
}

// The hub answers for the l1 term of x, and the agent for those of p and q.
func TestADMMHasRegularizersAndPrices(t *testing.T) {
	p := worked{variables: "x: {}, p: {}, q: {}, y: {}", blocks: "(x - 3)^2 + (p - x)^2 + (q - 1)^2; (x - y)^2"}.problem(t, "y <= 1")
	p.Variables[0].L1, p.Variables[1].L1, p.Variables[2].L1 = 1, 1, 9
	r := solve(t, p, hub.Config{ADMM: true})
	for j, want := range []float64{1.5, 1, 0, 1} {
		if math.Abs(r.Point[j]-want) > 1e-5 || r.Status != hub.Converged || math.Abs(r.Multipliers[0]+1) > 1e-4 {
			t.Fatalf("%s at %v, with the price %v", r.Status, r.Point, r.Multipliers)
		}
	}
}

// The loop, and not the verdict's descent, must do the work.
func TestADMMTakesATwentiethOfThePapersEvaluations(t *testing.T) {
	for _, c := range []struct {
		build        func(int, scenarios.Start) (*problem.Problem, error)
		n, published int
	}{{scenarios.ARWHEAD, 1200, 13_429}, {scenarios.Rosenbrock, 500, 85_719}} {
		p, err := c.build(c.n, scenarios.Random(0))
		if err != nil {
			t.Fatal(err)
		}
		team, proposed := newTeam(t, p, hub.Config{ADMM: true, MaxEvals: c.published / 20}), math.NaN()
		for !team.hub.Done() {
			task := team.hub.Terms()[0].Task
			if team.round(t); task == message.Propose {
				proposed = team.hub.Progress().Objective
			}
		}
		if r := team.finish(t); r.Status != hub.Converged || r.Objective > 1e-8 || !(math.Abs(proposed) < 1e-5) {
			t.Errorf("n = %d: %s at %g after %d evaluations; the loop ended at %g", c.n, r.Status, r.Objective, r.progress.MaxEvaluations, proposed)
		}
	}
}

func TestADMMRestoredInEachRoundGivesTheSameBits(t *testing.T) {
	problems := map[string]*problem.Problem{
		"noisy":       distort(valley.problem(t), func(x []float64, value float64) float64 { return value + 1e-5*hashed(x) }),
		"kink":        kinks[0].problem(t),
		"edge":        edges[4].problem(t),
		"generated":   testproblems.Generate(1).Problem,
		"constrained": load(t, sellar),
	}
	for name, p := range problems {
		t.Run(name, func(t *testing.T) { expectSameWhenRestored(t, p, hub.Config{ADMM: true}) })
	}
	t.Run("starts", func(t *testing.T) { expectSameWhenRestored(t, valley.problem(t), hub.Config{ADMM: true, Starts: 2}) })
}

func TestADMMKeepsEveryLimitAndCarriesOn(t *testing.T) {
	start := valueAt(t, valley.problem(t), []float64{-1.2, 1, 0})
	for limit := 1; limit <= 22; limit += 3 {
		for status, config := range map[hub.Status]hub.Config{hub.MaxEvals: {MaxEvals: 3 * limit}, hub.MaxRounds: {MaxRounds: limit}} {
			config.ADMM = true
			stopped, resumed := newTeam(t, valley.problem(t), config), newTeam(t, valley.problem(t), hub.Config{ADMM: true})
			r := stopped.finish(t)
			spent := map[hub.Status]int{hub.MaxEvals: r.progress.MaxEvaluations - config.MaxEvals, hub.MaxRounds: r.progress.Rounds - limit}[status]
			if r.Status != status || spent > 0 || r.Objective != valueAt(t, valley.problem(t), r.Point) || r.Objective > start {
				t.Errorf("%+v: %s after %+v, with the objective %v at %v", config, r.Status, r.progress, r.Objective, r.Point)
			}
			if err := resumed.code(codec.Reader(stopped.code(codec.Writer(nil)).Data())).Err(); err != nil {
				t.Fatal(err)
			}
			if r = resumed.finish(t); r.Status != hub.Converged || r.Objective > valley.least+valley.gap {
				t.Errorf("%+v: it carried on to %s at %v", config, r.Status, r.Objective)
			}
		}
	}
}

func TestADMMEndsWithoutAMinimumToo(t *testing.T) {
	expiring, calls := valley.problem(t), 0
	exact := expiring.Blocks[0].Objective
	expiring.Blocks[0].Objective = func(ctx context.Context, x []float64) (float64, error) {
		if calls++; calls > 30 {
			return 0, errors.New("the licence has expired")
		}
		return exact(ctx, x)
	}
	for _, c := range []struct {
		p      *problem.Problem
		target *float64
		status hub.Status
		words  string
	}{
		{valley.problem(t), new(3.1), hub.TargetReached, "3.1"},
		{worked{variables: "x: {}, p: {}", blocks: "x + (p - 1)^2; x/2"}.problem(t), nil, hub.Unbounded, "no minimum"},
		{worked{variables: "x: {}, p: {}", blocks: "x^2 + p; (x - 1)^2"}.problem(t), nil, hub.Unbounded, "no minimum"},
		{expiring, nil, hub.Failed, "the licence has expired"},
	} {
		if r := solve(t, c.p, hub.Config{ADMM: true, Target: c.target, MaxEvals: 5000}); r.Status != c.status || !strings.Contains(r.Message, c.words) {
			t.Errorf("%s: %s; want %s and %q", r.Status, r.Message, c.status, c.words)
		}
	}
}

func TestADMMInterruptedReturnsOnlyWhatTheHubKnows(t *testing.T) {
	team := newTeam(t, valley.problem(t), hub.Config{ADMM: true})
	for range 9 {
		team.round(t)
	}
	team.hub.Stop(hub.Interrupted)
	if r := team.finish(t); r.Status != hub.Interrupted || r.Objective != valueAt(t, valley.problem(t), r.Point) || !strings.Contains(r.Message, "still hold") {
		t.Errorf("%s at %v: %s", r.Status, r.Point, r.Message)
	}
}
