package main

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// sampleResult has something under every key.
func sampleResult() (*problem.Problem, *parley.Result, findings) {
	p := &problem.Problem{
		Variables:   []problem.Variable{{Name: "p", Size: 2}, {Name: "one", Size: 1}, {Name: "débit"}},
		Blocks:      []problem.Block{{Name: "coal"}, {Name: "gas <2>", Nonsmooth: true}},
		Constraints: []problem.Constraint{{Name: "demand"}, {Name: "spare"}},
	}
	point := map[string][]float64{"p": {0.1, 1e-9}, "one": {1e21}, "débit": {-3}}
	return p, &parley.Result{
		Status: parley.NoiseFloor, Message: "The noise hides any further gain.",
		Objective: 12.5, Variables: point, Violation: 0,
		Multipliers: map[string]float64{"demand": 9.25, "spare": math.NaN()},
		Rounds:      40, OuterIterations: 7,
		Evaluations: parley.Evaluations{Max: 30, Total: 50, CriticalPath: 35},
		Blocks: []parley.BlockResult{
			{Name: "coal", Evaluations: 20, Nonsmooth: true},
			{Name: "gas <2>", Evaluations: 30, Failures: 2, Noise: 1e-3, Nonsmooth: true},
		},
		Minima:  []parley.Minimum{{Objective: 12.5, Variables: point, Starts: 2}},
		Elapsed: 1500 * time.Millisecond,
		Faults:  &parley.FaultCost{Messages: 90, Lost: 4, Duplicated: 1, Crashes: 2, RoundsRedone: 3, Delay: time.Second},
	}, findings{metrics: map[string]float64{"validation_accuracy": 0.975}}
}

func TestJSONKeepsFormat1(t *testing.T) {
	sample, err := os.ReadFile("testdata/result-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	var got, want bytes.Buffer
	if err := json.Compact(&want, sample); err != nil {
		t.Fatal(err)
	}
	p, result, found := sampleResult()
	if err := writeJSON(&got, p, result, found); err != nil {
		t.Fatal(err)
	}
	if got.String() != want.String()+"\n" {
		t.Errorf("got  %swant %s", &got, &want)
	}
}

func TestSummaryTellsOfTroubleAndStaysShort(t *testing.T) {
	p, result, found := sampleResult()
	result.Variables["p"] = make([]float64, 5000)
	for range 1000 {
		result.Constraints = append(result.Constraints, parley.ConstraintResult{Name: "demand"})
	}
	result.Constraints = append(result.Constraints, parley.ConstraintResult{Name: "tight", Binding: true}, parley.ConstraintResult{Name: "broken", Slack: -1})
	var text strings.Builder
	if err := writeSummary(&text, p, result, found); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"noise_floor: The noise", "(5,000 values)", "and 992 more", "slack\n  broken", "violated\n  tight", "2 of 30 evaluations failed",
		"noise of about 0.001", "from 2 starts", "kinks found  in coal\n", "4 of 90 messages lost",
	} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("%q is missing from\n%s", want, &text)
		}
	}
	if lines := strings.Count(text.String(), "\n"); lines > 40 {
		t.Errorf("the summary has %d lines", lines)
	}
}

func BenchmarkJSONOfAMillionVariables(b *testing.B) {
	x := make([]float64, 1_000_000)
	for i := range x {
		x[i] = math.Sin(float64(i))
	}
	p := &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: len(x)}}}
	result := &parley.Result{Variables: map[string][]float64{"x": x}}
	for b.Loop() {
		if err := writeJSON(io.Discard, p, result, findings{}); err != nil {
			b.Fatal(err)
		}
	}
}
