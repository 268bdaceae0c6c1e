package main

import (
	"errors"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/train"
)

func (t *trainer) addFlags() {
	cmd, flags, s := t.cmd, t.cmd.Flags(), &t.settings
	t.train, t.missing = dataset.Portion{Share: trainingShare}, dataset.Mean
	t.csv = addCSVFlags(cmd)
	flags.StringSliceVar(&t.csv.Categorical, "categorical", nil, "`COLUMNS` whose numbers are codes for categories")
	addParsed(cmd, "task", "the `TASK`: classification or regression (default what the label shows)", parseTask, &s.Task)
	addParsed(cmd, "missing", "the `RULE` for a missing value: mean, drop or refuse (default mean)", parseGaps, &t.missing)
	addParsed(cmd, "train", "train on so many `ROWS` of each file, or a share of each class (default 80%)", dataset.ParsePortion, &t.train)
	addParsed(cmd, "hidden", "the number `N` of hidden units (default 0, a linear model)", parseCount(0), &s.Hidden)
	flags.BoolVar(&s.Balance, "balance", false, "make the classes weigh the same")
	addParsed(cmd, "l2", "the weight `DECAY` (default 1, or 0.001 for a linear regression)", parseDecay, &s.Decay)
	flags.BoolVar(&s.Raw, "raw", false, "do not standardise the features")
	addParsed(cmd, "classes", "the classes' `NAMES` in order, as in low,high (default those in the files)", train.ParseClasses, &s.Classes)
	addParsed(cmd, "save", "write the model to `FILE`, for 'parley predict'", parsePath, &t.save)
	addParsed(cmd, "agents", "the number `N` of sites, which a hub needs (default one for each file)", parseAgents, &t.agents)
	// These three are for those who come from "run federated".
	flags.StringArrayVar(&t.files, "data", nil, "a `CSV` file, like an argument")
	addParsed(cmd, "features", "refuse any other number `N` of features", parseCount(1), &t.features)
	flags.Bool("bias", true, "no effect, as there is always a constant term")
}

func (t *trainer) checkFlags() error {
	s, isHub := &t.settings, t.flags.role == hubRole
	switch {
	case isHub && len(t.files) > 0:
		return errors.New("the hub reads no data: give each file to its agent")
	case isHub && t.agents == 0:
		return errors.New("--agents N is missing: tell the hub how many sites to wait for")
	case !isHub && len(t.files) == 0:
		return withHelpHint(t.cmd, errors.New("train needs a CSV file for each site, as an argument or with --data: it has no generated data"))
	case s.Task == train.Regression:
		return refuseFlags(t.cmd, "is for classes, and not for --task regression", "classes", "balance")
	case s.Classes != nil:
		s.Task = train.Classification
	}
	return nil
}

func parseTask(text string) (train.Task, error) {
	if task := train.Task(text); task == train.Classification || task == train.Regression {
		return task, nil
	}
	return "", errors.New("want classification or regression")
}

func parseGaps(text string) (dataset.Gaps, error) {
	if gaps := dataset.Gaps(text); gaps == dataset.Mean || gaps == dataset.Drop || gaps == dataset.Refuse {
		return gaps, nil
	}
	return "", errors.New("want mean, drop or refuse")
}

func parseDecay(text string) (*float64, error) {
	decay, err := parseFinite(text)
	if err != nil || decay < 0 {
		return nil, errors.New("the weight decay must be a number of at least 0")
	}
	return &decay, nil
}
