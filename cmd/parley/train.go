package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/train"
	"github.com/parley-opt/parley/internal/text/numeral"
)

func newTrainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "train CSV...",
		Short: "Fit a model to tables that stay at their sites",
		Long: `Each file is one site's table. The sites agree on a model that predicts one
column from the others: a class, or a number. Only names and sums leave a site.

Cells may be numbers, yes and no, categories, or missing. A column is chosen by
its heading or by its number from 1, and several by a range such as 3-20.`,
		Example: `  parley train north.csv south.csv --label outcome --ignore id --save model.json
  parley train --role hub --listen 127.0.0.1:4222 --run clinics --agents 2 --save model.json
  parley train north.csv --role agent --nats 127.0.0.1:4222 --run clinics --block agent1`,
	}
	t := &trainer{cmd: cmd}
	t.addFlags()
	t.flags = addScenarioFlags(cmd)
	cmd.Flags().Lookup("tol").Usage = "accuracy, as a `DISTANCE` relative to the weights' scale (default 1e-4)"
	cmd.RunE = func(_ *cobra.Command, args []string) (err error) {
		t.files = slices.Concat(args, t.files)
		if err := t.checkFlags(); err != nil {
			return err
		}
		if t.saved, err = t.openSaved(t.flags); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, t.saved.close()) }()
		switch t.flags.role {
		case hubRole:
			return t.runHub()
		case agentRole:
			return t.runAgents()
		}
		return t.runTogether()
	}
	return cmd
}

// trainer is the command "train".
type trainer struct {
	cmd   *cobra.Command
	flags *scenarioFlags
	tableFlags
	settings train.Settings
	missing  dataset.Gaps
	// saved receives the model, unless it is nil.
	saved *output
}

func (t *trainer) runTogether() error {
	blocks := agentNames(max(t.agents, len(t.files)))
	sites, err := t.readSites(len(blocks))
	if err != nil {
		return err
	}
	profiles := make([]train.Profile, len(sites))
	for i, site := range sites {
		profiles[i] = site.Profile
	}
	study, err := t.plan(siteNames(blocks, t.files), profiles)
	if err != nil {
		return err
	}
	j, err := t.job(study, blocks, sites)
	if err != nil {
		return err
	}
	j.solve = parley.Solve
	return t.flags.run(t.cmd, j)
}

// siteNames adds to each block's name that of its file, where it has one of its own.
func siteNames(blocks, files []string) []string {
	names := slices.Clone(blocks)
	for i := range names {
		if len(files) == len(blocks) {
			names[i] += " (" + filepath.Base(files[i]) + ")"
		}
	}
	return names
}

// readSites gives so many sites a file each, or deals one file to all.
func (t *trainer) readSites(count int) (sites []*train.Site, err error) {
	if err := checkFileCount(len(t.files), count); err != nil {
		return nil, err
	}
	frames, err := dataset.ReadFrames(*t.csv, t.missing, t.files...)
	if err != nil {
		return nil, err
	}
	for _, frame := range frames {
		dealt, err := train.NewSites(frame, count/len(frames), t.settings.Task, t.train, t.flags.seed())
		if err != nil {
			return nil, err
		}
		sites = append(sites, dealt...)
	}
	return sites, nil
}

func (t *trainer) plan(names []string, profiles []train.Profile) (*train.Study, error) {
	study, err := train.NewStudy(names, profiles, t.settings)
	if err != nil {
		return nil, err
	}
	if found := len(study.Plan.Model.Features); t.features != 0 && t.features != found {
		return nil, fmt.Errorf("the tables have %s, and --features says %d", numeral.Of(found, "feature"), t.features)
	}
	return study, nil
}

// job lacks a way to solve. sites has nil for those of other processes.
func (t *trainer) job(study *train.Study, blocks []string, sites []*train.Site) (job, error) {
	p, err := study.Plan.Problem(blocks, sites, t.flags.seed())
	j := job{title: "training at " + numeral.Of(len(blocks), "site"), problem: p, inputs: t.files}
	if t.flags.override(j.settings).Method != parley.Paper {
		j.settings.Tol = train.Tol
	}
	j.conclude = func(result *parley.Result) (findings, error) {
		if len(result.SumBefore) == 0 || result.Status == parley.Failed {
			return findings{}, nil // The result says why there is no model.
		}
		outcome, err := study.Conclude(result)
		if err != nil {
			return findings{}, err
		}
		found := findings{metrics: outcome.Metrics, account: outcome.Account, coefficients: outcome.Coefficients, opaque: true}
		found.addSites(blocks, outcome.Card)
		err = found.save(t.saved, result, outcome.Model.Write)
		return found, err
	}
	return j, err
}
