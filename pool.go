package parley

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/pool"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

// Census counts the live workers of a block with a Pool. One that takes several points at
// once counts so many times, and is busy also while it works for another block.
type Census struct {
	Block      string
	Busy, Idle int
}

// SolveOn is Solve for a problem in which some blocks have a Pool. Their workers, which
// call RunWorker, join through the caller's connection under the name hub.Run. A block that
// is without any for longer than hub.Wait stops the run as Failed. hub.Permit is not used.
func SolveOn(ctx context.Context, conn *nats.Conn, p *problem.Problem, hub Hub, settings Settings) (*Result, error) {
	if conn == nil || hub.Wait < 0 {
		return nil, invalid(errors.New("a pool needs a connection, and a wait that is not negative"))
	}
	return solve(ctx, p, settings, venue{conn: conn, run: hub.Run, wait: hub.Wait})
}

// venue is where agents meet their workers.
type venue struct {
	conn *nats.Conn
	run  string
	wait time.Duration
}

// pools holds, by the block's name, the agent's side of each pool in this process.
type pools map[string]*pool.Pool

// open starts a pool for each of the blocks that asks for one. The folder may be nil.
// The caller must close them.
func (v venue) open(p *problem.Problem, l *layout.Layout, blocks []int, folder *state.Folder, logger *slog.Logger, tell func(string, pool.Census)) (pools, error) {
	opened := pools{}
	for _, i := range blocks {
		b := &p.Blocks[i]
		if !b.Pool {
			continue
		}
		port, err := subject.PoolPort(v.conn, v.run, b.Name)
		if err != nil {
			return nil, invalid(err)
		}
		one, err := pool.Open(port, pool.Config{
			Block: b, Shape: pool.ShapeOf(l, i), Wait: v.wait, Logger: logger,
			Likeness: likenessHere(p, l, i), Folder: cmp.Or(folder, state.InMemory()),
			OnCensus: func(c pool.Census) { tell(b.Name, c) },
		})
		if err != nil {
			opened.close()
			return nil, err
		}
		opened[b.Name] = one
	}
	return opened, nil
}

// likenessHere leaves out inputs that it cannot read, since an agent needs none.
func likenessHere(p *problem.Problem, l *layout.Layout, block int) state.Likeness {
	described := state.Describe(p, l, []int{block})
	if state.Fingerprint(described, p, []int{block}) != nil {
		described[0].Inputs = nil
	}
	if !hosted(&p.Blocks[block]) {
		described[0].Source = "" // A command that cannot run here is no copy of anything.
	}
	return described[0].Likeness()
}

func (ps pools) standIn(b *problem.Block, hurried, needed func() bool) *problem.Block {
	return ps[b.Name].StandIn(hurried, needed)
}

// finish tells all workers that the run is over: in an error, if that is not nil.
func (ps pools) finish(status string, err error) {
	var telling sync.WaitGroup
	for _, one := range ps {
		telling.Go(func() {
			if err != nil {
				one.Abort(err)
			} else {
				one.Finish(status)
			}
		})
	}
	telling.Wait()
}

// follow passes on the end of a site, if that is the end of the run. After any other, the
// workers wait for the next agent.
func (ps pools) follow(end error) {
	switch stopped, ok := errors.AsType[*link.StoppedError](end); {
	case ok && stopped.Aborted:
		ps.finish("", errors.New(stopped.Cause))
	case ok && !stopped.Refused:
		ps.finish(stopped.Cause, nil)
	case errors.Is(end, problem.ErrAbort):
		ps.finish("", end)
	}
}

func (ps pools) close() {
	for _, one := range ps {
		one.Close()
	}
}

func hasPool(b problem.Block) bool { return b.Pool }

// defaultWorkers is one for each core, and one for each block that only waits for its pool.
func defaultWorkers(p *problem.Problem, blocks []int) int {
	workers := runtime.GOMAXPROCS(0)
	for _, i := range blocks {
		if p.Blocks[i].Pool {
			workers++
		}
	}
	return workers
}

// require refuses a run that no worker could ever join.
func (v venue) require(p *problem.Problem) error {
	if k := slices.IndexFunc(p.Blocks, hasPool); k >= 0 && v.conn == nil {
		return invalid(fmt.Errorf("block %q has a Pool, and no worker can reach Solve: call SolveOn", p.Blocks[k].Name))
	}
	return nil
}

// desertion returns the status and the message of a run that has given up on its workers.
func (r *run) desertion(cause *pool.DesertedError) (hub.Status, string) {
	if cause.Waited == 0 {
		return hub.TimeLimit, r.poolStopMessage(cause)
	}
	return hub.Failed, r.poolStopMessage(cause)
}

func (r *run) poolStopMessage(cause error) string {
	advice := "The same command carries on from here."
	if r.settings.StateDir == "" {
		advice = "With a state folder, a run can carry on after this."
	}
	return fmt.Sprintf("The run has stopped, since %v. %s", cause, advice)
}
