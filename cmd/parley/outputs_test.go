package main

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/problem"
)

// sampleFit has something under every key that outputs add.
func sampleFit() (*problem.Problem, *parley.Result) {
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "k", Size: 2}, {Name: "lag"}},
		Blocks: []problem.Block{
			{Name: "rig", Variables: []string{"k", "lag"}, Outputs: []problem.Output{{Name: "r", Size: 4}, {Name: "heat"}, {Name: "one", Size: 1}}},
			{Name: "fuel", Variables: []string{"lag"}},
		},
		Minimize: "sumsq(rig.r)",
		Constraints: []problem.Constraint{
			{Name: "cool", Formula: "rig.heat <= 90"}, {Name: "cheap", Formula: "fuel.value <= 5"}, {Name: "order", Formula: "k[0] >= k[1]"},
		},
	}
	inf, nan, residuals := math.Inf(1), math.NaN(), []float64{0.5, -0.5, 0.25, -1}
	return p, &parley.Result{
		Status: parley.Infeasible, Message: "It stays too dear.", Objective: 1.5625, Violation: 2,
		Variables:   map[string][]float64{"k": {3, 1}, "lag": {0.5}},
		Multipliers: map[string]float64{"order": 0, "cool": -0.125, "cheap": nan},
		Constraints: []parley.ConstraintResult{
			{Name: "order", Value: 2, Lower: 0, Upper: inf, Slack: 2},
			{Name: "cool", Value: 90.000000001, Lower: -inf, Upper: 90, Slack: -1e-9, Binding: true},
			{Name: "cheap", Value: 7, Lower: -inf, Upper: 5, Slack: -2},
		},
		Outputs: map[string]map[string][]float64{"rig": {"r": residuals, "heat": {90.000000001}, "one": {nan}}, "fuel": {"value": {7}}},
		Fit: &parley.Fit{
			Residuals: residuals, StandardErrors: map[string][]float64{"k": {0.25, nan}, "lag": {0.01}}, Undetermined: []string{"k[1]"},
			Note: "The data do not determine k[1]: other values would fit as well.",
		},
		Rounds: 3, Evaluations: parley.Evaluations{Max: 9, Total: 12, CriticalPath: 9},
		Blocks: []parley.BlockResult{{Name: "rig", Evaluations: 9}, {Name: "fuel", Evaluations: 3}},
	}
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestJSONOfOutputsKeepsFormat1(t *testing.T) {
	sample, err := os.ReadFile("testdata/result-v1-outputs.json")
	succeed(t, err)
	var got, want bytes.Buffer
	succeed(t, json.Compact(&want, sample))
	p, result := sampleFit()
	if succeed(t, writeJSON(&got, p, result, findings{})); got.String() != want.String()+"\n" {
		t.Errorf("got  %swant %s", &got, &want)
	}
}

func TestSummaryOfOutputs(t *testing.T) {
	const want = `
variables
  k    3  1
  lag  0.5

outputs
  rig.r       0.5  -0.5  0.25  -1
  rig.heat    90
  rig.one     unknown
  fuel.value  7

constraints
         multiplier  value  slack
  order  0           2      2
  cool   -0.125      90     0          binds
  cheap  unknown     7      -2         violated

standard errors
  k    0.25  unknown
  lag  0.01

Over 4 residuals, the root mean square is 0.625, and the largest size 1.
The data do not determine k[1]: other values would fit as well.
`
	var text strings.Builder
	p, result := sampleFit()
	if succeed(t, writeSummary(&text, p, result, findings{})); !strings.HasSuffix(text.String(), want) {
		t.Errorf("got\n%swant it to end\n%s", &text, want)
	}
}

func TestTraceOfOutputsIsAsInTheSample(t *testing.T) {
	p, result := sampleFit()
	l, err := p.Lower()
	succeed(t, err)
	file, err := os.Create(filepath.Join(t.TempDir(), "trace"))
	succeed(t, err)
	defer file.Close()
	w, err := trace.NewWriter(file, trace.Run{Title: "rig", Method: parley.Auto, Layout: l})
	succeed(t, err)
	succeed(t, w.WriteResult(trace.NewResult(l, result, nil)))
	got, err := io.ReadAll(io.NewSectionReader(file, 0, math.MaxInt32))
	succeed(t, err)
	want, err := os.ReadFile("../../internal/front/trace/testdata/trace-v1-outputs.jsonl")
	if succeed(t, err); !bytes.Equal(got, want) {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
