package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/train"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/meeting"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

// introduction is what a site sends to the meeting before the run. The agreement is a train.Plan.
type introduction struct {
	Profile train.Profile `json:"profile"`
	// Given has the flags that are on the site's command line, and Reading the values of all its readingFlags.
	Given   map[string]string `json:"given"`
	Reading map[string]string `json:"reading"`
}

func (t *trainer) runHub() error {
	connection, blocks := &t.flags.connection, agentNames(t.agents)
	standIn := new(problem.Problem)
	for _, name := range blocks {
		standIn.Blocks = append(standIn.Blocks, problem.Block{Name: name})
	}
	hub, keys, err := connection.prepareHub(t.cmd, standIn)
	if err != nil {
		return err
	}
	screen := newConsole(t.cmd.ErrOrStderr(), t.flags.quiet)
	ctx, release := interruptible(t.cmd.Context(), screen, nil)
	release = sync.OnceFunc(release)
	defer release()
	conn, hangUp, err := connection.connect(ctx, keys, screen.logger())
	if err != nil {
		return classify(err)
	}
	defer hangUp()
	port, err := subject.HubPort(conn, hub.Run)
	if err != nil {
		return err
	}
	var study *train.Study
	chair := meeting.Chair{Blocks: blocks, Permit: hub.Permit, Wait: hub.Wait, Logger: screen.logger()}
	chair.Agree = func(introductions []json.RawMessage) (agreement []byte, err error) {
		if study, err = t.planApart(blocks, introductions); err != nil {
			return nil, badInputError{err}
		}
		return json.Marshal(&study.Plan)
	}
	adjourn, err := chair.Open(ctx, port.Aside())
	if err != nil {
		return classify(err)
	}
	defer adjourn()
	release() // The run handles signals itself.

	j, err := t.job(study, blocks, make([]*train.Site, len(blocks)))
	if err != nil {
		return err
	}
	j.solve = func(ctx context.Context, p *problem.Problem, settings parley.Settings) (*parley.Result, error) {
		return parley.RunHub(ctx, conn, p, hub, settings)
	}
	return t.flags.run(t.cmd, j)
}

func (t *trainer) planApart(blocks []string, introductions []json.RawMessage) (*train.Study, error) {
	profiles := make([]train.Profile, len(blocks))
	// A choice of columns that every agent has made too leaves the hub nothing to do.
	ours, unmade := t.givenFlags(), map[string]bool{}
	for i, data := range introductions {
		var in introduction
		if err := json.Unmarshal(data, &in); err != nil {
			return nil, fmt.Errorf("%s: its account of its table is malformed: %w", blocks[i], err)
		}
		if err := t.checkIntroduction(blocks[i], &in); err != nil {
			return nil, err
		}
		profiles[i] = in.Profile
		for name, value := range ours {
			unmade[name] = unmade[name] || in.Given[name] != value
		}
	}
	if unmade["columns"] {
		t.settings.Columns = t.csv.Columns
	}
	if unmade["ignore"] {
		t.settings.Ignore = t.csv.Ignore
	}
	if unmade["categorical"] {
		t.settings.Categorical = t.csv.Categorical
	}
	return t.plan(blocks, profiles)
}

func (t *trainer) runAgents() error {
	connection := &t.flags.connection
	if t.agents == 0 && connection.blocks.names == nil {
		return errors.New("--agents N is missing: a shard needs the number of sites")
	}
	blocks := connection.blocks.names
	if t.agents > 0 {
		hosted, err := t.flags.hosted(agentNames(t.agents))
		if err != nil {
			return err
		}
		blocks = hostedNames(agentNames(t.agents), hosted)
	}
	sites, err := t.readSites(len(blocks))
	if err != nil {
		return err
	}
	guest := meeting.Guest{Site: cmp.Or(connection.site, blocks[0]), Introductions: meeting.Introductions{}, Wait: connection.wait}
	for i, site := range sites {
		if guest.Introductions[blocks[i]], err = json.Marshal(introduction{site.Profile, t.givenFlags(), t.readingFlags()}); err != nil {
			return err
		}
	}
	own := agentOptions{settings: t.flags.override(parley.Settings{}), quiet: t.flags.quiet}
	return connection.serve(t.cmd, own, func(ctx context.Context, conn *nats.Conn, site parley.Site) error {
		site.Name, site.Blocks = guest.Site, blocks
		port, err := subject.SitePort(conn, site.Run, site.Name)
		if err != nil {
			return badInputError{err}
		}
		site.Logger.Info("introducing the table to the hub", "run", site.Run, "site", site.Name)
		err = guest.Attend(ctx, port.Aside(), func(ctx context.Context, agreement []byte) error {
			p, err := agreedProblem(agreement, blocks, sites)
			if err != nil {
				return err
			}
			return parley.RunAgents(ctx, conn, p, site)
		})
		if stopped, ok := errors.AsType[*link.StoppedError](err); ok && stopped.Refused {
			return badInputError{err}
		}
		return err
	})
}

func hostedNames(names []string, hosted []bool) (chosen []string) {
	for i, here := range hosted {
		if here {
			chosen = append(chosen, names[i])
		}
	}
	return chosen
}

// agreedProblem states the hub's plan for the sites that have the given blocks.
func agreedProblem(agreement []byte, blocks []string, sites []*train.Site) (*problem.Problem, error) {
	var plan train.Plan
	if err := json.Unmarshal(agreement, &plan); err != nil {
		return nil, fmt.Errorf("the hub's plan is malformed: %w", err)
	}
	names := agentNames(len(plan.Columns))
	all := make([]*train.Site, len(names))
	for i, name := range names {
		if k := slices.Index(blocks, name); k >= 0 {
			all[i] = sites[k]
		}
	}
	return plan.Problem(names, all, 0)
}
