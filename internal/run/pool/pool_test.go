package pool

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/parley-opt/parley/internal/local/blackbox"
	"github.com/parley-opt/parley/internal/numeric/lattice"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

var wide = problem.Block{Name: "b", Parallel: 64}

func requireCalls(t *testing.T, m *machine, want int64) {
	t.Helper()
	if got := m.calls.Load(); got != want {
		t.Errorf("%s began %d evaluations, want %d", m.Name, got, want)
	}
}

func TestAnIdleWorkerTakesTheNextPointAndASlowOneKeepsItsOwn(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		a := r.agent(wide, 0)
		slow, quick := r.machine("slow", 10*time.Minute), r.machine("quick", time.Minute)
		r.requireCensus(Census{Idle: 2})
		time.AfterFunc(9*time.Minute+30*time.Second, func() { r.requireCensus(Census{Busy: 1, Idle: 1}) })
		a.requireBatch(10, 10*time.Minute)
		requireCalls(t, slow, 1)
		requireCalls(t, quick, 9)
		r.requireLogged("silent", 0)
	})
}

func TestAWorkerTakesAsManyPointsAsItHasSeats(t *testing.T) {
	inRig(t, func(_ *testing.T, r *rig) {
		a := r.agent(problem.Block{Name: "b", Parallel: 3}, 0)
		r.machine("big", time.Minute, func(m *machine) { m.Seats = 4 })
		a.requireBatch(8, 2*time.Minute)
		r.requireLogged("has joined", 1)
		r.requireLogged("has parallel: 3", 1)
	})
}

func TestThePointOfAWorkerThatGoesIsDealtAgain(t *testing.T) {
	for name, end := range map[string]func(*machine){
		"fallen silent": func(m *machine) { m.cut.Store(true) },
		"has left":      func(m *machine) { m.stop() },
	} {
		inRig(t, func(t *testing.T, r *rig) {
			a := r.agent(wide, 0)
			first, second := r.machine("first", time.Minute), r.machine("second", time.Minute)
			time.AfterFunc(30*time.Second, func() { end(first) })
			a.requireBatch(1, 90*time.Second)
			requireCalls(t, second, 1)
			r.requireLogged(name, 1)
			r.requireCensus(Census{Idle: 1})
		})
	}
}

func TestALateAnswerCountsOnce(t *testing.T) {
	// The first worker is back before the second has finished the same point, or long after.
	for back, want := range map[time.Duration]time.Duration{50 * time.Second: time.Minute, 5 * time.Minute: 90 * time.Second} {
		inRig(t, func(t *testing.T, r *rig) {
			a := r.agent(wide, 0)
			first, second := r.machine("first", time.Minute), r.machine("second", time.Minute)
			time.AfterFunc(30*time.Second, func() { first.cut.Store(true) })
			time.AfterFunc(back, func() { first.cut.Store(false) })
			a.requireBatch(1, want)
			time.Sleep(back)
			a.requireBatch(4, 2*time.Minute)
			requireCalls(t, first, 3)
			requireCalls(t, second, 3)
		})
	}
}

func TestAnAgentThatWasCutOffLosesNoEvaluation(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		a := r.agent(wide, 0)
		m := r.machine("big", 10*time.Minute, func(m *machine) { m.Seats = 6 })
		time.AfterFunc(time.Minute, func() { a.cut.Store(true) })
		time.AfterFunc(2*time.Minute, func() { a.cut.Store(false) })
		a.requireBatch(3, 10*time.Minute)
		requireCalls(t, m, 3)
	})
}

func TestEachPointIsEvaluatedOnceOnABadNetwork(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		r.faults = &link.Faults{Latency: 50 * time.Millisecond, Loss: 0.05, Duplicate: 0.3, Random: rand.New(rand.NewPCG(1, 2))}
		a := r.agent(wide, 0)
		m := r.machine("big", time.Second, func(m *machine) { m.Seats = 8 })
		if errs, _ := a.batch(200); errs != nil {
			t.Error(errs)
		}
		requireCalls(t, m, 200)
	})
}

func TestWorkersOutliveTheirAgentAndEndWithTheRun(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		m := r.machine("early", time.Minute)
		first := r.agent(wide, 0)
		first.requireBatch(1, time.Minute)
		first.close()
		second := r.agent(wide, 0)
		second.requireBatch(1, time.Minute)
		second.Finish("converged")
		requireError(t, m.wait(), "ended the run: converged")
		requireError(t, r.machine("lost", 0, func(m *machine) { m.Wait, m.Trades[0].Block.Name = time.Minute, "c" }).wait(), `no word from the agent of block "c"`)
	})
}

func TestWithNoWorkerThePoolWaitsAndSaysSo(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		a := r.agent(wide, 10*time.Minute)
		errs, took := a.batch(2)
		if len(errs) != 2 || !errors.Is(errs[0], status.ErrHost) || took.Round(time.Minute) != 10*time.Minute {
			t.Fatalf("after %v: %v", took, errs)
		}
		r.requireLogged("waiting for workers", 1)
		time.AfterFunc(9*time.Minute, func() { r.machine("late", 11*time.Minute) })
		a.requireBatch(1, 20*time.Minute)
	})
}

func TestAfterTheTimeLimitOnlyNeededPointsBegin(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		a, m := r.agent(wide, 0), r.machine("only", time.Minute)
		time.AfterFunc(30*time.Second, func() { a.hurried.Store(true) })
		if errs, _ := a.batch(5); len(errs) != 4 || !errors.Is(errs[0], status.ErrNotStarted) {
			t.Errorf("the errors are %v", errs)
		}
		a.needed.Store(true)
		a.requireBatch(2, 2*time.Minute)
		m.stop()
		errs, _ := a.batch(1)
		requireError(t, errors.Join(errs...), "time limit has passed with no worker")
	})
}

func TestTheAgentsTimeoutRunsAtTheWorker(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		a := r.agent(problem.Block{Name: "b", Timeout: 90 * time.Second}, 0)
		quick := r.machine("quick", time.Minute)
		a.requireBatch(3, 3*time.Minute)
		quick.stop()
		r.machine("slow", time.Hour)
		errs, _ := a.batch(1)
		requireError(t, errors.Join(errs...), blackbox.TimeoutWords+"1m30s")
	})
}

func TestABrokenMachineFailsNoPoint(t *testing.T) {
	for _, fault := range []error{errors.New("no licence"), status.OfHost(errors.New("the disk is full"))} {
		inRig(t, func(t *testing.T, r *rig) {
			a := r.agent(wide, 0)
			broken := r.machine("broken", 0, func(m *machine) { m.fault = fault })
			r.machine("sound", time.Minute)
			a.requireBatch(5, 5*time.Minute)
			if errors.Is(fault, status.ErrHost) {
				requireError(t, broken.wait(), "disk is full")
			}
			r.requireLogged(fault.Error(), 1)
		})
	}
}

func TestAPointThatFailsEverywhereFails(t *testing.T) {
	for workers := 1; workers <= 3; workers++ {
		for _, fault := range []error{errors.New("no mesh"), fmt.Errorf("%w: no mesh", problem.ErrAbort)} {
			inRig(t, func(t *testing.T, r *rig) {
				a := r.agent(wide, 0)
				for k := range workers {
					r.machine(fmt.Sprint("m", k), time.Second, func(m *machine) { m.fault = fault })
				}
				errs, _ := a.batch(1)
				err := errors.Join(errs...)
				if requireError(t, err, "no mesh"); errors.Is(err, problem.ErrAbort) != errors.Is(fault, problem.ErrAbort) {
					t.Errorf("%v came as %v", fault, err)
				}
			})
		}
	}
}

func TestAWorkerOfTwoBlocksEvaluatesOnePointAtATime(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		agents := []*agent{r.agent(wide, 0), r.agent(problem.Block{Name: "c"}, 0)}
		m := r.machine("both", time.Minute, func(m *machine) {
			m.Trades = append(m.Trades, Trade{Block: &problem.Block{Name: "c", Objective: m.Trades[0].Block.Objective}, Shape: line()})
		})
		began := time.Now()
		var running sync.WaitGroup
		for _, a := range agents {
			running.Go(func() { a.batch(3) })
		}
		if running.Wait(); time.Since(began) != 6*time.Minute {
			t.Errorf("six points took %v", time.Since(began))
		}
		requireCalls(t, m, 6)
	})
}

func TestAnotherShapeIsRefusedAndAnotherProgramOnlyWarnedOf(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		a := r.agent(wide, 0)
		for words, change := range map[string]func(*Shape){
			`variable number 1 is "x" at the agent, and "y"`: func(s *Shape) { s.Variables[0] = "y" },
			"1 output at the agent, and 2":                   func(s *Shape) { s.Outputs = []string{"lift", "drag"} },
		} {
			requireError(t, r.machine("other", 0, func(m *machine) { change(&m.Trades[0].Shape) }).wait(), words)
		}
		r.machine("first", time.Minute, running("old"))
		r.machine("same", time.Minute, running("old"))
		r.machine("rebuilt", time.Minute, running("new"), func(m *machine) { m.Seats = 2 })
		r.requireLogged("programs or inputs differ", 2) // once at each end
		a.requireBatch(4, time.Minute)
	})
}

func TestAWorkerRunsNothingThatItsOwnFileRulesOut(t *testing.T) {
	for words, change := range map[string]func(*Shape){
		"the worker's own bounds are [1, +Inf]": func(s *Shape) { s.Lower[0] = 1 },
		"integer or values rules out":           func(s *Shape) { s.Lattice = lattice.Lattice{{Values: []float64{1, 2}}} },
	} {
		inRig(t, func(t *testing.T, r *rig) {
			a := r.agent(wide, 0)
			narrow := r.machine("narrow", 0, func(m *machine) { change(&m.Trades[0].Shape) })
			r.machine("wide", time.Minute)
			a.requireBatch(1, time.Minute)
			requireError(t, narrow.wait(), words)
			requireCalls(t, narrow, 0)
		})
	}
}

func FuzzFrames(f *testing.F) {
	for _, seed := range []frame{&offer{"name", 1, program("print"), line()}, &task{[]float64{1}, time.Second}, &result{failure: "no", changed: []int{1}}, &Census{1, 2, Mixed}, &contrast{"a", "b"}} {
		f.Add(encode(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		shape, o, point := line(), new(offer), new(task)
		for _, into := range []frame{o, point, new(result), new(Census), new(occupied), new(contrast)} {
			if decode(data, into) == nil && decode(encode(into), into) != nil {
				t.Errorf("%+v does not read back", into)
			}
		}
		if decode(data, o) == nil && shape.admit(&o.shape) == nil && o.shape.Variables[0] != "x" {
			t.Errorf("%+v was admitted", o)
		}
		if decode(data, point) == nil && shape.check(point.point) == nil && len(point.point) != 1 {
			t.Errorf("%+v passed", point)
		}
	})
}
