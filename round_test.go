package parley_test

import (
	"math"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/scenarios"
)

func TestRoundsCarryTheFiguresOfTheirMethod(t *testing.T) {
	for _, method := range []parley.Method{parley.Auto, parley.ADMM, parley.Paper} {
		var steps, residuals, slack, feasible bool
		solve(t, scenarios.Dispatch(), parley.Settings{Method: method, MaxRounds: 50, OnRound: func(r parley.Round) bool {
			steps = steps || r.Gain > 0 && r.Radius > 0 && math.Abs(r.Ratio-1) < 0.5
			residuals = residuals || r.Epsilon3 > 0
			slack = slack || r.Slack > 0 && r.Beta >= 1
			feasible = feasible || r.Violation < 1e-9
			return true
		}})
		if !feasible || steps != (method == parley.Auto) || method != parley.Auto && !residuals || slack != (method == parley.ADMM) {
			t.Errorf("%s: saw a step's figures %v, residuals %v, a slack %v, a violation near 0 %v", method, steps, residuals, slack, feasible)
		}
	}
}
