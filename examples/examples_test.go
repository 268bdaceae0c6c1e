package examples_test

import (
	"errors"
	"math"
	"os/exec"
	"slices"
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

// The figures come from SciPy's SLSQP on the same scripts, and the price from a second
// run with the limit 1e-4 higher.
func TestSellar(t *testing.T) {
	result := solve(t, "sellar/problem.yaml", "sh", "awk")
	near(t, "the objective", result.Objective, 3.18339395, 1e-5)
	near(t, "z[0]", result.Variables["z"][0], 1.9776389, 1e-4)
	near(t, "the first output", result.Outputs["one"]["y"][0], 3.16, 1e-5)
	near(t, "the second output", result.Outputs["two"]["y"][0], 3.7552778, 1e-4)
	near(t, "the guess at the second", result.Variables["y2"][0], result.Outputs["two"]["y"][0], 1e-5)
	near(t, "the price of the lower limit", result.Multipliers["low"], 0.98684, 1e-3)
	var binding []string
	for _, c := range result.Constraints {
		if c.Binding {
			binding = append(binding, c.Name)
		}
	}
	if !slices.Equal(binding, []string{"feed1", "feed2", "low"}) {
		t.Errorf("these bind: %v", binding)
	}
}

// The figures come from SciPy's least_squares on the same script, and the standard
// errors from s²(JᵀJ)⁻¹ with its Jacobian, where s² is the sum of squares over 14 − 4.
func TestCalibration(t *testing.T) {
	result := solve(t, "calibration/problem.yaml", "sh", "awk")
	near(t, "the sum of squares", result.Objective, 0.00879729582, 1e-6)
	fit := result.Fit
	if fit == nil || len(fit.Residuals) != 14 || len(fit.Undetermined) > 0 {
		t.Fatalf("the fit is %+v", fit)
	}
	for _, want := range []struct {
		name                 string
		entry                int
		value, standardError float64
	}{
		{"rate", 0, 0.1831324, 0.005472}, {"energy", 0, 47.67030, 1.9139}, {"dose", 0, 2.001546, 0.020352}, {"dose", 1, 1.521017, 0.033232},
	} {
		near(t, want.name, result.Variables[want.name][want.entry], want.value, 1e-4)
		near(t, "the standard error of "+want.name, fit.StandardErrors[want.name][want.entry], want.standardError, 2e-2)
	}
}

// The figures come from SciPy's SLSQP on the same netlist, in logarithms.
func TestAmplifier(t *testing.T) {
	result := solve(t, "amplifier/problem.yaml", "ngspice")
	near(t, "the power", result.Objective, 4.604082e-4, 1e-5)
	near(t, "the gain", result.Outputs["amp"]["gain"][0], 30, 1e-5)
	near(t, "the droop", result.Outputs["amp"]["droop"][0], 3, 1e-5)
	near(t, "the load", result.Variables["load"][0], 40222, 1e-2)
}

// For each count and bore, the best speed is the least that gives the head.
func TestPumps(t *testing.T) {
	result, best := solve(t, "pumps.yaml"), map[string]float64{"cost": math.Inf(1)}
	for pumps := 1.0; pumps <= 8; pumps++ {
		for _, bore := range []float64{0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6} {
			flow := 0.2 / pumps
			speed := math.Sqrt((25 + 0.099/math.Pow(bore, 5) + 4000*flow*flow) / 60)
			if cost := pumps*(9+30*speed*speed*speed) + 400*math.Pow(bore, 1.5); speed <= 1.2 && cost < best["cost"] {
				best = map[string]float64{"cost": cost, "pumps": pumps, "bore": bore, "speed": speed}
			}
		}
	}
	near(t, "the cost", result.Objective, best["cost"], 1e-6)
	near(t, "the speed", result.Variables["speed"][0], best["speed"], 1e-6)
	near(t, "the count", result.Variables["pumps"][0], best["pumps"], 0)
	near(t, "the bore", result.Variables["bore"][0], best["bore"], 0)
}
