package parley_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

func exportTo(t *testing.T, dir string) string {
	var table strings.Builder
	must(t, state.Export(&table, dir, ""))
	path := filepath.Join(t.TempDir(), "evaluations.csv")
	must(t, os.WriteFile(path, []byte(table.String()), 0o600))
	return path
}

func TestReusedEvaluationsAreFreeAndTheirSourceIsOnlyRead(t *testing.T) {
	first := t.TempDir()
	want := solve(t, newChain(3).Problem, parley.Settings{StateDir: first})
	before := snapshot(t, first)
	for _, source := range []string{first, exportTo(t, first)} {
		c := newChain(3)
		got := solve(t, c.Problem, parley.Settings{Reuse: []string{source}})
		c.requireEachCallCounted(t, got)
		if got.Status != parley.Converged || math.Abs(got.Objective-want.Objective) > 1e-9 || got.Evaluations.Total >= want.Evaluations.Total {
			t.Errorf("from %s:\ngot  %s\nwant %s", source, bits(got), bits(want))
		}
	}
	if snapshot(t, first) != before {
		t.Error("the folder has changed")
	}
}

func TestAFolderKeepsWhatItReused(t *testing.T) {
	first := t.TempDir()
	solve(t, newChain(3).Problem, parley.Settings{StateDir: first, MaxRounds: 6})
	want := solve(t, newChain(3).Problem, parley.Settings{Reuse: []string{first}})

	settings := parley.Settings{StateDir: t.TempDir(), Reuse: []string{first}, OnRound: func(r parley.Round) bool { return r.Number < 3 }}
	solve(t, newChain(3).Problem, settings)
	for _, reuse := range [][]string{nil, {first}} {
		if got := solve(t, newChain(3).Problem, parley.Settings{StateDir: settings.StateDir, Reuse: reuse}); bits(got) != bits(want) {
			t.Errorf("got  %s\nwant %s", bits(got), bits(want))
		}
	}
}

func TestOnlyTheSameFunctionIsReused(t *testing.T) {
	first := t.TempDir()
	solve(t, newChain(3).Problem, parley.Settings{StateDir: first})
	edited := func() *problem.Problem {
		p := newChain(3).Problem
		p.Blocks[1].Source = "edited"
		p.Blocks[1].Objective = func(_ context.Context, x []float64) (float64, error) { return 5 + x[0]*x[0] + x[1]*x[1], nil }
		return p
	}
	var log logbook
	got, want := solve(t, edited(), parley.Settings{Reuse: []string{first}, Logger: log.logger()}), solve(t, edited(), parley.Settings{})
	if math.Abs(got.Objective-want.Objective) > 1e-8 || !strings.Contains(log.String(), "another objective") {
		t.Errorf("got %v, want %v; the log:\n%s", got.Objective, want.Objective, &log)
	}
}

func TestAnEditedInputRefusesTheFolder(t *testing.T) {
	input, output := filepath.Join(t.TempDir(), "mesh.dat"), filepath.Join(t.TempDir(), "log.txt")
	must(t, errors.Join(os.WriteFile(input, []byte("coarse"), 0o600), os.WriteFile(output, nil, 0o600)))
	withFiles := func() *problem.Problem {
		c := newChain(2)
		c.Blocks[0].Inputs = []problem.Input{{Path: input, Name: "mesh.dat", MayBeOutput: true}, {Path: output, MayBeOutput: true}}
		c.before = func(_ context.Context, block int, call int64) error {
			if block != 0 {
				return nil
			}
			return os.WriteFile(output, make([]byte, call), 0o600)
		}
		return c.Problem
	}
	settings := parley.Settings{StateDir: t.TempDir(), MaxRounds: 3}
	solve(t, withFiles(), settings)
	solve(t, withFiles(), settings)

	must(t, os.WriteFile(input, []byte("fine"), 0o600))
	before := snapshot(t, settings.StateDir)
	_, err := parley.Solve(t.Context(), withFiles(), settings)
	if requireError(t, err, "mesh.dat has changed"); !errors.Is(err, parley.ErrInvalid) || snapshot(t, settings.StateDir) != before {
		t.Errorf("%v is not ErrInvalid, or the folder has changed", err)
	}
	for _, settings.TrustEdits = range []bool{true, false} {
		solve(t, withFiles(), settings)
	}
}

func TestStartFromGoesByName(t *testing.T) {
	p, start := newDecades(t), map[string][]float64{"r": {1e30}, "y": {4}, "gone": {1}}
	inner, first := p.Blocks[0].Objective, []float64(nil)
	p.Blocks[0].Objective = func(ctx context.Context, x []float64) (float64, error) {
		first = append(first, x...)
		return inner(ctx, x)
	}
	solve(t, p, parley.Settings{StartFrom: start, MaxRounds: 2})
	if [3]float64(first) != [3]float64{1e-3, 7e8, 4} || p.Variables[2].Start != nil {
		t.Errorf("the run began at %v, and the problem is now %v", first[:3], p.Variables)
	}
	for words, start := range map[string]map[string][]float64{"2 numbers for y": {"y": {1, 2}}, "none of the problem's variables": {"z": {1}}} {
		_, err := parley.Solve(t.Context(), p, parley.Settings{StartFrom: start})
		requireError(t, err, words)
	}
}

// newValley is Rosenbrock's function of four variables, which fails the test beyond its bound.
func newValley(t *testing.T, upper float64) *problem.Problem {
	return &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: 4, Start: []float64{-1.2}, Upper: []float64{upper, 5, 5, 5}}},
		Blocks: []problem.Block{{Name: "valley", Variables: []string{"x"}, Objective: func(_ context.Context, x []float64) (sum float64, _ error) {
			if x[0] > upper {
				t.Errorf("%v is beyond the bound %v", x, upper)
			}
			for j, next := range x[1:] {
				sum += 100*(next-x[j]*x[j])*(next-x[j]*x[j]) + (1-x[j])*(1-x[j])
			}
			return sum, nil
		}}},
	}
}

func TestMovingABoundCostsAFractionOfAFreshRun(t *testing.T) {
	first := t.TempDir()
	solve(t, newValley(t, 5), parley.Settings{StateDir: first})
	for _, upper := range []float64{4, 0.9} {
		got, fresh := solve(t, newValley(t, upper), parley.Settings{Reuse: []string{first}}), solve(t, newValley(t, upper), parley.Settings{})
		if got.Status != parley.Converged || math.Abs(got.Objective-fresh.Objective) > 1e-9 || 10*got.Evaluations.Total >= 4*fresh.Evaluations.Total {
			t.Errorf("under %v:\nreused %s\nfresh  %s", upper, bits(got), bits(fresh))
		}
	}
}

func TestAnOutageIsProbedOnlyWhereTheProblemAllows(t *testing.T) {
	table := filepath.Join(t.TempDir(), "trials.csv")
	must(t, os.WriteFile(table, []byte("x[0],x[1],x[2],x[3],value\n0,0,0,0,3\n1,1,1,1,0\n0,0,0,0.5,28\n"), 0o600))
	p := newValley(t, 0.9)
	p.Variables[0].Integer, p.Variables[0].Lower = []bool{false, false, false, true}, []float64{-5}
	inner := p.Blocks[0].Objective
	p.Blocks[0].OutageWait, p.Blocks[0].Objective = 1, func(ctx context.Context, x []float64) (float64, error) {
		if _, _ = inner(ctx, x); x[3] != math.Trunc(x[3]) {
			t.Errorf("%v has a fraction", x)
		}
		return 0, errNoLicence
	}
	if result := solve(t, p, parley.Settings{Reuse: []string{table}}); !strings.Contains(result.Message, "outage") {
		t.Errorf("%s: %s", result.Status, result.Message)
	}
}

func TestAReusedFeasiblePointIsNotLost(t *testing.T) {
	table := filepath.Join(t.TempDir(), "trials.csv")
	must(t, os.WriteFile(table, []byte("x,n,area\n3,3,9\n2.5,2,5\n1.99999,2,3.99998\n1.9,2.2,4.18\n"), 0o600))
	for integer, want := range map[bool]float64{false: 4.1, true: 4.5} {
		got := solve(t, &problem.Problem{
			Variables: []problem.Variable{{Name: "x", Start: []float64{5}}, {Name: "n", Start: []float64{5}, Integer: []bool{integer}}},
			Blocks: []problem.Block{{Name: "plot", Variables: []string{"x", "n"}, Outputs: []problem.Output{{Name: "area"}},
				Function: func(_ context.Context, x, outputs []float64) error { outputs[0] = x[0] * x[1]; return nil }}},
			Minimize: "x + n", Constraints: []problem.Constraint{{Name: "room", Formula: "plot.area >= 4"}},
		}, parley.Settings{Reuse: []string{table}, MaxRounds: 2})
		if got.Constraints[0].Violated() || got.Objective != want {
			t.Errorf("integer %v: got %s, want %v", integer, bits(got), want)
		}
	}
}

func TestAWideBlockLearnsFromWhatItReuses(t *testing.T) {
	wide := func(upper float64) *problem.Problem {
		p := newValley(t, upper)
		p.Variables[0] = problem.Variable{Name: "x", Size: 14, Upper: []float64{upper}}
		return p
	}
	first := t.TempDir()
	fresh := solve(t, wide(5), parley.Settings{StateDir: first})
	got := solve(t, wide(4), parley.Settings{Reuse: []string{first}})
	if got.Status != parley.Converged || got.Objective > 1e-9 || 5*got.Evaluations.Total >= fresh.Evaluations.Total {
		t.Errorf("reused %s\nfresh  %s", bits(got), bits(fresh))
	}
}
