package coordinator

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/message"
)

// checkpointDue leaves the last checkpoint in place until a replay has reached it.
func (c *coordinator) checkpointDue() bool {
	return c.Folder != nil && (c.hub.Done() || !c.trail.replaying() && (c.departed || !time.Now().Before(c.nextCheckpoint)))
}

// checkpoint has every site save its agents, and then commits by saving the hub.
func (c *coordinator) checkpoint(ctx context.Context) error {
	began := time.Now()
	next := payload.Checkpoint{Serial: c.committed.Serial + 1, Nonce: rand.Uint64() | 1}
	for _, m := range c.roster.order {
		next.Code(c.begin(m))
		c.ask(m, link.Save)
	}
	out := codec.Writer(nil)
	next.Code(out)
	out.Float(&c.Hub.Tol)
	if c.hub.Code(out); c.Apart {
		c.trail.code(out)
	}
	if err := c.await(ctx, nil); err != nil {
		return err
	}
	if err := c.Folder.Save(checkpointName, out.Data()); err != nil {
		return err
	}
	c.committed, c.departed = next, false
	// The rounds after a checkpoint cannot be replayed if a noisy block loses its journal.
	if !c.Apart || !slices.ContainsFunc(c.Layout.Blocks, func(b layout.Block) bool { return b.Noisy }) {
		c.nextCheckpoint = time.Now().Add(workPerCheckpoint * time.Since(began))
	}
	return nil
}

// restore puts the hub back at the last checkpoint, or at the start if there is none
// that it can use.
func (c *coordinator) restore() error {
	c.moved, c.trail = false, trail{}
	if c.rewind(); c.Folder == nil {
		return nil
	}
	data, err := c.Folder.Load(checkpointName)
	if data != nil {
		err = c.decode(codec.Reader(data))
	}
	if errors.Is(err, state.ErrUnusable) || errors.Is(err, errOtherTolerance) {
		c.trail = trail{}
		c.beginAgain(err)
		return nil
	}
	return err
}

var errOtherTolerance = errors.New("the tolerance has changed")

func (c *coordinator) decode(in *codec.Codec) error {
	var tol float64
	c.committed.Code(in)
	if in.Float(&tol); tol != c.Hub.Tol {
		return errOtherTolerance
	}
	c.hub = hub.New(c.Layout, c.Hub)
	if c.hub.Code(in); c.Apart {
		c.trail.code(in)
	}
	if payload.End(in) != nil {
		return state.ErrUnusable
	}
	return nil
}

func (c *coordinator) beginAgain(cause error) {
	c.Logger.Warn("replaying the run from its start; only evaluations that no journal holds are made again", "cause", cause)
	c.trail.next = 0
	c.rewind()
}

// setUp puts the hub and every site at the last checkpoint that all of them hold.
func (c *coordinator) setUp(ctx context.Context) error {
	if c.moved {
		if err := c.restore(); err != nil {
			return err
		}
	}
	from := c.committed
	if c.hub.Done() {
		from = payload.Checkpoint{} // A run that has ended asks nothing of its agents.
	}
	err := c.sendSetups(ctx, from)
	if lost := c.roster.forgetful(); err == nil && len(lost) > 0 {
		return c.makeUpFor(ctx, lost)
	}
	if rounds := c.hub.Progress().Rounds; err == nil && rounds > 0 && c.frontier == 0 {
		c.Logger.Info("carrying on from a checkpoint", "round", rounds)
	}
	return err
}

// makeUpFor sets up the run without the checkpoints that some sites have lost.
func (c *coordinator) makeUpFor(ctx context.Context, lost []*member) error {
	cause := fmt.Errorf("a site has lost its state: %s", lost[0].peer.Name())
	if !c.departed {
		c.beginAgain(cause)
		return c.sendSetups(ctx, c.committed)
	}
	c.Logger.Warn("the replay gives other values, as a noisy block does; carrying on from the latest point instead", "cause", cause)
	c.moved = true
	for _, m := range lost {
		setup := c.setupOf(m, payload.Checkpoint{})
		for place, i := range m.blocks {
			setup.Spent[place] = c.hub.Replace(i)
		}
		c.sendSetup(m, &setup)
	}
	return c.await(ctx, nil)
}

func (c *coordinator) sendSetups(ctx context.Context, from payload.Checkpoint) error {
	for _, m := range c.roster.order {
		setup := c.setupOf(m, from)
		c.sendSetup(m, &setup)
	}
	if c.wantsSamples() {
		return c.awaitSamples(ctx)
	}
	return c.await(ctx, nil)
}

func (c *coordinator) sendSetup(m *member, setup *payload.Setup) {
	m.restoring, m.forgetful = setup.From != payload.Checkpoint{}, false
	setup.Code(c.begin(m))
	c.ask(m, link.Setup)
}

func (c *coordinator) setupOf(m *member, from payload.Checkpoint) payload.Setup {
	setup := payload.Setup{
		Run: c.Run, From: from, Replay: c.samePath(), WantSamples: c.wantsSamples(),
		Blocks: make([]message.Setup, len(m.blocks)), Spent: make([]message.Account, len(m.blocks)),
	}
	for place, i := range m.blocks {
		setup.Scales = append(setup.Scales, c.Layout.AsStated().Scales.Of(&c.Layout.Blocks[i]))
		if setup.Blocks[place] = c.hub.Setup(i); c.inherited != nil {
			setup.Spent[place] = c.inherited.Blocks[i].Account
		}
	}
	return setup
}
