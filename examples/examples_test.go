package examples_test

import (
	"errors"
	"math"
	"os/exec"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/problemfile"
)

// solve solves an example, which needs the given programs.
func solve(t *testing.T, path string, programs ...string) *parley.Result {
	t.Helper()
	for _, name := range programs {
		if _, err := exec.LookPath(name); err != nil {
			t.Skipf("needs %s", name)
		}
	}
	f, err := problemfile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	result, err := parley.Solve(t.Context(), f.Problem, f.Settings)
	if err := errors.Join(err, f.Close()); err != nil {
		t.Fatal(err)
	}
	if result.Status != parley.Converged {
		t.Fatalf("%s: %s", result.Status, result.Message)
	}
	return result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.9g, want %.9g", what, got, want)
	}
}

// At the optimum each generator's marginal cost, b + 2cp, equals the price.
func TestDispatch(t *testing.T) {
	result := solve(t, "dispatch.yaml")
	b, c := []float64{7.92, 7.85, 7.97}, []float64{0.001562, 0.00194, 0.00482}
	offset, slope := 850.0, 0.0
	for i := range b {
		offset, slope = offset+b[i]/(2*c[i]), slope+1/(2*c[i])
	}
	price := offset / slope
	near(t, "the price", result.Multipliers["demand"], price, 1e-4)
	for i, name := range []string{"coal", "oil", "gas"} {
		near(t, name, result.Variables[name][0], (price-b[i])/(2*c[i]), 1e-4)
	}
}

// A main's power is k·flow^2.852, so the best flows are in the ratio of k^(−1/1.852).
func TestPipelines(t *testing.T) {
	result := solve(t, "pipelines/problem.yaml", "sh", "awk")
	share := func(length, diameter float64) float64 { return math.Pow(length/math.Pow(diameter, 4.87), -1/1.852) }
	shares := []float64{share(1200, 0.30), share(900, 0.25), share(2000, 0.40)}
	for i, flow := range result.Variables["flow"] {
		near(t, "a flow", flow, 0.5*shares[i]/(shares[0]+shares[1]+shares[2]), 1e-4)
	}
}

// The figures come from nested golden-section searches on the same simulators,
// with the boiler at capacity, and the price from the evaporator's slope there.
func TestSteam(t *testing.T) {
	result := solve(t, "steam/problem.yaml", "python3")
	near(t, "the cost", result.Objective, -205.603512, 1e-7)
	near(t, "the price of capacity", result.Multipliers["capacity"], -25.0127, 1e-3)
	for name, want := range map[string]float64{
		"reactor_steam": 4.88285, "batch_hours": 1.49833, "evaporator_steam": 1.05858, "dryer_steam": 2.05856, "supply": 8,
	} {
		near(t, name, result.Variables[name][0], want, 1e-4)
	}
}
