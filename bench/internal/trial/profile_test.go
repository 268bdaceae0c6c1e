package trial

import (
	"math"
	"slices"
	"testing"
)

func TestASolverSeesTheFormAndIsScoredOnExactValues(t *testing.T) {
	for form, miss := range map[string][2]float64{Exact: {0, 0}, SixDigits: {1e-9, 5e-6}, Scattered: {1e-6, 5e-3}} {
		var seen float64
		history, err := Profile{Form: form}.follow(func(f func([]float64) float64, _ []float64, budget int) error {
			f([]float64{2})
			if seen = f([]float64{0.5}); budget != 200 {
				t.Errorf("one variable has a budget of %d", budget)
			}
			return nil
		}, func(x []float64) float64 { return math.Exp(x[0]) }, []float64{1}, 0)
		if err != nil || history.First != math.Exp(1) || !slices.Equal(history.Falls, []Fall{{2, math.Exp(0.5)}}) {
			t.Errorf("%s: got %+v, %v", form, history, err)
		}
		if off := math.Abs(seen/math.Exp(0.5) - 1); off < miss[0] || off > miss[1] {
			t.Errorf("%s: the solver's value was off by %g", form, off)
		}
	}
}
