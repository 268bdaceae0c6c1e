package parley

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley/internal/run/coordinator"
	"github.com/parley-opt/parley/internal/run/link"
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
	// Blocks names the blocks to host. Nil means all that have an Objective or a Function.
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

	config.Logger.Info("calling for the hub", "run", agents.Run, "site", config.Name, "blocks", len(config.Blocks))
	err = site.Serve(ctx, port, config)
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
	blocks, err := s.choose(p)
	if err != nil {
		return site.Config{}, invalid(err)
	}
	return site.Config{
		Name: cmp.Or(s.Name, siteName(p, blocks)), Checkpoints: "agents",
		Problem: p, Layout: lowered, Blocks: blocks,
		Workers: cmp.Or(s.Workers, runtime.GOMAXPROCS(0)), Wait: s.Wait, Logger: orDiscard(s.Logger),
	}, requireObjectives(p, blocks)
}

// choose returns the indices of the site's blocks, in the problem's order.
func (s Site) choose(p *problem.Problem) ([]int, error) {
	unseen := make(map[string]bool, len(s.Blocks))
	for _, name := range s.Blocks {
		unseen[name] = true
	}
	var blocks []int
	for i := range p.Blocks {
		if block := &p.Blocks[i]; unseen[block.Name] || s.Blocks == nil && hosted(block) {
			blocks = append(blocks, i)
			delete(unseen, block.Name)
		}
	}
	if k := slices.IndexFunc(s.Blocks, func(name string) bool { return unseen[name] }); k >= 0 {
		return nil, fmt.Errorf("the problem has no block %q", s.Blocks[k])
	}
	if len(blocks) == 0 {
		return nil, errors.New("the site has no block to host")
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
