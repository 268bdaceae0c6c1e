package parley_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/problem"
)

// wing is one block with a pool. before, unless nil, runs at the start of each evaluation.
func wing(size int, before func(ctx context.Context)) *problem.Problem {
	return &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: size}},
		Blocks: []problem.Block{{
			Name: "cfd", Variables: []string{"x"}, Parallel: size, Pool: true,
			Objective: func(ctx context.Context, x []float64) (sum float64, _ error) {
				if before != nil {
					before(ctx)
				}
				for j, value := range x {
					bend := value - x[j/2]*x[j/2]
					sum += math.Cosh(value-0.5) + bend*bend
				}
				return sum, nil
			},
		}},
	}
}

// unstaffed is wing as its agent knows it.
func unstaffed(size int) *problem.Problem {
	p := wing(size, nil)
	p.Blocks[0].Objective = nil
	return p
}

func startSolve(t *testing.T, conn *nats.Conn, p *problem.Problem, wait time.Duration, settings parley.Settings) *process {
	return start(t, func(ctx context.Context) (*parley.Result, error) {
		return parley.SolveOn(ctx, conn, p, parley.Hub{Run: "run", Wait: wait}, settings)
	})
}

func startWorker(t *testing.T, conn *nats.Conn, p *problem.Problem) *process {
	return start(t, func(ctx context.Context) (*parley.Result, error) {
		return nil, parley.RunWorker(ctx, conn, p, parley.Worker{Run: "run"})
	})
}

// requireBitsWithoutPool waits for a run and its workers, and compares it with one that has no pool.
func requireBitsWithoutPool(t *testing.T, p *problem.Problem, run *process, workers ...*process) {
	t.Helper()
	must(t, run.wait())
	plain := *p
	plain.Blocks = slices.Clone(p.Blocks)
	plain.Blocks[0].Pool = false
	if got, want := bits(run.result), bits(solve(t, &plain, parley.Settings{})); got != want || !run.result.Status.Success() {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for _, worker := range workers {
		must(t, worker.wait())
	}
}

// muster returns an OnCensus, and a function that waits until it has counted so many workers.
func muster(t *testing.T, workers int) (onCensus func(parley.Census), await func()) {
	present := make(chan struct{})
	announce := sync.OnceFunc(func() { close(present) })
	return func(c parley.Census) {
			if c.Block == "cfd" && c.Busy+c.Idle == workers {
				announce()
			}
		}, func() {
			select {
			case <-present:
			case <-time.After(time.Minute):
				t.Errorf("no census has counted %d workers", workers)
			}
		}
}

func TestAPoolGivesTheSameBitsWhateverItsWorkers(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ workers, killed int }{{1, 0}, {8, 0}, {8, 3}} {
		t.Run(fmt.Sprintf("%d of %d killed", c.killed, c.workers), func(t *testing.T) {
			t.Parallel()
			server := listen(t)
			onCensus, mustered := muster(t, c.workers)
			run := startSolve(t, server.Conn(), unstaffed(8), 0, parley.Settings{OnCensus: onCensus})
			var calls atomic.Int64
			var workers []*process
			for range c.workers {
				conn := dial(t, server.URL())
				workers = append(workers, startWorker(t, conn, wing(8, func(ctx context.Context) {
					mustered()
					if call := int(calls.Add(1)); 4 <= call && call < 4+c.killed {
						conn.Close()
						<-ctx.Done()
					}
				})))
			}
			requireBitsWithoutPool(t, wing(8, nil), run)
			killed := len(slices.DeleteFunc(workers, func(w *process) bool { return w.wait() == nil }))
			if counted := run.result.Evaluations.Total; killed != c.killed || int(calls.Load()) != counted+killed {
				t.Errorf("%d workers were killed, and %d calls count as %d", killed, calls.Load(), counted)
			}
		})
	}
}

func TestAPoolOutlivesOneServerOfThree(t *testing.T) {
	t.Parallel()
	servers := cluster(t)
	onCensus, mustered := muster(t, 6)
	own := dial(t, servers[0].ClientURL())
	run := startSolve(t, own, unstaffed(8), 0, parley.Settings{OnCensus: onCensus})
	var calls atomic.Int64
	var workers []*process
	for k := range 6 {
		workers = append(workers, startWorker(t, dial(t, servers[k%3].ClientURL()), wing(8, func(context.Context) {
			if mustered(); calls.Add(1) == 14 {
				servers[0].Shutdown()
			}
		})))
	}
	requireBitsWithoutPool(t, wing(8, nil), run, workers...)
	if own.Stats().Reconnects == 0 {
		t.Error("the stopped server's client did not move")
	}
}

func TestAnAgentApartDealsOutputsAndFailuresAndTellsItsHub(t *testing.T) {
	t.Parallel()
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "k", Size: 2, Start: []float64{3}, Lower: []float64{0.01}, Scale: []problem.Scale{problem.Log}}},
		Minimize:  "sumsq(cfd.r)",
		Blocks: []problem.Block{{
			Name: "cfd", Variables: []string{"k"}, Parallel: 2, Pool: true, Outputs: []problem.Output{{Name: "r", Size: 2}, {Name: "unset"}},
			Function: func(_ context.Context, k, outputs []float64) error {
				if outputs[0], outputs[1] = k[0]*k[1]-2, k[0]-1; k[1] > 3 {
					return errors.New("no mesh")
				}
				return nil
			},
		}},
	}
	url := listen(t).URL()
	onCensus, mustered := muster(t, 2)
	others := []*process{
		startSite(t, dial(t, url), p, parley.Site{Run: "run"}), startWorker(t, dial(t, url), p), startWorker(t, dial(t, url), p),
	}
	conn := dial(t, url)
	hub := start(t, func(ctx context.Context) (*parley.Result, error) {
		return parley.RunHub(ctx, conn, p, parley.Hub{Run: "run"}, parley.Settings{OnCensus: onCensus, OnRound: func(parley.Round) bool {
			mustered()
			return true
		}})
	})
	requireBitsWithoutPool(t, p, hub, others...)
}

func TestADesertedRunStopsAndCarriesOnFromTheAgentsJournal(t *testing.T) {
	t.Parallel()
	server, settings := listen(t), parley.Settings{StateDir: t.TempDir()}
	var calls atomic.Int64
	leaving, leave := context.WithCancel(t.Context())
	defer leave()
	p := wing(8, func(context.Context) {
		if calls.Add(1) == 30 {
			leave()
		}
	})
	first := startSolve(t, server.Conn(), unstaffed(8), time.Second, settings)
	requireError(t, parley.RunWorker(leaving, server.Conn(), p, parley.Worker{Run: "run"}), "canceled")
	must(t, first.wait())
	if r := first.result; r.Status != parley.Failed || !strings.Contains(r.Message, "no worker has been heard from in 1s") || math.IsNaN(r.Objective) {
		t.Errorf("the run ended as %s at %g: %s", r.Status, r.Objective, r.Message)
	}
	second := startSolve(t, server.Conn(), unstaffed(8), 0, settings)
	requireBitsWithoutPool(t, wing(8, nil), second, startWorker(t, server.Conn(), p))
	if counted := second.result.Evaluations.Total; int(calls.Load()) != counted+1 {
		t.Errorf("%d calls count as %d", calls.Load(), counted)
	}
}

func TestAPointThatEndsEveryWorkerStopsTheRunWhichCanCarryOn(t *testing.T) {
	t.Parallel()
	conn, settings := listen(t).Conn(), parley.Settings{StateDir: t.TempDir()}
	serial := func(p *problem.Problem) *problem.Problem {
		p.Blocks[0].Parallel = 1
		return p
	}
	first := startSolve(t, conn, serial(unstaffed(2)), 0, settings)
	var calls atomic.Int64
	for range 4 {
		ctx, die := context.WithCancel(t.Context())
		p := wing(2, func(context.Context) {
			if calls.Add(1) > 5 {
				die()
			}
		})
		requireError(t, parley.RunWorker(ctx, conn, p, parley.Worker{Run: "run"}), "canceled")
		die()
	}
	must(t, first.wait())
	if r := first.result; r.Status != parley.Failed || !strings.Contains(r.Message, `4 workers of block "cfd" were lost in turn at the point`) {
		t.Errorf("the run ended as %s: %s", r.Status, r.Message)
	}
	second := startSolve(t, conn, serial(unstaffed(2)), 0, settings)
	requireBitsWithoutPool(t, serial(wing(2, nil)), second, startWorker(t, conn, wing(2, nil)))
}

func TestTheTimeLimitEndsAWaitForWorkers(t *testing.T) {
	t.Parallel()
	run := startSolve(t, listen(t).Conn(), unstaffed(2), 0, parley.Settings{TimeLimit: 100 * time.Millisecond})
	if must(t, run.wait()); run.result.Status != parley.TimeLimit {
		t.Errorf("the run ended as %s: %s", run.result.Status, run.result.Message)
	}
}

func TestWhatAPoolRefuses(t *testing.T) {
	t.Parallel()
	conn := listen(t).Conn()
	startSolve(t, conn, unstaffed(2), 0, parley.Settings{})
	_, alone := parley.Solve(t.Context(), wing(2, nil), parley.Settings{})
	work := func(p *problem.Problem, worker parley.Worker) error {
		return parley.RunWorker(t.Context(), conn, p, worker)
	}
	for words, err := range map[string]error{
		"call SolveOn":                    alone,
		"2 variables at the agent, and 3": work(wing(3, nil), parley.Worker{Run: "run"}),
		"no block to work for":            work(unstaffed(2), parley.Worker{Run: "run"}),
		"has no objective":                work(unstaffed(2), parley.Worker{Run: "run", Blocks: []string{"cfd"}}),
		"ASCII letters":                   work(wing(2, nil), parley.Worker{Run: "run", Name: "a.>"}),
		"points at once":                  work(wing(2, nil), parley.Worker{Run: "run", Workers: -1}),
	} {
		if requireError(t, err, words); !errors.Is(err, parley.ErrInvalid) {
			t.Errorf("%v is not ErrInvalid", err)
		}
	}
}

// BenchmarkPool reports how many times as fast as one worker many are, each on a connection of its
// own, on a block with as many variables. An evaluation sleeps.
func BenchmarkPool(b *testing.B) {
	for _, c := range []struct {
		workers, evaluations int
		noise                float64
	}{{8, 0, 0}, {8, 0, 1e-3}, {64, 1500, 0}} {
		b.Run(fmt.Sprintf("workers=%d/noise=%g", c.workers, c.noise), func(b *testing.B) {
			p := wing(c.workers, func(context.Context) { time.Sleep(20 * time.Millisecond) })
			exact := p.Blocks[0].Objective
			p.Blocks[0].Objective = func(ctx context.Context, x []float64) (float64, error) {
				value, err := exact(ctx, x)
				return value + c.noise*math.Sin(1e15*value), err
			}
			var one, many time.Duration
			for b.Loop() {
				one += timePool(b, p, 1, c.evaluations)
				many += timePool(b, p, c.workers, c.evaluations)
			}
			b.ReportMetric(one.Seconds()/many.Seconds(), "times-as-fast")
		})
	}
}

func timePool(b *testing.B, p *problem.Problem, workers, evaluations int) time.Duration {
	server, err := bus.Listen(bus.ServerConfig{Address: "127.0.0.1:0"})
	must(b, err)
	defer server.Close()
	var running sync.WaitGroup
	defer running.Wait()
	for range workers {
		conn, err := bus.Dial(b.Context(), bus.DialConfig{URL: server.URL()})
		must(b, err)
		running.Go(func() {
			defer conn.Close()
			if err := parley.RunWorker(b.Context(), conn, p, parley.Worker{Run: "run", Wait: time.Minute}); err != nil {
				b.Error(err)
			}
		})
	}
	result, err := parley.SolveOn(b.Context(), server.Conn(), p, parley.Hub{Run: "run"}, parley.Settings{MaxEvals: evaluations})
	must(b, err)
	return result.Elapsed
}
