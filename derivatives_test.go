package parley_test

import (
	"context"
	"math"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// coshes is Σ cosh(xⱼ − 1), with the derivatives that it would have if its minimum lay at claimed.
func coshes(claimed float64) *problem.Problem {
	const n = 8
	return &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: n}}, Blocks: []problem.Block{{
		Name: "f", Variables: []string{"x"},
		Objective: func(_ context.Context, x []float64) (sum float64, _ error) {
			for _, u := range x {
				sum += math.Cosh(u - 1)
			}
			return sum, nil
		},
		Derivatives: func(x, slope, hessian []float64) {
			for j, u := range x {
				slope[j], hessian[0], hessian = math.Sinh(u-claimed), math.Cosh(u-claimed), hessian[n-j:]
			}
		},
	}}}
}

func TestDerivativesSaveEvaluationsAndDecideNothing(t *testing.T) {
	solve := func(claimed float64, surrogate problem.Surrogate) *parley.Result {
		result, err := parley.Solve(t.Context(), coshes(claimed), parley.Settings{Surrogate: surrogate, MaxEvals: 3000})
		if err != nil {
			t.Fatal(err)
		}
		if result.Status == parley.Converged && result.Objective > 8+1e-8 {
			t.Errorf("with a minimum claimed at %v, it converged at %v", claimed, result.Objective)
		}
		return result
	}
	exact, measured := solve(1, ""), solve(1, problem.Differences)
	if exact.Status != parley.Converged || 2*exact.Evaluations.Max > measured.Evaluations.Max {
		t.Errorf("%s after %d evaluations, and differences take %d", exact.Status, exact.Evaluations.Max, measured.Evaluations.Max)
	}
	for _, claimed := range []float64{0, 0.5, 0.99, 2} {
		solve(claimed, "")
	}
}
