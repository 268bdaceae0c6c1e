// Package pool has one block's points evaluated by workers in other processes. The agent's
// side, a Pool, stands in for the black box, so counts and the journal stay with the agent,
// and nothing that happens to a worker reaches the method.
//
// A worker has a seat for each point that it can take at once. The pool deals to idle seats
// itself, over a link in which it is the hub and each seat a site: a NATS queue group would
// deal at random, to busy members too, and would not tell of one that dies.
package pool

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// Config describes the agent's side of a pool.
type Config struct {
	Block *problem.Block
	Shape Shape
	// Likeness is what the agent's machine has of the program, which may be nothing.
	Likeness state.Likeness
	// Folder keeps the provenance of the block's values.
	Folder *state.Folder
	// Wait limits the time without any worker, unless it is 0.
	Wait time.Duration
	// OnCensus is called when the census changes, and once a heartbeat.
	OnCensus  func(Census)
	Heartbeat time.Duration
	Logger    *slog.Logger
}

// DesertedError says that the pool has given up waiting for a worker.
type DesertedError struct {
	Block string
	// Waited is Config.Wait, or 0 if it was the time limit that passed.
	Waited time.Duration
}

func (e *DesertedError) Error() string {
	if e.Waited == 0 {
		return fmt.Sprintf("the time limit has passed with no worker for block %q", e.Block)
	}
	return fmt.Sprintf("no worker has been heard from in %v for block %q", e.Waited, e.Block)
}

// Pool deals one block's points to its workers.
type Pool struct {
	config Config
	opened time.Time
	link   *link.Hub
	halt   context.CancelFunc
	// ended is closed once the dealer has returned err.
	ended      chan struct{}
	err        error
	censusOwed *atomic.Bool

	mutex     sync.Mutex
	submitted []*job
}

// job is a point that the agent is waiting for. All but done is the dealer's.
type job struct {
	point   []float64
	request []byte
	// hurried says whether the time limit has passed. Only a needed point is begun after that.
	hurried func() bool
	needed  bool
	// abandoned is closed if the agent stops waiting, and done gets the one outcome.
	abandoned <-chan struct{}
	done      chan outcome

	// holders are the seats that have it. There are several if some fell silent.
	holders []*seat
	// suspect, if set, has failed at it, with failure, and is not believed.
	suspect *worker
	failure error
	// departed names the workers that left while they had it. toll counts those and the silent holders.
	departed    []string
	toll        int
	pausedUntil time.Time
}

type outcome struct {
	values []float64
	err    error
}

// Open starts taking workers in. The caller must Close the pool.
func Open(transport link.Transport, config Config) (*Pool, error) {
	config.Heartbeat, config.Logger = cmp.Or(config.Heartbeat, link.DefaultHeartbeat), config.Logger.With("block", config.Block.Name)
	end, err := link.NewHub(transport, link.Config{Heartbeat: config.Heartbeat, Patient: true, Logger: config.Logger})
	if err != nil {
		return nil, err
	}
	config.Likeness.Owner = "the agent's copy"
	ctx, halt := context.WithCancel(context.Background())
	p := &Pool{config: config, opened: time.Now(), link: end, halt: halt, ended: make(chan struct{})}
	d := newDealer(config, end)
	p.censusOwed = &d.censusOwed
	go func() {
		defer close(p.ended)
		p.err = d.run(ctx, p.take)
	}()
	return p, nil
}

// StandIn returns the block with the workers as its function, which any number of goroutines
// may call. Once hurried, that returns status.ErrNotStarted for a point that no worker has
// begun, unless it is needed. It wraps status.ErrHost around a fault of the pool.
func (p *Pool) StandIn(hurried, needed func() bool) *problem.Block {
	// A hub has just come, and may be done before the next census.
	p.censusOwed.Store(true)
	p.link.Wake()
	b := *p.config.Block
	function := func(ctx context.Context, x, values []float64) error {
		request := encode(&task{x, p.config.Block.Timeout})
		return p.await(ctx, &job{point: slices.Clone(x), request: request, hurried: hurried, needed: needed()}, values)
	}
	if b.Timeout = 0; len(b.Outputs) > 0 {
		b.Function = function
		return &b
	}
	b.Objective = func(ctx context.Context, x []float64) (float64, error) {
		var value [1]float64
		err := function(ctx, x, value[:])
		return value[0], err
	}
	return &b
}

// await sets values to a worker's, or returns the black box's error.
func (p *Pool) await(ctx context.Context, j *job, values []float64) error {
	j.abandoned, j.done = ctx.Done(), make(chan outcome, 1)
	p.mutex.Lock()
	p.submitted = append(p.submitted, j)
	p.mutex.Unlock()
	p.link.Wake()
	select {
	case result := <-j.done:
		copy(values, result.values)
		return result.err
	case <-p.ended:
		return status.OfHost(p.err)
	case <-ctx.Done():
		p.link.Wake()
		return ctx.Err()
	}
}

func (p *Pool) take() []*job {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	jobs := p.submitted
	p.submitted = nil
	return jobs
}

func (p *Pool) stop() {
	p.halt()
	<-p.ended
}

// gather gives workers that were started in time a moment to turn up, or a very
// short run would leave them waiting.
func (p *Pool) gather() { time.Sleep(gatheringBeats*p.config.Heartbeat - time.Since(p.opened)) }

// Finish tells the workers that the run has ended with a status, and waits until they have heard.
func (p *Pool) Finish(status string) {
	p.stop()
	p.gather()
	p.link.Finish(status, false)
}

// Abort is Finish for a run that ends in an error.
func (p *Pool) Abort(cause error) {
	p.stop()
	p.gather()
	p.link.Abort(cause)
}

// Close falls silent. Workers that have not been told of an end wait for another agent.
func (p *Pool) Close() {
	p.stop()
	p.link.Close()
}
