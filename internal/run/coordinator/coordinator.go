// Package coordinator runs a hub's state machine against real sites. It adds what
// the state machine knows nothing of: who hosts which block, time, and crashes.
//
// There is one way to recover, whichever process was lost: all go back to the last
// checkpoint, and the rounds since are replayed. They come out the same, so the
// sites' journals supply every value that has been paid for. If a site has lost its
// journal too, all go back to the start. Should that replay not come out the same, the
// run carries on from the checkpoint after all, with new agents at that site.
package coordinator

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/handover"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// Config describes a run from the hub's side.
type Config struct {
	Layout *layout.Layout
	Hub    hub.Config
	// Folder may be nil if no process of the run can crash alone.
	Folder *state.Folder
	Run    state.Run
	// Deadline, unless zero, is when the time limit ends.
	Deadline time.Time
	// Apart says that the sites are other processes. Their comings and goings are
	// then logged, and they are told when the run ends.
	Apart bool
	// Wait, unless 0, is how long a block may be without an agent.
	Wait time.Duration
	// Permit may be nil, and OnRound too. OnRound returns false to interrupt the run.
	Permit  func(site, block string) bool
	OnRound func(hub.Progress) bool
	// CheckSum, if set, may refuse the sum of the statistics before the first round.
	CheckSum  func(sum []float64) error
	Heartbeat time.Duration
	Logger    *slog.Logger
}

// Report is the result of a run.
type Report struct {
	hub.Outcome
	Progress      hub.Progress
	Before, After Statistics
	// RoundsRedone counts the rounds replayed after crashes. Working is the time that
	// the hub and each round's slowest site spent on the others.
	RoundsRedone int
	Working      time.Duration
}

// errRegroup says that a site was lost or replaced, so that all must go back.
var errRegroup = errors.New("the sites have changed")

// abandonedError ends a run without the agents, and so without a final evaluation.
type abandonedError struct {
	status  hub.Status
	message string
}

func (a *abandonedError) Error() string { return a.message }

type coordinator struct {
	Config
	link   *link.Hub
	roster roster
	hub    *hub.Hub
	// inherited, if set, is where an earlier release, or earlier evaluations, have the run begin.
	inherited *handover.Run
	// moved says that hub has left the last checkpoint, which is named by committed.
	moved          bool
	committed      payload.Checkpoint
	nextCheckpoint time.Time
	// trail is kept only if the sites are apart. departed says that a replay has left it
	// since the last checkpoint.
	trail    trail
	departed bool
	// frontier is the highest round that this process has finished.
	frontier int
	stopper  stopper
	report   Report

	replies []message.Reply
	// pending counts the open requests. slowest is the round's longest work.
	pending int
	slowest time.Duration
	// unsendable is why a request was not sent, which ends the run.
	unsendable error
	// coder is kept here so that a round allocates none.
	coder codec.Codec
}

// Run runs the hub to its end. If ctx ends first, it returns the Report so far
// together with the context's error.
func Run(ctx context.Context, transport link.Transport, config Config) (*Report, error) {
	end, err := link.NewHub(transport, link.Config{Heartbeat: config.Heartbeat, Logger: config.Logger})
	if err != nil {
		return nil, err
	}
	defer end.Close()
	c := &coordinator{Config: config, link: end, replies: make([]message.Reply, len(config.Layout.Blocks))}
	c.stopper.cancelled, c.Hub.Stopper = ctx.Done(), &c.stopper
	c.roster = newRoster(&c.Config, end)
	if !config.Deadline.IsZero() {
		defer time.AfterFunc(time.Until(config.Deadline), func() {
			c.stopper.expired.Store(true)
			end.Hurry()
		}).Stop()
	}

	report, err := c.conclude(ctx, c.run(ctx))
	if errors.Is(err, problem.ErrAbort) || report != nil && report.Status == hub.Interrupted {
		end.Urge()
	}
	switch {
	case !config.Apart:
	case report != nil:
		end.Finish(string(report.Status), report.Status == hub.Infeasible)
	default:
		end.Abort(err)
	}
	return report, err
}

func (c *coordinator) run(ctx context.Context) error {
	if err := errors.Join(c.inherit(), c.restore()); err != nil {
		return err
	}
	if c.hub.Done() && c.hub.Progress().Rounds == 0 {
		return nil // The constraints contradict each other, which takes no agent to see.
	}
	for {
		if err := c.attempt(ctx); !errors.Is(err, errRegroup) {
			return err
		}
	}
}

// attempt takes the run from the last checkpoint to its end, unless a site is lost.
func (c *coordinator) attempt(ctx context.Context) (err error) {
	if err = c.gather(ctx); err != nil {
		return err
	}
	if err = c.setUp(ctx); err != nil {
		return err
	}
	if c.report.Before, err = c.sum(ctx, nil); err != nil {
		return err
	}
	if err = c.share(ctx, c.report.Before.Sum); err != nil {
		return err
	}
	if err = c.iterate(ctx); err != nil {
		return err
	}
	if outcome := c.hub.Outcome(); outcome.Status != hub.Interrupted && outcome.Status != hub.Failed {
		c.report.After, err = c.sum(ctx, outcome.Point)
	}
	return err
}

func (c *coordinator) iterate(ctx context.Context) error {
	// A time limit falls at no fixed point of the run, so nothing after it is saved.
	// A run that carries on then takes the path of one that was never stopped.
	windingDown := false
	for !c.hub.Done() {
		c.moved = true
		if c.Apart && !windingDown && !c.trail.follow(c.hub.Terms()) {
			c.departed = true
			return errRegroup
		}
		if err := c.exchange(ctx); err != nil {
			return err
		}
		late := !windingDown && c.stopper.expired.Load()
		c.stopper.heeded = false
		if cutShort := late && c.anyExhausted(); !cutShort && !c.update() {
			c.hub.Stop(hub.Interrupted)
			return nil
		} else if c.stopper.heeded {
			windingDown = true
		} else if cutShort || late && c.hub.Progress().Rounds >= c.frontier {
			c.hub.Stop(hub.TimeLimit)
			windingDown = true
		}
		if !windingDown && c.checkpointDue() {
			if err := c.checkpoint(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// update ends a round, and reports whether the caller lets the run go on.
func (c *coordinator) update() bool {
	began := time.Now()
	c.hub.Update(c.replies)
	progress := c.hub.Progress()
	if progress.Rounds <= c.frontier {
		c.report.RoundsRedone++
		return true
	}
	c.frontier = progress.Rounds
	proceed := c.OnRound == nil || c.OnRound(progress)
	c.report.Working += c.slowest + time.Since(began)
	return proceed || c.hub.Done()
}

func (c *coordinator) anyExhausted() bool {
	for i, terms := range c.hub.Terms() {
		if terms.Task != message.Idle && c.replies[i].Outcome == message.Exhausted {
			return true
		}
	}
	return false
}

// conclude makes the report for the way in which the run ended.
func (c *coordinator) conclude(ctx context.Context, err error) (*Report, error) {
	var early *abandonedError
	switch {
	case err == nil && c.hub.Outcome().Status == hub.Interrupted:
		err = ctx.Err()
	case err == nil:
	case errors.As(err, &early) && c.hub.Done():
		c.Logger.Warn("the run had ended, and its result stands without the agents", "cause", early)
		early, err = nil, nil
	case errors.As(err, &early):
		err = nil
	case errors.Is(err, ctx.Err()) && c.hub.Done():
		early = &abandonedError{hub.Interrupted, "The run was interrupted as it was ending."}
	case !errors.Is(err, ctx.Err()):
		return nil, err
	}
	c.hub.Stop(hub.Interrupted)
	c.report.Outcome, c.report.Progress = c.hub.Outcome(), c.hub.Progress()
	if early != nil {
		c.report.Status, c.report.Message = early.status, early.message
	}
	return &c.report, err
}
