package coordinator

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/message"
)

func (c *coordinator) checkpointDue() bool {
	return c.Folder != nil && (c.hub.Done() || !time.Now().Before(c.nextCheckpoint))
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
	c.hub.Code(out)
	if err := c.await(ctx, nil); err != nil {
		return err
	}
	if err := c.Folder.Save(checkpointName, out.Data()); err != nil {
		return err
	}
	c.committed = next
	c.nextCheckpoint = time.Now().Add(workPerCheckpoint * time.Since(began))
	return nil
}

// restore puts the hub back at the last checkpoint, or at the start if there is none
// that it can use.
func (c *coordinator) restore() error {
	c.moved = false
	if c.rewind(); c.Folder == nil {
		return nil
	}
	data, err := c.Folder.Load(checkpointName)
	if data != nil {
		err = c.decode(codec.Reader(data))
	}
	if errors.Is(err, state.ErrUnusable) || errors.Is(err, errOtherTolerance) {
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
	if c.hub.Code(in); payload.End(in) != nil {
		return state.ErrUnusable
	}
	return nil
}

func (c *coordinator) beginAgain(cause error) {
	c.Logger.Warn("replaying the run from its start; only evaluations that no journal holds are made again", "cause", cause)
	c.rewind()
}

// setUp puts the hub and every site at the last checkpoint that all of them hold.
func (c *coordinator) setUp(ctx context.Context) error {
	if c.moved {
		if err := c.restore(); err != nil {
			return err
		}
	}
	err := c.sendSetups(ctx)
	if errors.Is(err, errForgotten) {
		c.beginAgain(err)
		err = c.sendSetups(ctx)
	}
	if rounds := c.hub.Progress().Rounds; err == nil && rounds > 0 && c.frontier == 0 {
		c.Logger.Info("carrying on from a checkpoint", "round", rounds)
	}
	return err
}

func (c *coordinator) sendSetups(ctx context.Context) error {
	for _, m := range c.roster.order {
		setup := payload.Setup{
			Run: c.Run, From: c.committed, Replay: c.samePath(), WantSamples: c.wantsSamples(),
			Blocks: make([]message.Setup, len(m.blocks)), Spent: make([]message.Account, len(m.blocks)),
		}
		for place, i := range m.blocks {
			setup.Scales = append(setup.Scales, c.Layout.AsStated().Scales.Of(&c.Layout.Blocks[i]))
			if setup.Blocks[place] = c.hub.Setup(i); c.inherited != nil {
				setup.Spent[place] = c.inherited.Blocks[i].Account
			}
		}
		setup.Code(c.begin(m))
		c.ask(m, link.Setup)
	}
	if c.wantsSamples() {
		return c.awaitSamples(ctx)
	}
	return c.await(ctx, nil)
}
