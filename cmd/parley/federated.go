package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/scenarios"
)

func newFederatedCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "federated",
		Short: "Train a ReLU network on rows that stay with their agents",
		Long: `Agents agree on the weights of a network that tells two classes apart. Each sees
only its own rows. The defaults are the paper's experiment, on generated data.

One --data file is dealt to all the agents. Repeat --data to give each agent a
file of its own. A column is chosen by its heading, or by its number from 1.`,
		Example: `  parley run federated
  parley run federated --data notes.csv --label class --train 1000 --save model.json
  parley run federated --data north.csv --data south.csv --hidden 4 --bias`,
		Args: arguments(),
	}
	own := addFederatedFlags(cmd)
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		own.training.Seed = flags.seed()
		apart := flags.role != ""
		hosted, err := flags.hosted(agentNames(own.agentCount(apart)))
		if err != nil {
			return err
		}
		t, err := own.load(hosted, apart)
		if err != nil {
			return err
		}
		p, err := t.Problem()
		if err != nil {
			return err
		}
		if own.save != "" {
			if t.saved, err = openOutput("--save", own.save, append(own.files, flags.trace, flags.report)...); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, t.saved.close()) }()
		}
		title := fmt.Sprintf("federated training by %s", numeral.Of(len(t.Agents), "agent"))
		return flags.runScenario(cmd, job{title: title, problem: p, inputs: own.files, conclude: t.conclude})
	}
	return cmd
}

// agentNames returns the names that scenarios.Federated gives its blocks.
func agentNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("agent%d", i+1)
	}
	return names
}

// training is a federated training as the command runs it.
type training struct {
	scenarios.Federated
	// label is the heading of the classes' column, if known.
	label string
	// saved receives the model, unless it is nil.
	saved *output
}

// conclude reports how well the network does, and saves it.
func (t *training) conclude(result *parley.Result) (findings, error) {
	if len(result.SumBefore) == 0 || result.Status == parley.Failed {
		return findings{}, nil // The result says why there is no network.
	}
	trained, err := t.Trained(result.Variables["x"], result.SumBefore, result.SumAfter)
	if err != nil {
		return findings{}, err
	}
	found := findings{metrics: accuracyMetrics(trained), summary: t.describe(trained)}
	if t.saved == nil {
		return found, nil
	}
	// An interrupted run was never evaluated, and must not replace a good model.
	if result.Status == parley.Interrupted {
		found.summary += "\nno model was saved, as the run was interrupted\n"
		return found, nil
	}
	model := dataset.Model{Network: trained.Network, Names: t.FeatureNames, Label: t.label}
	if err := t.saved.replace(model.Write); err != nil {
		return found, fmt.Errorf("saving the model: %w", err)
	}
	found.summary += "\nsaved the model in " + t.saved.Name() + "\n"
	return found, nil
}

// accuracyMetrics calls the class with the target +1 positive.
func accuracyMetrics(trained *scenarios.Trained) map[string]float64 {
	metrics := map[string]float64{}
	for set, c := range map[string]scenarios.Confusion{"training": trained.Training, "validation": trained.Validation} {
		metrics[set+"_accuracy"] = c.Accuracy()
		metrics[set+"_rows"] = float64(c.Rows())
		metrics[set+"_true_negatives"] = float64(c[0][0])
		metrics[set+"_false_positives"] = float64(c[0][1])
		metrics[set+"_false_negatives"] = float64(c[1][0])
		metrics[set+"_true_positives"] = float64(c[1][1])
	}
	return metrics
}

// describe names the features, so that a column which should not be one shows.
func (t *training) describe(trained *scenarios.Trained) string {
	features := numeral.Of(t.Features, "feature")
	if names := t.FeatureNames; len(names) > summaryRows {
		features += " (" + strings.Join(names[:summaryRows], ", ") + ", ...)"
	} else if len(names) > 0 {
		features += " (" + strings.Join(names, ", ") + ")"
	}
	classes := trained.Network.Classes
	return fmt.Sprintf("network of %s on %s; class %q is +1\n", numeral.Of(t.Hidden, "hidden unit"), features, classes[1]) +
		confusionTable("training", classes, trained.Training) +
		confusionTable("validation", classes, trained.Validation)
}

// confusionTable has tabs between its cells. It is empty if no rows were counted.
func confusionTable(set string, classes [2]string, c scenarios.Confusion) string {
	if c.Rows() == 0 {
		return ""
	}
	table := fmt.Sprintf("\n%s accuracy %.1f%% of %s\n\t\tpredicted %q\tpredicted %q\n",
		set, 100*c.Accuracy(), numeral.Of(c.Rows(), "row"), classes[0], classes[1])
	for i, class := range classes {
		table += fmt.Sprintf("\tclass %q\t%s\t%s\n", class, numeral.Count(c[i][0]), numeral.Count(c[i][1]))
	}
	return table
}
