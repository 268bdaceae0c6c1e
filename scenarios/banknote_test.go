package scenarios_test

import (
	"fmt"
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

// validationAccuracy trains, and demands a stop by the solver's own test within the budget.
func validationAccuracy(t *testing.T, f scenarios.Federated, budget int) float64 {
	t.Helper()
	p, err := f.Problem()
	if err != nil {
		t.Fatal(err)
	}
	// The limit only ends a run that has already failed the test.
	result, err := parley.Solve(t.Context(), p, parley.Settings{Seed: f.Seed, MaxEvals: budget + budget/4})
	if err != nil {
		t.Fatal(err)
	}
	trained, err := f.Trained(result.Variables["x"], result.SumBefore, result.SumAfter)
	if err != nil {
		t.Fatal(err)
	}
	outcome := fmt.Sprintf("seed %d: %s after %d evaluations, with loss %.4f and validation accuracy %.4f",
		f.Seed, result.Status, result.Evaluations.Max, result.Objective, trained.Validation.Accuracy())
	if result.Status.Success() && result.Evaluations.Max <= budget {
		t.Log(outcome)
	} else {
		t.Errorf("%s; want a success within %d", outcome, budget)
	}
	return trained.Validation.Accuracy()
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
	networks := []struct {
		name           string
		hidden, budget int
		bias           bool
		least, median  float64
	}{
		{name: "paper", hidden: 2, budget: 2000, least: 0.93, median: 0.952},
		{name: "wider", hidden: 4, bias: true, budget: 20_000, least: 0.93, median: 0.985},
	}
	for _, network := range networks {
		t.Run(network.name, func(t *testing.T) {
			if testing.Short() && network.bias {
				t.Skip("the wider network takes many seconds")
			}
			var accuracies []float64
			for seed := range uint64(5) {
				f := paperExperiment(t, tables[0], seed)
				f.Hidden, f.Bias = network.hidden, network.bias
				accuracies = append(accuracies, validationAccuracy(t, f, network.budget))
			}
			slices.Sort(accuracies)
			if !(accuracies[0] >= network.least && accuracies[2] >= network.median) {
				t.Errorf("the accuracies are %.4f; want none below %v, and a median of %v", accuracies, network.least, network.median)
			}
		})
	}
}
