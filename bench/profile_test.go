package main

import (
	"testing"

	"github.com/parley-opt/parley/bench/internal/trial"
)

func TestAProblemIsSolvedNearTheBestSolversValueAndWithinTheBudget(t *testing.T) {
	run := func(evaluations int, value float64) trial.History {
		return trial.History{Variables: 2, First: 1010, Falls: []trial.Fall{{Evaluations: evaluations, Value: value}}}
	}
	runs := [][]trial.History{{run(30, 10), run(31, 10)}, {run(3, 10.5), run(301, -500)}}
	for _, c := range []struct {
		solver, budget int
		tau, want      float64
	}{{0, 10, 1e-5, 0.5}, {0, 11, 1e-5, 1}, {1, 1, 1e-3, 0.5}, {1, 100, 1e-5, 0}} {
		if got := solvedShare(runs, c.solver, c.tau, c.budget); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
