package main

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

func requireSummary(t *testing.T, p *problem.Problem, result *parley.Result, wants ...string) {
	t.Helper()
	var text strings.Builder
	succeed(t, writeSummary(&text, p, result, findings{}))
	for _, want := range wants {
		if !strings.Contains(strings.Join(strings.Fields(text.String()), " "), want) {
			t.Errorf("%q is missing from\n%s", want, &text)
		}
	}
}

func TestEveryStartIsAccountedFor(t *testing.T) {
	// Only the higher of two hills reaches the limit.
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Start: []float64{-1.2}, Lower: []float64{-2}, Upper: []float64{2}}},
		Blocks: []problem.Block{{Name: "hills", Variables: []string{"x"}, Objective: func(_ context.Context, x []float64) (float64, error) {
			well := x[0]*x[0] - 1
			return x[0]/2 - well*well, nil
		}}},
		Minimize: "x / 100", Constraints: []problem.Constraint{{Name: "high", Formula: "hills.value >= 0"}},
	}
	result, err := parley.Solve(t.Context(), p, parley.Settings{Starts: 6})
	if succeed(t, err); len(result.Starts) != 6 || !result.Status.Success() {
		t.Fatalf("%s, from %+v", result.Status, result.Starts)
	}
	requireSummary(t, p, result, "starts that confirmed no minimum start 1 infeasible at -0.009", "with a constraint violated")
	var text strings.Builder
	if succeed(t, writeJSON(&text, p, result, findings{})); !strings.Contains(text.String(), `"starts":[{"status":"infeasible"`) {
		t.Errorf("got %s", &text)
	}
}

func TestASummaryHidesOnlyWhatItsDigitsCannotShow(t *testing.T) {
	p, result, _ := sampleResult()
	result.Message, result.Blocks[0].Noise, result.Blocks[0].NoisyOutput = "Start again from this point.", 4.4, "bw"
	result.Multipliers = nil
	result.Constraints = []parley.ConstraintResult{
		{Name: "fast", Value: 499998.5, Lower: 5e5, Upper: math.Inf(1), Slack: -1.5, Binding: true},
		{Name: "level", Value: 1e-13, Lower: math.Inf(-1), Slack: -1e-13, Binding: true},
	}
	requireSummary(t, p, result, "fast 0 499998.5 -1.5 binds", "level 0 0 0 binds", "noise of about 4.4 in bw", "--start-from")
}
