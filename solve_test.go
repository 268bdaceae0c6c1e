package parley_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

func TestWorkersAndSubjectsDoNotChangeTheBits(t *testing.T) {
	for _, base := range []parley.Settings{{Seed: 3}, {Method: parley.Paper, MaxRounds: 30}} {
		for _, workers := range []int{1, 2, 8} {
			for _, perBlock := range []bool{false, true} {
				settings := base
				settings.Workers, settings.SubjectPerBlock = workers, perBlock
				c := newChain(12)
				result := solve(t, c.Problem, settings)
				c.requireEachCallCounted(t, result)
				requireSameBits(t, result, base)
			}
		}
	}
}

func TestWorkersIsHowManyBlocksWorkAtOnce(t *testing.T) {
	const workers = 5
	for _, perBlock := range []bool{false, true} {
		var busy atomic.Int64
		var together sync.WaitGroup
		together.Add(workers)
		c := newChain(3 * workers)
		c.before = func(_ context.Context, _ int, call int64) error {
			defer busy.Add(-1)
			if n := busy.Add(1); n > workers {
				t.Errorf("%d blocks are at work", n)
			}
			if call <= workers { // With fewer workers, this would never end.
				together.Done()
				together.Wait()
			}
			return nil
		}
		solve(t, c.Problem, parley.Settings{Workers: workers, SubjectPerBlock: perBlock, MaxRounds: 4})
	}
}

func TestCancellingStopsTheRunAndLeaksNothing(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	for _, at := range []int64{0, 1, 20} {
		ctx, cancel := context.WithCancelCause(t.Context())
		c := newChain(4)
		c.before = func(ctx context.Context, _ int, call int64) error {
			if call < at {
				return nil
			}
			cancel(errors.New("the caller's own cause"))
			<-ctx.Done()
			return ctx.Err()
		}
		if at == 0 {
			cancel(nil)
		}
		result, err := parley.Solve(ctx, c.Problem, parley.Settings{Workers: 2})
		if !errors.Is(err, context.Canceled) || result == nil {
			t.Fatalf("at call %d: got %v and %v", at, result, err)
		}
		if result.Status != parley.Interrupted || at == 0 && !math.IsNaN(result.Objective) || len(result.Variables["x"]) != 5 {
			t.Errorf("at call %d the result is %+v", at, result)
		}
		if calls := c.calls.Load(); calls > at+1 {
			t.Errorf("%d calls were made, though the run was cancelled at call %d", calls, at)
		}
		cancel(nil)
	}
}

func TestOnRoundSeesEachRoundAndCanStopTheRun(t *testing.T) {
	var seen []int
	result := solve(t, newChain(3).Problem, parley.Settings{OnRound: func(r parley.Round) bool {
		seen = append(seen, r.Number)
		return r.Number < 3
	}})
	if result.Status != parley.Interrupted || !slices.Equal(seen, []int{1, 2, 3}) {
		t.Errorf("the run ended %s, after rounds %v", result.Status, seen)
	}
}

func TestAPanicOrAnAbortIsAnErrorThatNamesTheBlock(t *testing.T) {
	licence := fmt.Errorf("%w: no licence", problem.ErrAbort)
	for words, fault := range map[string]func() error{
		"out of cheese": func() error { panic("out of cheese") },
		"no licence":    func() error { return licence },
	} {
		c := newChain(3)
		c.before = func(ctx context.Context, block int, _ int64) error {
			if block == 1 {
				return fault()
			}
			<-ctx.Done() // The other blocks must not be waited out.
			return ctx.Err()
		}
		result, err := parley.Solve(t.Context(), c.Problem, parley.Settings{Workers: 3})
		requireError(t, err, `block "b1"`)
		requireError(t, err, words)
		if result != nil || errors.Is(err, parley.ErrInvalid) || errors.Is(err, licence) != (words == "no licence") {
			t.Errorf("got %v and %v", result, err)
		}
	}
}

func TestBadInputMatchesErrInvalid(t *testing.T) {
	nan := math.NaN()
	for words, spoil := range map[string]func(*problem.Problem, *parley.Settings){
		"tolerance":           func(_ *problem.Problem, s *parley.Settings) { s.Tol = nan },
		"target":              func(_ *problem.Problem, s *parley.Settings) { s.Target = &nan },
		"auto, admm or paper": func(_ *problem.Problem, s *parley.Settings) { s.Method = "newton" },
		"workers":             func(_ *problem.Problem, s *parley.Settings) { s.Workers = -1 },
		"omega":               func(_ *problem.Problem, s *parley.Settings) { s.Paper.Omega = 1 },
		"a1 must be above":    func(_ *problem.Problem, s *parley.Settings) { s.Paper.A1 = 1 },
		"a2 must be above":    func(_ *problem.Problem, s *parley.Settings) { s.Paper.A2 = 0.5 },
		"loss":                func(_ *problem.Problem, s *parley.Settings) { s.Simulate.Loss = 1 },
		`"b1" has no obj`:     func(p *problem.Problem, _ *parley.Settings) { p.Blocks[1].Objective = nil },
		"nowhere":             func(p *problem.Problem, _ *parley.Settings) { p.Blocks[0].Variables = []string{"nowhere"} },
	} {
		p, settings := newChain(2).Problem, parley.Settings{}
		spoil(p, &settings)
		_, err := parley.Solve(t.Context(), p, settings)
		if requireError(t, err, words); !errors.Is(err, parley.ErrInvalid) {
			t.Errorf("%v does not match ErrInvalid", err)
		}
	}
}

func TestStatisticsAreSummedInBlockOrderAndSharedFirst(t *testing.T) {
	c := newChain(7)
	received := make([][]float64, len(c.Blocks))
	for i := range c.Blocks {
		c.Blocks[i].Statistics.Receive = func(sum []float64) error { received[i] = sum; return nil }
	}
	before := []float64{7, 0}
	for i := range 7 {
		before[1] += 1 / float64(i+3)
	}
	c.before = func(_ context.Context, block int, _ int64) error {
		if !slices.Equal(received[block], before) {
			return fmt.Errorf("%w: it has received %v", problem.ErrAbort, received[block])
		}
		return nil
	}
	result := solve(t, c.Problem, parley.Settings{SubjectPerBlock: true})
	after := 0.0
	for _, x := range result.Variables["x"][:7] {
		after += x
	}
	if !slices.Equal(result.SumBefore, before) || !slices.Equal(result.SumAfter, []float64{after}) {
		t.Errorf("the sums are %v and %v, want %v and %v", result.SumBefore, result.SumAfter, before, after)
	}
}

func TestBadStatisticsNameTheBlock(t *testing.T) {
	for words, before := range map[string]func(context.Context) ([]float64, error){
		"not finite":   func(context.Context) ([]float64, error) { return []float64{1, math.NaN()}, nil }, //nolint:unparam // The type is that of Statistics.Before.
		"gave 3":       func(context.Context) ([]float64, error) { return []float64{1, 2, 3}, nil },
		"panic: empty": func(context.Context) ([]float64, error) { panic("empty") },
	} {
		c := newChain(2)
		c.Blocks[1].Statistics.Before = before
		_, err := parley.Solve(t.Context(), c.Problem, parley.Settings{})
		requireError(t, err, `block "b1"`)
		requireError(t, err, words)
	}
}

// wideBlock is slow, and its first model alone takes over 200 evaluations.
func wideBlock(calls *atomic.Int64, pause time.Duration) *problem.Problem {
	return &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: 200}},
		Blocks: []problem.Block{{Name: "wide", Variables: []string{"x"}, Objective: func(_ context.Context, x []float64) (float64, error) {
			calls.Add(1)
			time.Sleep(pause)
			return math.Cosh(x[0] - x[1] - 1), nil
		}}},
	}
}

func TestTheTimeLimitCutsARoundShort(t *testing.T) {
	var calls atomic.Int64
	result := solve(t, wideBlock(&calls, 50*time.Millisecond), parley.Settings{TimeLimit: 200 * time.Millisecond})
	if result.Status != parley.TimeLimit || math.IsNaN(result.Objective) {
		t.Errorf("the run ended %s, at %v", result.Status, result.Objective)
	}
	if n := int(calls.Load()); n >= 200 || n != result.Evaluations.Total {
		t.Errorf("%d calls were made, and %d counted", n, result.Evaluations.Total)
	}
}
