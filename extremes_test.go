package parley_test

import (
	"context"
	"math"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

func TestVariablesAtTheEndsOfFloatingPoint(t *testing.T) {
	t.Parallel()
	for size, x := range map[float64]problem.Variable{
		1e279:  {Start: []float64{1.7e279}},
		-1e200: {Start: []float64{-1e200}, Upper: []float64{0}},
		1e-200: {Lower: []float64{0}, Upper: []float64{1e-200}},
	} {
		// In units of its size, x is free to reach 0.5, or else held at 0.25 with y.
		for want, constraints := range map[float64][]problem.Constraint{
			0.5: nil,
			0.25: {{Name: "row", Relation: problem.AtMost, RHS: 1,
				Terms: []problem.Term{{Coefficient: 1 / size, Variable: "x"}, {Coefficient: 1, Variable: "y"}}}},
		} {
			for _, objective := range []string{"", "a.value"} {
				x.Name = "x"
				r := solve(t, &problem.Problem{
					Variables: []problem.Variable{x, {Name: "y"}}, Constraints: constraints, Minimize: objective,
					Blocks: []problem.Block{{Name: "a", Variables: []string{"x", "y"}, Objective: func(_ context.Context, v []float64) (float64, error) {
						a, b := v[0]/size-0.5, v[1]-1
						return a*a + b*b, nil
					}}},
				}, parley.Settings{MaxEvals: 200})
				if got := r.Variables["x"][0] / size; r.Status != parley.Converged || !(math.Abs(got-want) < 1e-5) {
					t.Errorf("size %g, objective %q: %s at %g of that, want %g", size, objective, r.Status, got, want)
				}
			}
		}
	}
}

func TestAVastStartIsRefusedOrHasRoomToRunAway(t *testing.T) {
	t.Parallel()
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Start: []float64{1e308}}},
		Blocks: []problem.Block{{Name: "a", Variables: []string{"x"}, Objective: func(_ context.Context, x []float64) (float64, error) {
			return -math.Log(x[0]), nil
		}}},
	}
	requireError(t, p.Validate(), "x starts at 1e+308, and steps from beyond 1e+280 would overflow")
	p.Variables[0].Start[0] = 1e280
	if r := solve(t, p, parley.Settings{}); r.Status != parley.Unbounded {
		t.Errorf("the run ended %s: %s", r.Status, r.Message)
	}
}
