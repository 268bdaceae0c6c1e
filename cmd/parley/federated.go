package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/score"
	"github.com/parley-opt/parley/internal/front/trace"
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
		if t.saved, err = own.openSaved(flags); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, t.saved.close()) }()
		if flags.role == agentRole { // The hub, which shows the others, sees no rows.
			for _, warning := range t.warnings {
				newConsole(cmd.ErrOrStderr(), flags.quiet).logger().Warn(warning)
			}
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
	layout dataset.Layout
	files  []string
	// warnings are those of the files.
	warnings []string
	// saved receives the model, unless it is nil.
	saved *output
}

// conclude reports how well the network does, and saves it.
func (t *training) conclude(result *parley.Result) (found findings, err error) {
	if len(result.SumBefore) == 0 || result.Status == parley.Failed {
		return findings{}, nil // The result says why there is no network.
	}
	trained, err := t.Trained(result.Variables["x"], result.SumBefore, result.SumAfter)
	if err != nil {
		return findings{}, err
	}
	blocks := agentNames(len(t.Agents))
	sites := siteNames(blocks, t.files)
	found = findings{metrics: accuracyMetrics(trained), account: trace.Account{Notes: []string{t.describe(trained)}}}
	if result.SumAfter != nil {
		card, err := score.NewCard(trained.Network.Classes[:], sites, result.PartsAfter)
		if err != nil {
			return findings{}, err
		}
		maps.Copy(found.metrics, card.Metrics())
		found.addSites(blocks, card)
		found.account.Tables, found.account.Warnings = card.Tables(), card.Warnings(false, "try --bias, or 'parley train'")
	}
	found.account.Warnings = slices.Concat(found.account.Warnings, t.warnings, score.Compare(sites, t.columns(result.PartsBefore)))
	model := dataset.Model{Network: trained.Network, Layout: t.layout}
	err = found.save(t.saved, result, model.Write)
	return found, err
}

// columns gives what each agent has measured of each feature.
func (t *training) columns(parts [][]float64) []score.Column {
	columns := make([]score.Column, t.Features)
	for j := range columns {
		columns[j].Title = t.layout.Title(j)
		for _, part := range parts {
			rows, mean, spread := t.Moments(part, j)
			columns[j].Sites = append(columns[j].Sites, score.Moments{Count: rows, Mean: mean, Spread: spread})
		}
	}
	return columns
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
	if trained.Generated {
		features += " of generated rows"
	}
	return fmt.Sprintf("network of %s on %s; class %q is +1", numeral.Of(t.Hidden, "hidden unit"), features, trained.Network.Classes[1])
}
