package parley

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/pool"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

// Worker is a process that evaluates points for blocks with a Pool.
type Worker struct {
	// Run is the hub's Hub.Run.
	Run string
	// Name, such as the machine's, shows in logs. It has letters, digits, '-'
	// and '_', and need not be unique. Empty means "worker".
	Name string
	// ID, such as the process's, follows Name in logs, to tell workers apart. Empty means a random one.
	ID string
	// Blocks names the blocks to work for. Nil means all that have a Pool, and an Objective or a Function.
	Blocks []string
	// Workers is how many points it evaluates at once. Zero means 1.
	Workers int
	// Wait is how long an agent may be silent before the worker gives up. Zero means no limit.
	Wait time.Duration
	// Logger receives the worker's log. Nil discards it.
	Logger *slog.Logger
}

// RunWorker evaluates points for some of p's blocks on the caller's connection, and returns
// nil once the run ends. Of the problem, p needs only those blocks and their variables. If ctx
// ends first, the points under way go to other workers.
func RunWorker(ctx context.Context, conn *nats.Conn, p *problem.Problem, worker Worker) error {
	lowered, err := lower(p, (*problem.Problem).LowerBlocks)
	if err != nil {
		return err
	}
	if err := worker.check(conn); err != nil {
		return invalid(err)
	}
	trades, err := worker.trades(p, lowered)
	if err != nil {
		return invalid(err)
	}
	name, id := cmp.Or(worker.Name, "worker"), cmp.Or(worker.ID, fmt.Sprintf("%08x", rand.Uint32()))
	w := pool.Worker{
		Name: name, Label: name + "[" + id + "]", Trades: trades, Seats: max(worker.Workers, 1),
		Connect: func(block, seat string) (link.Transport, error) {
			return subject.SeatPort(conn, worker.Run, block, seat)
		},
		Wait: worker.Wait, Logger: orDiscard(worker.Logger),
	}
	w.Logger.Info("calling for the agent", "run", worker.Run, "worker", w.Label, "blocks", len(trades))
	err = w.Serve(ctx)
	switch stopped, ok := errors.AsType[*link.StoppedError](err); {
	case ok && stopped.Refused:
		return invalid(errors.New("the agent refused this worker: " + stopped.Cause))
	case ok && !stopped.Aborted:
		w.Logger.Info("the run has ended", "status", stopped.Cause)
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return classify(err)
}

func (w Worker) check(conn *nats.Conn) error {
	switch {
	case conn == nil || w.Wait < 0:
		return errors.New("a worker needs a connection, and a wait that is not negative")
	case w.Workers < 0 || w.Workers > pool.MostSeats:
		return fmt.Errorf("a worker takes from 1 to %d points at once, not %d", pool.MostSeats, w.Workers)
	}
	return cmp.Or(subject.CheckName(w.Run), subject.CheckName(cmp.Or(w.Name, w.Run)))
}

func (w Worker) trades(p *problem.Problem, l *layout.Layout) ([]pool.Trade, error) {
	blocks, err := chooseBlocks(p, w.Blocks, func(b *problem.Block) bool { return b.Pool && hosted(b) })
	if err != nil {
		return nil, err
	}
	if len(blocks) == 0 {
		return nil, errors.New("the worker has no block to work for")
	}
	described := state.Describe(p, l, blocks)
	if err := state.Fingerprint(described, p, blocks); err != nil {
		return nil, err
	}
	trades := make([]pool.Trade, len(blocks))
	for k, i := range blocks {
		if !hosted(&p.Blocks[i]) {
			return nil, fmt.Errorf("block %q has no objective, so its worker cannot run here", p.Blocks[i].Name)
		}
		trades[k] = pool.Trade{Block: &p.Blocks[i], Shape: pool.ShapeOf(l, i), Likeness: described[k].Likeness()}
	}
	return trades, nil
}
