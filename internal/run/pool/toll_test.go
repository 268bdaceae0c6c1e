package pool

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/parley-opt/parley/internal/status"
)

var deaths = []func(*machine){
	func(m *machine) { m.cut.Store(true) },
	func(m *machine) { m.stop() },
}

// dyingAtZero has a machine end when it is dealt that point.
func dyingAtZero(die func(*machine)) func(*machine) {
	return func(m *machine) {
		m.during = func(x float64) {
			if x == 0 {
				die(m)
			}
		}
	}
}

func TestAPointThatKillsEveryWorkerStopsThePool(t *testing.T) {
	for _, die := range deaths {
		// With no worker to spare, other points are left waiting too.
		for _, workers := range []int{deadlyToll, 8} {
			inRig(t, func(t *testing.T, r *rig) {
				a := r.agent(wide, 0)
				for k := range workers {
					r.machine(fmt.Sprint("m", k), time.Minute, dyingAtZero(die))
				}
				errs, _ := a.batch(6)
				err := errors.Join(errs...)
				deadly, ok := errors.AsType[*DeadlyError](err)
				if !ok || !errors.Is(err, status.ErrHost) || len(deadly.Workers) != deadlyToll || !slices.Equal(deadly.Point, []float64{0}) {
					t.Errorf("the error is %v", err)
				}
				r.requireCensus(Census{Idle: workers - deadlyToll})
			})
		}
	}
}

func TestAPointOutlivesThreeWorkers(t *testing.T) {
	for _, die := range deaths {
		inRig(t, func(_ *testing.T, r *rig) {
			a := r.agent(wide, 0)
			for k := range 3 {
				r.machine(fmt.Sprint("m", k), time.Minute, dyingAtZero(die))
			}
			r.machine("sound", time.Minute)
			if errs, _ := a.batch(1); errs != nil {
				t.Error(errs)
			}
			r.requireLogged("3 workers have been lost at one point", 1)
		})
	}
}

func TestWorkersThatGoTogetherAreNotBlamedOnAPoint(t *testing.T) {
	for _, die := range deaths {
		inRig(t, func(_ *testing.T, r *rig) {
			a := r.agent(wide, 0)
			for k := range 8 {
				m := r.machine(fmt.Sprint("m", k), time.Hour)
				time.AfterFunc(time.Minute-time.Duration(k)*900*time.Millisecond, func() { die(m) })
			}
			time.AfterFunc(2*time.Minute, func() { r.machine("next", time.Minute) })
			a.requireBatch(1, 3*time.Minute)
		})
	}
}

func TestBrokenMachinesAreNotBlamedOnAPoint(t *testing.T) {
	inRig(t, func(_ *testing.T, r *rig) {
		a := r.agent(wide, 0)
		for k := range 2 * deadlyToll {
			r.machine(fmt.Sprint("m", k), 0, func(m *machine) { m.fault = status.OfHost(errors.New("cannot start")) })
		}
		r.machine("sound", time.Minute)
		a.requireBatch(1, time.Minute)
	})
}
