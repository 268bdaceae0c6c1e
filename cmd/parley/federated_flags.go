package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/train"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/scenarios"
)

// federatedFlags say what to train, and on which rows.
type federatedFlags struct {
	training scenarios.Federated
	tableFlags
}

func addFederatedFlags(cmd *cobra.Command) *federatedFlags {
	f := &federatedFlags{training: scenarios.Federated{Hidden: paperHidden, L2: defaultDecay}}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.files, "data", nil, "read rows from the `CSV` file (default generated data)")
	f.csv = addCSVFlags(cmd)
	addParsed(cmd, "train", "train on so many `ROWS` of each file, or a share such as 80% (default 1000 in 1372)", dataset.ParsePortion, &f.train)
	addParsed(cmd, "agents", "the number `N` of agents (default 10, or one for each of several files)", parseAgents, &f.agents)
	addParsed(cmd, "hidden", "the number `N` of hidden units (default 2)", parseCount(1), &f.training.Hidden)
	flags.BoolVar(&f.training.Bias, "bias", false, "give each unit a constant term")
	addParsed(cmd, "l2", "the weight `DECAY` (default 0.1)", parseFinite, &f.training.L2)
	flags.BoolVar(&f.training.Raw, "raw", false, "do not standardise the features")
	addParsed(cmd, "classes", "the two classes' `NAMES`, as in no,yes (default those in the files, or 0,1 under --role)", dataset.ParseClasses, &f.training.Classes)
	addParsed(cmd, "features", "the number `N` of features, for a hub, which reads no file (default 4)", parseCount(1), &f.features)
	addParsed(cmd, "save", "write the model to `FILE`, for 'parley predict'", parsePath, &f.save)
	return f
}

func parseAgents(text string) (int, error) {
	if n, err := parseCount(1)(text); err == nil && n <= maxAgents {
		return n, nil
	}
	return 0, fmt.Errorf("want a whole number from 1 to %d", maxAgents)
}

func (f *federatedFlags) agentCount(apart bool) int {
	if f.agents == 0 && len(f.files) > 1 && !apart {
		return len(f.files)
	}
	return cmp.Or(f.agents, paperAgents)
}

// load reads the rows of the agents that this process hosts. Those that run apart
// cannot see each other's files, so they take the classes from the flags alone.
func (f *federatedFlags) load(hosted []bool, apart bool) (*training, error) {
	t := &training{Federated: f.training, files: f.files}
	t.Features, t.Generated = f.features, len(f.files) == 0
	t.Agents = make([]*scenarios.Data, len(hosted))
	if apart || len(f.files) == 0 {
		t.Classes = cmp.Or(t.Classes, [2]string{"0", "1"})
	}
	if !slices.Contains(hosted, true) {
		return t, f.describeRows(t)
	}
	tables, err := f.tables()
	if err != nil {
		return nil, err
	}
	if err := t.adopt(tables); err != nil {
		return nil, err
	}
	for _, table := range tables {
		if err := table.SetClasses(t.Classes); err != nil && t.Classes != f.training.Classes && apart {
			return nil, fmt.Errorf("%w: name both with --classes, on the hub and on every agent", err)
		} else if err != nil {
			return nil, err
		}
	}
	return t, f.deal(t, tables, hosted)
}

// describeRows gives a hub what it cannot read from a file.
func (f *federatedFlags) describeRows(t *training) error {
	if len(f.files) > 0 {
		return errors.New("the hub reads no data: leave out --data, and give --features or --columns, and --classes")
	}
	places, numbered := dataset.Numbered(f.csv.Columns...)
	if numbered {
		ignored, _ := dataset.Numbered(f.csv.Ignore...)
		places = slices.DeleteFunc(places, func(place int) bool { return slices.Contains(ignored, place) })
	} else if !slices.ContainsFunc(f.csv.Columns, isNumbered) {
		t.FeatureNames = slices.DeleteFunc(slices.Clone(f.csv.Columns), func(name string) bool { return slices.Contains(f.csv.Ignore, name) })
	}
	t.Features = cmp.Or(t.Features, len(places), len(t.FeatureNames), len(f.csv.Columns), dataset.Generate().Features())
	t.layout = dataset.Layout{Names: t.FeatureNames, Places: f.csv.Places(t.Features)}
	if !isNumbered(f.csv.Label) {
		t.layout.Label = f.csv.Label
	}
	return nil
}

func isNumbered(column string) bool {
	_, numbered := dataset.Numbered(column)
	return numbered
}

func (f *federatedFlags) tables() ([]*dataset.Table, error) {
	if len(f.files) > 0 {
		return dataset.Read(*f.csv, f.files...)
	}
	if f.csv.Label != "" || f.csv.Columns != nil || f.csv.Ignore != nil {
		return nil, errors.New("--label, --columns and --ignore choose columns of a file: give it with --data")
	}
	return []*dataset.Table{dataset.Generate()}, nil
}

// adopt takes from the tables whatever the flags left open.
func (t *training) adopt(tables []*dataset.Table) (err error) {
	first := tables[0]
	if t.Features != 0 && t.Features != first.Features() {
		return fmt.Errorf("%s has %s, and --features says %d", first.Path, numeral.Of(first.Features(), "feature"), t.Features)
	}
	t.Features, t.FeatureNames, t.layout = first.Features(), first.Names, first.Layout
	for j := range t.Features {
		if slices.ContainsFunc(tables, func(table *dataset.Table) bool { return table.LikeID(j) }) {
			t.warnings = append(t.warnings, train.IDWarning(t.layout.Title(j)))
		}
	}
	if t.Classes == [2]string{} {
		t.Classes, err = dataset.Classes(tables)
	}
	return err
}

// deal shares one file among the hosted agents, or gives each its own. Generated
// rows go to all agents, so that each has the same ones wherever it runs.
func (f *federatedFlags) deal(t *training, tables []*dataset.Table, hosted []bool) error {
	var takers []int
	for agent, here := range hosted {
		if here || len(f.files) == 0 {
			takers = append(takers, agent)
		}
	}
	if err := checkFileCount(len(tables), len(takers)); err != nil {
		return err
	}
	var hands []*scenarios.Data
	for _, table := range tables {
		dealt, err := table.Deal(len(takers)/len(tables), f.train, t.Seed)
		if err != nil {
			return err
		}
		hands = append(hands, dealt...)
	}
	for k, agent := range takers {
		if hosted[agent] {
			t.Agents[agent] = hands[k]
		}
	}
	return nil
}
