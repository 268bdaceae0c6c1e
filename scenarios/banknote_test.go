package scenarios_test

import (
	"os"
	"slices"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/scenarios"
)

// paperExperiment deals a table as Fasiku and Tang do.
func paperExperiment(t *testing.T, table *dataset.Table, seed uint64) scenarios.Federated {
	t.Helper()
	agents, err := table.Deal(10, dataset.Portion{Rows: 1000}, seed)
	if err != nil {
		t.Fatal(err)
	}
	return scenarios.Federated{Agents: agents, Classes: [2]string{"0", "1"}, Features: 4, Hidden: 2, L2: 0.1, Seed: seed}
}

// train returns a run within a budget, and its validation accuracy.
func train(t *testing.T, f scenarios.Federated, budget int) (*parley.Result, float64) {
	t.Helper()
	p, err := f.Problem()
	if err != nil {
		t.Fatal(err)
	}
	result, err := parley.Solve(t.Context(), p, parley.Settings{Seed: f.Seed, MaxEvals: budget})
	if err != nil {
		t.Fatal(err)
	}
	trained, err := f.Trained(result.Variables["x"], result.SumBefore, result.SumAfter)
	if err != nil {
		t.Fatal(err)
	}
	return result, trained.Validation.Accuracy()
}

func TestBanknoteAccuracy(t *testing.T) {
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
		result, accuracy := train(t, paperExperiment(t, tables[0], seed), 4000)
		if accuracies = append(accuracies, accuracy); result.Status != parley.Converged {
			t.Errorf("seed %d: %s after %d evaluations", seed, result.Status, result.Evaluations.Max)
		}
	}
	if slices.Sort(accuracies); !(accuracies[0] >= 0.93 && accuracies[2] >= 0.952) {
		t.Errorf("the accuracies are %.4f; want none below 0.93, and a median of 0.952", accuracies)
	}

	// This one takes a minute to converge, and is accurate long before.
	wider := paperExperiment(t, tables[0], 0)
	wider.Hidden, wider.Bias = 4, true
	if _, accuracy := train(t, wider, 2000); accuracy < 0.985 {
		t.Errorf("the wider network's accuracy is %.4f, want 0.985", accuracy)
	}
}
