package hub_test

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

// The busiest block's limits are about a hundredth of the paper's counts. That
// on the critical path is what L-BFGS on differences in each block needs.
func TestThePapersProblemsAreCheap(t *testing.T) {
	if testing.Short() {
		t.Skip("takes several seconds")
	}
	constant := func(x float64) func(uint64) scenarios.Start {
		return func(uint64) scenarios.Start { return scenarios.Constant(x) }
	}
	for _, c := range []struct {
		name          string
		build         func(int, scenarios.Start) (*problem.Problem, error)
		sizes         []int
		start         func(seed uint64) scenarios.Start
		busiest, path int
	}{
		{"ARWHEAD from 0", scenarios.ARWHEAD, []int{1200, 50}, constant(0), 134, 222},
		{"ARWHEAD from random", scenarios.ARWHEAD, []int{1200, 50}, scenarios.Random, 222, 222},
		{"Rosenbrock from 0", scenarios.Rosenbrock, []int{500, 50}, constant(0), 857, 13_790},
		{"Rosenbrock from 0.1", scenarios.Rosenbrock, []int{500, 50}, constant(0.1), 857, 13_790},
		{"Rosenbrock from random", scenarios.Rosenbrock, []int{500, 50}, scenarios.Random, 857, 4725},
	} {
		for _, size := range c.sizes {
			for seed := range uint64(3) {
				t.Run(fmt.Sprintf("%s, size %d, seed %d", c.name, size, seed), func(t *testing.T) {
					t.Parallel()
					p, err := c.build(size, c.start(seed))
					if err != nil {
						t.Fatal(err)
					}
					r := solve(t, p, hub.Config{Seed: seed})
					if r.Status != hub.Converged || r.Objective > 1e-5 || r.progress.MaxEvaluations > c.busiest || r.progress.CriticalPath > c.path {
						t.Errorf("%s at %g, after %+v", r.Status, r.Objective, r.progress)
					}
				})
			}
		}
	}
}

// wideProblem is one block of n variables, whose least value is 0. It shows each
// point to observe, unless that is nil.
func wideProblem(n int, observe func(x []float64)) *problem.Problem {
	objective := func(_ context.Context, x []float64) (sum float64, _ error) {
		if observe != nil {
			observe(x)
		}
		for j := range x {
			link := x[j]*x[(j+1)%n] - 4
			sum += float64(1+j%5)*(x[j]-2)*(x[j]-2) + link*link/4
		}
		return sum, nil
	}
	return &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: n, Start: []float64{1}}},
		Blocks:    []problem.Block{{Name: "wide", Variables: []string{"x"}, Objective: objective}},
	}
}

func TestABlockOf100VariablesStepsEarlyAndConverges(t *testing.T) {
	const n = 100
	beforeStep, stepped := 0, false
	r := solve(t, wideProblem(n, func(x []float64) {
		if stepped = stepped || slices.Max(x) > 1.01; !stepped {
			beforeStep++
		}
	}), hub.Config{})
	if beforeStep > 2*n+5 || r.Status != hub.Converged || r.Objective > 1e-8 || r.progress.MaxEvaluations > 40*n {
		t.Errorf("%d evaluations before the first step; %s at %g after %d", beforeStep, r.Status, r.Objective, r.progress.MaxEvaluations)
	}
}

// The objective costs next to nothing, so this is the solver's own time.
func BenchmarkBlockOf100Variables(b *testing.B) {
	evaluations := 0
	for b.Loop() {
		evaluations += solve(b, wideProblem(100, nil), hub.Config{}).progress.TotalEvaluations
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(evaluations), "ms/evaluation")
}

// A Centre that follows a rejected trial is such a round, and holds a whole x̄ update.
func TestARoundWithNoEvaluationAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector, which runs the short tests, empties pools at random")
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	p, err := scenarios.Rosenbrock(30, scenarios.Constant(0.1))
	if err != nil {
		t.Fatal(err)
	}
	team := newTeam(t, p, hub.Config{Surrogate: problem.Differences})
	rounds := map[message.Task]int{}
	for !team.hub.Done() {
		before, task := team.hub.Progress(), team.hub.Terms()[0].Task
		allocations := allocationsOf(func() { team.round(t) })
		if after := team.hub.Progress(); after.TotalEvaluations == before.TotalEvaluations && (task == message.Centre || task == message.Try) && team.hub.Terms()[0].Task != message.Inspect {
			if rounds[task]++; allocations > 0 {
				t.Errorf("round %d allocates %d times", after.Rounds, allocations)
			}
		}
	}
	if rounds[message.Centre] < 10 {
		t.Errorf("too few rounds were free of evaluations: %v", rounds)
	}
}

func allocationsOf(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.Mallocs - before.Mallocs
}
