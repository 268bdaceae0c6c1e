package pool

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

// Worker describes a process that evaluates points.
type Worker struct {
	// Name must be fit for a subject. Many workers may have the same. Label is its own, for logs.
	Name, Label string
	Trades      []Trade
	// Seats is how many points it evaluates at once, over all its blocks.
	Seats int
	// Connect returns the transport of a seat, whose name is unique, to a block's agent.
	Connect func(block, seat string) (link.Transport, error)
	// Wait limits an agent's silence, unless it is 0.
	Wait      time.Duration
	Heartbeat time.Duration
	Logger    *slog.Logger
}

// Trade is a block that a worker evaluates.
type Trade struct {
	Block *problem.Block
	Shape Shape
	// Likeness stands for the block's program and inputs. Serve sets its owner.
	Likeness state.Likeness
}

// Serve evaluates points until ctx or any of its links ends, and returns why: a
// *link.StoppedError if an agent said so. The agents are told, and deal its points again.
func (w *Worker) Serve(ctx context.Context) error {
	w.Heartbeat = cmp.Or(w.Heartbeat, link.DefaultHeartbeat)
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var running sync.WaitGroup
	number := rand.Uint64()
	for k := range w.Seats {
		bench := newBench()
		for _, trade := range w.Trades {
			trade.Likeness.Owner = w.Label
			p := &post{Worker: w, trade: trade, bench: bench, running: &running, offer: offer{w.Name, number, trade.Likeness, trade.Shape}}
			running.Go(func() { stop(p.serve(ctx, fmt.Sprintf("%.*s-%08x-%d", longestName, w.Name, uint32(number), k))) })
		}
	}
	running.Wait()
	return context.Cause(ctx)
}

// bench is the room for one evaluation, which the posts of a seat share.
type bench struct {
	mutex    sync.Mutex
	occupied occupied
	// changed is closed, and replaced, when occupied changes.
	changed chan struct{}
}

func newBench() *bench { return &bench{changed: make(chan struct{})} }

// set reports whether the bench was otherwise.
func (b *bench) set(to occupied) bool {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.occupied == to {
		return false
	}
	close(b.changed)
	b.occupied, b.changed = to, make(chan struct{})
	return true
}

// leaves returns a channel that is closed once the bench is not as given.
func (b *bench) leaves(state occupied) <-chan struct{} {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.occupied == state {
		return b.changed
	}
	already := make(chan struct{})
	close(already)
	return already
}
