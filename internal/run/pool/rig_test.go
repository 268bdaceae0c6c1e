package pool

import (
	"bytes"
	"context"
	"log/slog"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

// rig is a network in memory, so that hours of a pool's life pass on a test's own clock.
type rig struct {
	t      *testing.T
	faults *link.Faults
	// folder and likeness are those of every agent.
	folder   *state.Folder
	likeness state.Likeness

	mutex   sync.Mutex
	inboxes map[address]chan envelope
	log     strings.Builder
	census  Census
}

// address is a seat's, or the agent's if seat is empty.
type address struct{ block, seat string }

type envelope struct {
	seat string
	data []byte
}

func inRig(t *testing.T, test func(t *testing.T, r *rig)) {
	synctest.Test(t, func(t *testing.T) {
		t.Cleanup(func() { time.Sleep(time.Minute) }) // for delayed packets
		test(t, &rig{t: t, folder: state.InMemory(), inboxes: map[address]chan envelope{}})
	})
}

type port struct {
	*rig
	address
	cut    *atomic.Bool
	closed chan struct{}
}

func (r *rig) port(at address, cut *atomic.Bool) link.Transport {
	p := port{r, at, cut, make(chan struct{})}
	if r.faults != nil {
		return r.faults.Wrap(p)
	}
	return p
}

func (p port) Open(receive func(string, []byte)) error {
	inbox := make(chan envelope, 1024)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.inboxes[p.address] = inbox
	go func() {
		for {
			select {
			case e := <-inbox:
				if !p.cut.Load() {
					receive(e.seat, e.data)
				}
			case <-p.closed:
				return
			}
		}
	}()
	return nil
}

func (p port) Send(seat string, data []byte) {
	to := address{block: p.block}
	if p.seat == "" {
		to.seat = seat
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if inbox := p.inboxes[to]; !p.cut.Load() && len(inbox) < cap(inbox) {
		inbox <- envelope{seat, bytes.Clone(data)}
	}
}

func (port) MaxPayload() int { return 1 << 20 }
func (port) Err() error      { return nil }
func (p port) Close()        { close(p.closed) }

func (r *rig) Write(line []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.log.Write(line)
}

func (r *rig) logger() *slog.Logger { return slog.New(slog.NewTextHandler(r, nil)) }

func (r *rig) requireLogged(words string, times int) {
	r.t.Helper()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if got := strings.Count(r.log.String(), words); got != times {
		r.t.Errorf("the log says %q %d times, want %d:\n%s", words, got, times, &r.log)
	}
}

func (r *rig) requireCensus(want Census) {
	r.t.Helper()
	synctest.Wait()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.census != want {
		r.t.Errorf("the census is %+v, want %+v", r.census, want)
	}
}

func line() Shape {
	return Shape{Variables: []string{"x"}, Outputs: []string{"value"}, Lower: []float64{math.Inf(-1)}, Upper: []float64{math.Inf(1)}}
}

// agent is a pool, with the block that stands in for its workers.
type agent struct {
	*Pool
	t                    *testing.T
	block                *problem.Block
	cut, hurried, needed atomic.Bool
	close                func()
}

func (r *rig) agent(block problem.Block, wait time.Duration) *agent {
	a := &agent{t: r.t}
	var err error
	a.Pool, err = Open(r.port(address{block: block.Name}, &a.cut), Config{
		Block: &block, Shape: line(), Wait: wait, Folder: r.folder, Likeness: r.likeness, Logger: r.logger(),
		OnCensus: func(c Census) {
			r.mutex.Lock()
			defer r.mutex.Unlock()
			r.census = c
		},
	})
	if err != nil {
		r.t.Fatal(err)
	}
	a.block, a.close = a.StandIn(a.hurried.Load, a.needed.Load), sync.OnceFunc(a.Close)
	r.t.Cleanup(a.close)
	return a
}

// batch evaluates at 0, 1 and so on, all at once. It returns the errors, and demands
// that every other point has its own value.
func (a *agent) batch(points int) (errs []error, took time.Duration) {
	began, all := time.Now(), make([]error, points)
	var running sync.WaitGroup
	for k := range points {
		running.Go(func() {
			var value float64
			if value, all[k] = a.block.Objective(a.t.Context(), []float64{float64(k)}); all[k] == nil && value != float64(k*k) {
				a.t.Errorf("the value at %d is %g", k, value)
			}
		})
	}
	running.Wait()
	for _, err := range all {
		if err != nil {
			errs = append(errs, err)
		}
	}
	return errs, time.Since(began)
}

// requireBatch demands that a batch succeeds, in the time given or a few heartbeats more.
func (a *agent) requireBatch(points int, want time.Duration) {
	a.t.Helper()
	if errs, took := a.batch(points); errs != nil || took < want || took > want+20*link.DefaultHeartbeat {
		a.t.Errorf("the batch took %v, want %v; its errors are %v", took, want, errs)
	}
}

// machine is a worker that squares a number, in a given time.
type machine struct {
	Worker
	calls atomic.Int64
	cut   atomic.Bool
	// fault, if set, is what each evaluation ends with.
	fault error
	// during, if set, runs at the start of each.
	during func(x float64)
	stop   context.CancelFunc
	done   chan struct{}
	err    error
}

// machine returns once the worker has had time to join.
func (r *rig) machine(name string, takes time.Duration, changes ...func(*machine)) *machine {
	m := &machine{done: make(chan struct{})}
	square := func(ctx context.Context, x []float64) (float64, error) {
		if m.calls.Add(1); m.during != nil {
			m.during(x[0])
		}
		select {
		case <-time.After(takes):
			return x[0] * x[0], m.fault
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
	m.Worker = Worker{
		Name: name, Label: name, Seats: 1, Logger: r.logger(),
		Trades:  []Trade{{Block: &problem.Block{Name: "b", Objective: square}, Shape: line()}},
		Connect: func(block, seat string) (link.Transport, error) { return r.port(address{block, seat}, &m.cut), nil },
	}
	for _, change := range changes {
		change(m)
	}
	ctx, stop := context.WithCancel(r.t.Context())
	m.stop = stop
	go func() {
		defer close(m.done)
		m.err = m.Serve(ctx)
	}()
	r.t.Cleanup(func() { <-m.done })
	time.Sleep(time.Second)
	return m
}

func (m *machine) wait() error {
	<-m.done
	return m.err
}

func requireError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("the error is %v, want one that says %q", err, words)
	}
}
