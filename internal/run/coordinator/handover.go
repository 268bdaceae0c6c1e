package coordinator

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/handover"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
)

// samePath reports whether every release takes the same path, so that a run of an
// earlier one can be replayed.
func (c *coordinator) samePath() bool { return c.Hub.Paper != nil }

// inherit finds where the run begins, if an earlier release began it. That rests only
// on what that release stored, so it is the same after any crash.
func (c *coordinator) inherit() error {
	if c.Folder == nil {
		return nil
	}
	edition, data, err := c.Folder.LoadEarlier(checkpointName)
	if edition == 0 || err != nil && !errors.Is(err, state.ErrUnusable) {
		return err
	}
	run := c.blankRun()
	if read := readers[edition]; read != nil && data != nil {
		in := codec.Reader(data)
		if stored := read(in, c.Layout, c.samePath()); in.Err() == nil {
			run = c.reopen(stored)
		} else {
			err = state.ErrUnusable
		}
	}
	if err != nil {
		c.Logger.Warn("passing over an earlier release's checkpoint; the journals still supply its evaluations", "cause", err)
	}
	if over := len(run.Point) == 0; over || !c.samePath() {
		c.inherited = &run
	}
	return nil
}

// blankRun is a run that has not left its start.
func (c *coordinator) blankRun() handover.Run {
	run := handover.Run{Point: c.Layout.Start, Objective: math.NaN(), Random: *random.New(c.Hub.Seed, "")}
	for _, block := range c.Layout.Blocks {
		run.Blocks = append(run.Blocks, handover.Block{Nonsmooth: block.Nonsmooth})
	}
	return run
}

// reopen takes up a start again, if the run had ended and the settings now ask for more.
func (c *coordinator) reopen(stored storedRun) handover.Run {
	run := stored.Run
	if len(run.Point) > 0 {
		return run
	}
	k := len(run.Ended) - 1
	switch last := &run.Ended[k]; {
	case c.limitHolds(&run, last):
		return run
	case last.Status.Resumable():
	case stored.tol == c.Hub.Tol:
		return run
	default:
		for other := range run.Ended {
			if cmp.Less(-run.Ended[k].Objective, -run.Ended[other].Objective) { // NaN compares lowest
				k = other
			}
		}
	}
	run.Point, run.Objective = run.Ended[k].Point, run.Ended[k].Objective
	run.Ended = slices.Delete(run.Ended, k, k+1)
	return run
}

// limitHolds reports whether what stopped a run would stop it again at once. A limit
// must leave room for more than the final evaluation.
func (c *coordinator) limitHolds(run *handover.Run, last *handover.Finding) bool {
	switch last.Status {
	case hub.MaxEvals:
		return c.Hub.MaxEvals > 0 && run.Busiest+1 >= c.Hub.MaxEvals
	case hub.MaxRounds:
		return c.Hub.MaxRounds > 0 && run.Rounds+1 >= c.Hub.MaxRounds
	case hub.TargetReached:
		return c.Hub.Target != nil && last.Objective <= *c.Hub.Target
	default:
		return false
	}
}

// rewind puts the hub at the beginning of the run, or of this release's part of it.
func (c *coordinator) rewind() {
	c.hub, c.committed = hub.New(c.Layout, c.Hub), payload.Checkpoint{}
	if c.inherited != nil {
		c.hub.Code(c.inherited.Checkpoint())
	}
}

// wantsSamples reports whether the hub is about to begin from a point that earlier
// evaluations may better. They do not say which start an evaluation belongs to, so they
// serve only in the first.
func (c *coordinator) wantsSamples() bool {
	switch {
	case c.committed != payload.Checkpoint{} || c.Folder == nil:
		return false
	case c.inherited != nil:
		return len(c.inherited.Ended) == 0
	}
	return !c.samePath() && !c.Hub.Warm
}

// awaitSamples moves the inherited point to the best one that the journals hold. They may
// be ahead of the checkpoint, and the release that wrote it may have left its best point.
func (c *coordinator) awaitSamples(ctx context.Context) error {
	samples := make([]handover.Samples, len(c.Layout.Blocks))
	err := c.await(ctx, func(m *member, in *codec.Codec) error {
		for _, i := range m.blocks {
			var given payload.Samples
			given.Code(in, len(c.Layout.Blocks[i].Entries), c.Layout.Blocks[i].Count())
			samples[i] = handover.Samples{Points: given.Points, Values: given.Values}
		}
		return nil
	})
	if err != nil || !slices.ContainsFunc(samples, func(s handover.Samples) bool { return len(s.Points) > 0 }) {
		return err
	}
	run := c.inherited
	if run == nil {
		run = new(c.blankRun())
	}
	x, objective := handover.Best(c.Layout, samples, run.Point)
	if x == nil && c.inherited == nil {
		x = handover.Latest(c.Layout, samples, run.Point)
	}
	if x != nil && !(objective >= run.Objective) {
		for j := range x {
			x[j] = min(max(x[j], c.Layout.Lower[j]), c.Layout.Upper[j])
		}
		if c.inherited == nil {
			run.Fall, run.Safest = handover.Fall(c.Layout, samples, x, objective), handover.Safest(c.Layout, samples, x)
		}
		run.Point, run.Objective, c.inherited = x, objective, run
		c.rewind()
	}
	return nil
}
