package parley_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

// newDecades has its minimum at c = 3e-11 and r = 4e6, many orders of magnitude from the start.
func newDecades(t *testing.T) *problem.Problem {
	return &problem.Problem{
		Variables: []problem.Variable{
			{Name: "c", Start: []float64{1e-3}, Lower: []float64{1e-15}, Upper: []float64{0.1}, Scale: []problem.Scale{problem.Log}},
			{Name: "r", Start: []float64{7}, Lower: []float64{0.3}, Upper: []float64{7e8}, Scale: []problem.Scale{problem.Log}},
			{Name: "y"},
		},
		Blocks: []problem.Block{{Name: "filter", Variables: []string{"c", "r", "y"}, Objective: func(_ context.Context, x []float64) (float64, error) {
			if x[0] < 1e-15 || x[0] > 0.1 || x[1] < 0.3 || x[1] > 7e8 {
				t.Errorf("evaluated at %v", x)
			}
			a, b := math.Log(x[0]/3e-11), math.Log(x[1]/4e6)
			return a*a + (a+b)*(a+b) + (x[2]+2)*(x[2]+2), nil
		}}},
	}
}

func requireNear(t *testing.T, result *parley.Result, want map[string]float64) {
	t.Helper()
	for name, value := range want {
		if got := result.Variables[name][0]; result.Status != parley.Converged || !(math.Abs(got/value-1) < 1e-4) {
			t.Errorf("%s with %s = %v, want %v: %s", result.Status, name, got, value, result.Message)
		}
	}
}

func TestALogScaleCrossesDecadesInPlainValues(t *testing.T) {
	settings := parley.Settings{StateDir: t.TempDir()}
	result := solve(t, newDecades(t), settings)
	if requireNear(t, result, map[string]float64{"c": 3e-11, "r": 4e6, "y": -2}); result.Evaluations.Total > 80 {
		t.Errorf("%d evaluations", result.Evaluations.Total)
	}
	var table strings.Builder
	must(t, state.Export(&table, settings.StateDir, "filter"))
	if first := strings.Split(table.String(), "\n")[1]; !strings.HasSuffix(first, ",0.001,7,0") {
		t.Errorf("the first evaluation is %s", first)
	}
	if again := solve(t, newDecades(t), settings); bits(again) != bits(result) {
		t.Errorf("got  %s\nwant %s", bits(again), bits(result))
	}
}

func TestALogScaleEndsExactlyOnABound(t *testing.T) {
	p := newDecades(t)
	p.Variables[0].Lower[0] = 7e-9
	if result := solve(t, p, parley.Settings{}); result.Variables["c"][0] != 7e-9 {
		t.Errorf("%s at %v", result.Status, result.Variables)
	}
}

func TestAFailureNamesPlainValues(t *testing.T) {
	p := newDecades(t)
	p.Blocks[0].Objective = func(context.Context, []float64) (float64, error) { return math.NaN(), nil }
	if result := solve(t, p, parley.Settings{}); !strings.Contains(result.Message, fmt.Sprint(1e-3, ", ", 7)) {
		t.Error(result.Message)
	}
}
