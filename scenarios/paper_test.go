package scenarios_test

import (
	"os"
	"slices"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
)

// The paper reports 95.2%. Its method reaches that long before its own test stops it.
func TestBanknoteAccuracyUnderThePapersMethod(t *testing.T) {
	expectThePapersAccuracy(t, parley.Settings{Method: parley.Paper, Paper: parley.PaperParameters{Beta: 7}, MaxEvals: 2000})
}

func TestBanknoteAccuracyUnderADMM(t *testing.T) {
	expectThePapersAccuracy(t, parley.Settings{Method: parley.ADMM, MaxEvals: 1000})
}

func expectThePapersAccuracy(t *testing.T, settings parley.Settings) {
	t.Helper()
	path := os.Getenv("PARLEY_BANKNOTE_CSV")
	if path == "" {
		t.Skip("PARLEY_BANKNOTE_CSV does not name the banknote data: see docs/federated.md")
	}
	tables, err := dataset.Read(dataset.Options{}, path)
	if err != nil {
		t.Fatal(err)
	}
	var accuracies []float64
	for seed := range uint64(5) {
		f := paperExperiment(t, tables[0], seed)
		p, err := f.Problem()
		if err != nil {
			t.Fatal(err)
		}
		settings.Seed = seed
		result, err := parley.Solve(t.Context(), p, settings)
		if err != nil {
			t.Fatal(err)
		}
		trained, err := f.Trained(result.Variables["x"], result.SumBefore, result.SumAfter)
		if err != nil {
			t.Fatal(err)
		}
		accuracies = append(accuracies, trained.Validation.Accuracy())
	}
	slices.Sort(accuracies)
	if !(accuracies[0] >= 0.93 && accuracies[2] >= 0.952) {
		t.Errorf("the accuracies are %.4f; want none below 0.93, and a median of 0.952", accuracies)
	}
}
