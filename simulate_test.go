package parley_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

func TestSeededFaultsCostOnlyTime(t *testing.T) {
	schedules := uint64(200)
	if testing.Short() {
		schedules = 20
	}
	var lost, duplicated, crashes, redone atomic.Int64
	var group errgroup.Group
	group.SetLimit(16) // The runs mostly wait.
	for seed := range schedules {
		group.Go(func() error {
			random := rand.New(rand.NewPCG(seed, 0))
			faults := parley.Faults{
				Latency: time.Duration(random.IntN(3)) * 200 * time.Microsecond,
				Loss:    0.2 * random.Float64(), Duplicate: 0.3 * random.Float64(), Crash: 0.15 * random.Float64(),
			}
			c := newChain(3)
			got, err := parley.Solve(t.Context(), c.Problem, parley.Settings{Seed: seed, Simulate: faults, SubjectPerBlock: seed%2 == 0})
			if err != nil {
				return fmt.Errorf("seed %d: %w", seed, err)
			}
			want, err := parley.Solve(t.Context(), newChain(3).Problem, parley.Settings{Seed: seed})
			if err == nil && bits(got) != bits(want) {
				t.Errorf("seed %d, %+v:\ngot  %s\nwant %s", seed, faults, bits(got), bits(want))
			}
			c.requireEachCallCounted(t, got)
			lost.Add(int64(got.Faults.Lost))
			duplicated.Add(int64(got.Faults.Duplicated))
			crashes.Add(int64(got.Faults.Crashes))
			redone.Add(int64(got.Faults.RoundsRedone))
			return err
		})
	}
	must(t, group.Wait())
	t.Logf("%d lost, %d duplicated, %d crashes, %d rounds redone", lost.Load(), duplicated.Load(), crashes.Load(), redone.Load())
	if min(lost.Load(), duplicated.Load(), crashes.Load(), redone.Load()) == 0 {
		t.Error("some kind of fault never happened")
	}
}

func TestARunGetsOnThoughItsSiteCrashesInEveryRound(t *testing.T) {
	result := solve(t, newChain(2).Problem, parley.Settings{Simulate: parley.Faults{Crash: 1}})
	requireSameBits(t, result, parley.Settings{})
	if result.Faults.Crashes != result.Rounds {
		t.Errorf("%d crashes in %d rounds", result.Faults.Crashes, result.Rounds)
	}
}

func TestLatencyShowsInTheDelay(t *testing.T) {
	const latency = 2 * time.Millisecond
	result := solve(t, newChain(2).Problem, parley.Settings{MaxRounds: 5, Simulate: parley.Faults{Latency: latency}})
	// A round takes two messages, and none takes less than half of the mean.
	if least := time.Duration(result.Rounds) * latency; result.Faults.Delay < least {
		t.Errorf("the delay is %v, want at least %v", result.Faults.Delay, least)
	}
}

// Crashes restore hub and agents from checkpoints at many moments, so this shows
// whether every method saves all of its state.
func TestEveryKindOfRunSurvivesCrashes(t *testing.T) {
	reshape := func(change func(value float64, x []float64) float64) func(*problem.Block) {
		return func(b *problem.Block) {
			objective := b.Objective
			b.Objective = func(ctx context.Context, x []float64) (float64, error) {
				value, err := objective(ctx, x)
				return change(value, x), err
			}
		}
	}
	kink := reshape(func(value float64, x []float64) float64 { return value + 3*math.Abs(x[0]-x[1]) })
	round := reshape(func(value float64, _ []float64) float64 { return math.Round(value*1e5) / 1e5 })
	wall := reshape(func(value float64, x []float64) float64 { return value + 0*math.Sqrt(0.6-x[1]) })
	for name, run := range map[string]struct {
		settings parley.Settings
		change   func(*problem.Block)
	}{
		"paper":           {parley.Settings{Method: parley.Paper}, func(*problem.Block) {}},
		"paper at a kink": {parley.Settings{Method: parley.Paper}, func(b *problem.Block) { kink(b); b.Nonsmooth = true }},
		"admm":            {parley.Settings{Method: parley.ADMM}, func(*problem.Block) {}},
		"admm at a kink":  {parley.Settings{Method: parley.ADMM}, kink},
		"admm at an edge": {parley.Settings{Method: parley.ADMM}, wall},
		"several starts":  {parley.Settings{Starts: 3}, func(*problem.Block) {}},
		"a budget":        {parley.Settings{MaxEvals: 15}, func(b *problem.Block) { b.Parallel = 3 }},
		"a declared kink": {change: func(b *problem.Block) { kink(b); b.Nonsmooth = true }},
		"a hidden kink":   {change: kink},
		"declared noise":  {change: func(b *problem.Block) { round(b); b.Noisy = true }},
		"hidden noise":    {change: round},
		"failed points":   {change: wall},
	} {
		t.Run(name, func(t *testing.T) {
			c := newChain(3)
			run.change(&c.Blocks[1])
			run.settings.MaxRounds = 100
			want := solve(t, c.Problem, run.settings)
			c.calls.Store(0)
			run.settings.Simulate.Crash = 0.5
			got := solve(t, c.Problem, run.settings)
			if c.requireEachCallCounted(t, got); bits(got) != bits(want) {
				t.Errorf("got  %s\nwant %s", bits(got), bits(want))
			}
		})
	}
}
