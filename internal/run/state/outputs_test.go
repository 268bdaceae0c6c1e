package state

import (
	"bytes"
	"errors"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/problem"
)

const outputsSample = "testdata/outputs.state"

func withOutputs() Manifest {
	return Manifest{Role: Agents, Blocks: []Block{
		{Name: "amp", Variables: []string{"w"}, Outputs: []Output{{Name: "cost"}, {Name: "r", Size: 2}}},
		{Name: "coal", Variables: []string{"w"}},
		{Name: "fan", Variables: []string{"w"}, Outputs: []Output{{Name: "seconds"}, {Name: "cost"}}},
	}}
}

func writeOutputs(t *testing.T, dir string) {
	f, err := Open(dir, withOutputs(), slog.New(slog.DiscardHandler))
	must(t, err)
	defer f.Close()
	nan := math.NaN()
	must(t, f.Journal("amp").Record(0, []float64{1}, agent.Evaluation{Outputs: &[]float64{2, nan, 1.0 / 3}}))
	must(t, f.Journal("coal").Record(0, []float64{1}, agent.Evaluation{Value: 7}))
	must(t, f.Journal("fan").Record(0, []float64{1}, agent.Evaluation{Value: nan, Failure: "its output cost was 1e+20", Outputs: &[]float64{5, 1e20}}))
	must(t, f.Journal("fan").Record(1, []float64{2}, agent.Evaluation{Value: nan, Failure: "jam"}))
}

func TestRecordsWithOutputsAreAsInTheSample(t *testing.T) {
	dir := t.TempDir()
	writeOutputs(t, dir)
	got, err := os.ReadFile(filepath.Join(dir, journalName))
	must(t, err)
	want, err := os.ReadFile(filepath.Join(outputsSample, journalName))
	if must(t, err); !bytes.Equal(got, want) {
		t.Errorf("wrote %q\nwant  %q", got, want)
	}
}

func TestExportHasAColumnForEachOutput(t *testing.T) {
	for block, want := range map[string]string{
		"": "block,evaluation,value,seconds,failure,x0,cost,r[0],r[1],output.seconds\namp,1,,0,,1,2,,0.3333333333333333,\ncoal,1,7,0,,1,,,,\n" +
			"fan,1,,0,its output cost was 1e+20,1,1e+20,,,5\nfan,2,,0,jam,2,,,,\n",
		"amp": "block,evaluation,value,seconds,failure,w,cost,r[0],r[1]\namp,1,,0,,1,2,,0.3333333333333333\n",
	} {
		var got strings.Builder
		if must(t, Export(&got, outputsSample, block)); got.String() != want {
			t.Errorf("got\n%s\nwant\n%s", &got, want)
		}
	}
}

func TestAFolderOfOtherOutputsIsRefused(t *testing.T) {
	dir, other := t.TempDir(), withOutputs()
	writeOutputs(t, dir)
	other.Blocks[0].Outputs[1].Size++
	if _, err := Open(dir, other, nil); !errors.Is(err, ErrRefused) || !strings.Contains(err.Error(), `block "amp" has other outputs`) {
		t.Errorf("got %v", err)
	}
}

func TestTheFingerprintCoversOutputsAndFormulas(t *testing.T) {
	type P = *problem.Problem
	seen := map[Run]string{}
	for name, change := range map[string]func(P){
		"nothing":       func(P) {},
		"a size":        func(p P) { p.Blocks[0].Outputs[2].Size++ },
		"a name":        func(p P) { p.Blocks[0].Outputs[2].Name = "heat" },
		"the objective": func(p P) { p.Minimize = "2*b.f" },
		"the sense":     func(p P) { p.Minimize, p.Maximize = "", "-b.f" },
		"a limit":       func(p P) { p.Constraints[0].Formula = "b.g <= 2" },
		"a relation":    func(p P) { p.Constraints[0].Formula = "b.g = 1" },
		"the roles":     func(p P) { p.Minimize, p.Constraints[0].Formula = "b.g", "b.f <= 1" },
	} {
		p := &problem.Problem{
			Variables: []problem.Variable{{Name: "x"}},
			Blocks:    []problem.Block{{Name: "b", Variables: []string{"x"}, Outputs: []problem.Output{{Name: "f"}, {Name: "g"}, {Name: "spare"}}}},
			Minimize:  "b.f", Constraints: []problem.Constraint{{Name: "c", Formula: "b.g <= 1"}},
		}
		change(p)
		l, err := p.Lower()
		must(t, err)
		run := NewRun(l, "")
		if other, same := seen[run]; same {
			t.Errorf("changing %s gives the same fingerprint as changing %s", name, other)
		}
		seen[run] = name
	}
}
