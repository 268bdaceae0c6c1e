package hub_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

// blackBox is a problem of one block.
func blackBox(f func(x []float64) float64, start ...float64) *problem.Problem {
	entries := make([]int, len(start))
	for j := range entries {
		entries[j] = j
	}
	p := vectorProblem(len(start), blockOf(f, entries...))
	p.Variables[0].Start = start
	return p
}

func squared(x float64) float64 { return x * x }

func costIf(broken bool, cost float64) float64 {
	if broken {
		return cost
	}
	return 0
}

func bowlBesideACliff(x []float64) float64 {
	return squared(x[0]-0.9) + squared(x[1]-0.5) + costIf(x[0]+x[1] > 1, 1e6)
}

// diodeMisfit compares the logarithm of a diode's current with that of one whose
// saturation current is 2.5e-12 and whose ideality is 1.4.
func diodeMisfit(x []float64) (sum float64) {
	current := func(saturation, ideality, volts float64) float64 {
		return math.Log(saturation * math.Expm1(volts/ideality/0.02585))
	}
	for _, volts := range []float64{0.3, 0.4, 0.5, 0.6, 0.7} {
		sum += squared(current(x[0], x[1], volts) - current(2.5e-12, 1.4, volts))
	}
	return sum
}

func TestCliffsPenaltiesUnitsAndStairsEndAtTheirMinima(t *testing.T) {
	for _, c := range []struct {
		name   string
		p      *problem.Problem
		least  float64
		status hub.Status
	}{
		{"a slanted cliff", blackBox(bowlBesideACliff, 0, 0), 0.08, hub.Converged},
		{"a low cliff", blackBox(func(x []float64) float64 { return squared(x[0]-2) + costIf(x[0] > 0.7, 100) }, 0), 1.69, hub.Converged},
		{"attofarads", blackBox(func(x []float64) float64 { return squared(x[0]/1e-18-3) + squared(x[1]-2) }, 1e-18, 1), 0, hub.Converged},
		{"a steep penalty", blackBox(func(x []float64) float64 {
			return squared(x[0]-3) + squared(x[1]-3) + 1e8*max(0, x[0]+2*x[1]-1)
		}, 0, 0), 12.8, hub.Converged},
		{"a diode", blackBox(diodeMisfit, 1e-14, 1), 0, hub.Converged},
		// Whole values look like rounded ones, so here the stairs are taken for noise.
		{"truncated inputs", blackBox(func(x []float64) float64 {
			return squared(math.Trunc(x[0])-3) + squared(math.Trunc(x[1])+2) + 20
		}, 11, 10), 20, hub.NoiseFloor},
	} {
		for seed := range uint64(5) {
			got := solve(t, c.p, hub.Config{Seed: seed, MaxEvals: 10_000})
			if got.Status != c.status || !(math.Abs(got.Objective-c.least) <= 1e-5) {
				t.Errorf("%s, seed %d: %s at %v, want %s at %v. %s", c.name, seed, got.Status, got.Objective, c.status, c.least, got.Message)
			}
		}
	}
}

func TestALimitsMessageGivesTheFailures(t *testing.T) {
	const cause = "the mesh did not close"
	for name, fails := range map[string]func(x []float64) bool{
		"some": func(x []float64) bool { return x[0] > 0.1 },
		"all":  func([]float64) bool { return true },
	} {
		for status, config := range map[hub.Status]hub.Config{hub.MaxEvals: {MaxEvals: 6}, hub.MaxRounds: {MaxRounds: 5}} {
			p, calls, failures := blackBox(nil, 0, 0), 0, 0
			p.Blocks[0].Objective = func(_ context.Context, x []float64) (float64, error) {
				if calls++; fails(x) {
					failures++
					return 0, errors.New(cause)
				}
				return squared(x[0]-1) + squared(x[1]-1), nil
			}
			got := solve(t, p, config)
			count := fmt.Sprintf("%d evaluations, %d failed", calls, failures)
			if got.Status != status || !strings.Contains(got.Message, count) || !strings.Contains(got.Message, `"f0"`) || !strings.Contains(got.Message, cause) {
				t.Errorf("%s fail: want %s with %q, the block and the cause; got %s: %s", name, status, count, got.Status, got.Message)
			}
		}
	}
	if got := solve(t, blackBox(bowlBesideACliff, 0, 0), hub.Config{MaxEvals: 6}); strings.Contains(got.Message, "fail") {
		t.Errorf("nothing failed, yet: %s", got.Message)
	}
}

func TestAVariableWithNoEffectIsNamed(t *testing.T) {
	got := solve(t, blackBox(func(x []float64) float64 { return squared(x[0]-1) + squared(x[2]+x[0]) }, 3, 3, 3), hub.Config{})
	if got.Status != hub.Converged || !strings.Contains(got.Message, "in x[1]: it has no effect") {
		t.Errorf("%s: %s", got.Status, got.Message)
	}
}

func TestAnEdgeIsNamedOnlyWhereItHoldsTheAnswer(t *testing.T) {
	for goal, held := range map[float64]bool{2: true, -3: false} {
		p := vectorProblem(2, blockOf(func(x []float64) float64 { return squared(x[0] - goal) }, 0), blockOf(bowlBesideACliff, 0, 1))
		got := solve(t, p, hub.Config{})
		named := strings.Contains(got.Message, `edge, beyond which block "f1" jumps`) && strings.Contains(got.Message, "as a constraint")
		if got.Status != hub.Converged || named != held {
			t.Errorf("goal %v: %s: %s", goal, got.Status, got.Message)
		}
	}
}

func TestAUnitChangedByAPowerOfTwoHardlyChangesTheRun(t *testing.T) {
	for name, f := range map[string]func(x, y float64) float64{
		"valley": func(x, y float64) float64 { return 100*squared(y-x*x) + squared(1-x) },
		"kink":   func(x, y float64) float64 { return 3*math.Abs(x-y) + squared(x-1) + squared(y-2) },
		"cliff":  func(x, y float64) float64 { return bowlBesideACliff([]float64{x, y}) },
	} {
		for _, surrogate := range []problem.Surrogate{"regression", "differences"} {
			if name == "cliff" && surrogate == "differences" { // these stall along an edge
				continue
			}
			run := func(unit float64) result {
				return solve(t, blackBox(func(x []float64) float64 { return f(x[0]/unit, x[1]) }, -1.2*unit, 1), hub.Config{Surrogate: surrogate, MaxEvals: 5000})
			}
			want := run(1)
			for _, power := range []int{-60, -20, -3, 3, 20, 40} {
				got := run(math.Ldexp(1, power))
				cost := float64(got.progress.MaxEvaluations) / float64(want.progress.MaxEvaluations)
				if got.Status != hub.Converged || !(math.Abs(got.Objective-want.Objective) <= 1e-6) || cost > 1.25 || cost < 0.8 {
					t.Errorf("%s by %s, in units of 2^%d: %s at %v after %d evaluations; in units of 1, %s at %v after %d", name, surrogate, power,
						got.Status, got.Objective, got.progress.MaxEvaluations, want.Status, want.Objective, want.progress.MaxEvaluations)
				}
			}
		}
	}
}

func TestNoSuccessShortOfAnEdgesMinimumNorOnASaddle(t *testing.T) {
	parallel := blackBox(func(x []float64) float64 {
		return squared(x[0]-2.4) + squared(x[1]-2.4) + costIf(0.2*x[0]+0.4*x[1] >= 0.4, 100)
	}, 0, 0)
	parallel.Blocks[0].Parallel = 2
	corner := blackBox(func(x []float64) float64 { return 1 + x[0]*x[0] + x[1]*x[1] - 3*x[0]*x[1] + squared(x[2]-1) }, 0, 0, 0)
	corner.Variables[0].Lower, corner.Variables[0].Upper = []float64{0, 0, 0}, []float64{2, 2, 2}
	wide := blackBox(func(x []float64) float64 {
		sum := 1 - 3*x[0]*x[1]
		for _, v := range x {
			sum += v*v + v*v*v*v
		}
		return sum
	}, make([]float64, 14)...)
	for least, p := range map[float64]*problem.Problem{5.408: parallel, -3: corner, 0.875: wide} {
		if got := solve(t, p, hub.Config{MaxEvals: 3000}); got.Status.Success() && got.Objective > least+1e-5 {
			t.Errorf("%s at %v, above %v", got.Status, got.Objective, least)
		}
	}
}
