package parley

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley/internal/run/coordinator"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/pool"
	"github.com/parley-opt/parley/internal/run/site"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

// Hub says where the hub of a run across processes meets its agents.
type Hub struct {
	// Run names the run, among others on the same server, in letters, digits, '-'
	// and '_'.
	Run string
	// Wait is how long a block may be without an agent before the run stops as
	// Failed. Zero means no limit.
	Wait time.Duration
	// Permit, if set, says whether a site may host a block.
	Permit func(site, block string) bool
}

// Site is a group of agents in one process.
type Site struct {
	// Run is the hub's Hub.Run.
	Run string
	// Name is the site's part of its subjects, and so what its credentials must
	// allow. Empty means a name made from the blocks'.
	Name string
	// Blocks names the blocks to host. Nil means all that have an Objective, a Function or a Pool.
	Blocks []string
	// Wait is how long the hub may be silent before the site gives up. Zero means
	// no limit.
	Wait time.Duration
	// The rest are as in Settings.
	Workers                 int
	StateDir                string
	Logger                  *slog.Logger
	Reuse                   []string
	RetryFailed, TrustEdits bool
}

// RunHub runs the hub of p alone, on the caller's connection, and returns as
// Solve does. It waits for an agent for each block, and calls no objective.
func RunHub(ctx context.Context, conn *nats.Conn, p *problem.Problem, hub Hub, settings Settings) (*Result, error) {
	r, err := newRun(p, settings)
	switch {
	case err != nil:
		return nil, err
	case settings.Simulate != Faults{}:
		return nil, invalid(errors.New("faults can be simulated only when hub and agents are in one process"))
	case conn == nil || hub.Wait < 0:
		return nil, invalid(errors.New("a hub needs a connection, and a wait that is not negative"))
	}
	port, err := subject.HubPort(conn, hub.Run)
	if err != nil {
		return nil, invalid(err)
	}
	if err := r.openState(state.Hub, nil); err != nil {
		return nil, err
	}
	defer r.config.Folder.Close()

	if slices.ContainsFunc(p.Blocks, hasPool) {
		censuses := subject.CensusPort(conn, hub.Run)
		if err := pool.HearCensuses(censuses, p.Blocks, r.takeCensus); err != nil {
			return nil, err
		}
		defer censuses.Close()
	}

	r.config.Apart, r.config.Wait, r.config.Permit = true, hub.Wait, hub.Permit
	r.config.CheckSum = func(sum []float64) error { return invalid(receiveAtHub(p, sum)) }
	report, err := coordinator.Run(ctx, port, r.config)
	return r.result(report), classify(err)
}

// receiveAtHub lets the blocks that stand in for the agents' refuse their sum.
func receiveAtHub(p *problem.Problem, sum []float64) error {
	for i := range p.Blocks {
		if b := &p.Blocks[i]; !hosted(b) && b.Statistics != nil && b.Statistics.Receive != nil {
			if err := b.Statistics.Receive(slices.Clone(sum)); err != nil {
				return err
			}
		}
	}
	return nil
}

// RunAgents runs some of p's agents on the caller's connection, and returns nil
// once the hub ends the run. Of the problem, p needs only those blocks and their
// variables.
func RunAgents(ctx context.Context, conn *nats.Conn, p *problem.Problem, agents Site) error {
	config, err := agents.config(p)
	if err != nil {
		return err
	}
	if conn == nil {
		return invalid(errors.New("agents need a connection"))
	}
	port, err := subject.SitePort(conn, agents.Run, config.Name)
	if err != nil {
		return invalid(err)
	}
	store := storage{agents.StateDir, agents.Reuse, agents.RetryFailed, agents.TrustEdits, config.Logger}
	config.Folder, err = store.open(state.Manifest{Role: state.Agents}, p, config.Layout, config.Blocks)
	if err != nil {
		return err
	}
	defer config.Folder.Close()

	censuses := subject.CensusPort(conn, agents.Run)
	tell := func(block string, c pool.Census) { c.Publish(censuses, block) }
	pools, err := venue{conn, agents.Run, agents.Wait}.open(p, config.Layout, config.Blocks, config.Folder, config.Logger, tell)
	if err != nil {
		return err
	}
	defer pools.close()
	config.StandIn = pools.standIn

	config.Logger.Info("calling for the hub", "run", agents.Run, "site", config.Name, "blocks", len(config.Blocks))
	err = site.Serve(ctx, port, config)
	pools.follow(err)
	if stopped, ok := errors.AsType[*link.StoppedError](err); ok && !stopped.Refused && !stopped.Aborted {
		config.Logger.Info("the run has ended", "status", stopped.Cause)
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return classify(err)
}

func (s Site) config(p *problem.Problem) (site.Config, error) {
	lowered, err := lower(p, (*problem.Problem).LowerBlocks)
	if err != nil {
		return site.Config{}, err
	}
	if s.Workers < 0 || s.Wait < 0 {
		return site.Config{}, invalid(errors.New("the number of workers and the wait must not be negative"))
	}
	blocks, err := chooseBlocks(p, s.Blocks, func(b *problem.Block) bool { return hosted(b) || b.Pool })
	if err == nil && len(blocks) == 0 {
		err = errors.New("the site has no block to host")
	}
	if err != nil {
		return site.Config{}, invalid(err)
	}
	return site.Config{
		Name: cmp.Or(s.Name, siteName(p, blocks)), Checkpoints: "agents",
		Problem: p, Layout: lowered, Blocks: blocks,
		Workers: cmp.Or(s.Workers, defaultWorkers(p, blocks)), Wait: s.Wait, Logger: orDiscard(s.Logger),
	}, requireObjectives(p, blocks)
}

// chooseBlocks returns, in the problem's order, the indices of the named blocks. If names is
// nil, it takes all that fit.
func chooseBlocks(p *problem.Problem, names []string, fits func(*problem.Block) bool) ([]int, error) {
	unseen := make(map[string]bool, len(names))
	for _, name := range names {
		unseen[name] = true
	}
	var blocks []int
	for i := range p.Blocks {
		if block := &p.Blocks[i]; unseen[block.Name] || names == nil && fits(block) {
			blocks = append(blocks, i)
			delete(unseen, block.Name)
		}
	}
	if k := slices.IndexFunc(names, func(name string) bool { return unseen[name] }); k >= 0 {
		return nil, fmt.Errorf("the problem has no block %q", names[k])
	}
	return blocks, nil
}

// siteName is a lone block's own name, where that can be part of a subject.
func siteName(p *problem.Problem, blocks []int) string {
	if name := p.Blocks[blocks[0]].Name; len(blocks) == 1 && subject.CheckName(name) == nil {
		return name
	}
	names := sha256.New()
	for _, i := range blocks {
		fmt.Fprintf(names, "%q", p.Blocks[i].Name)
	}
	return fmt.Sprintf("site-%x", names.Sum(nil)[:4])
}
