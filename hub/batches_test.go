package hub_test

import (
	"context"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

// bowl is least, at 1, where all of x is 1.
func bowl(x []float64) float64 {
	sum := 1.0
	for j, value := range x {
		before := x[max(j-1, 0)]
		off, bend := value-1, value-before*before
		sum += off*off + 2*bend*bend
	}
	return sum
}

// waves solves bowl, and returns how many evaluations it made and how many in a row it waited for.
func waves(t *testing.T, parallel int, noise float64, outputs bool) (evaluations, waited int) {
	slow := func(x []float64) float64 {
		time.Sleep(time.Second)
		return bowl(x) + noise*hashed(x)
	}
	p := vectorProblem(8, blockOf(slow, 0, 1, 2, 3, 4, 5, 6, 7))
	b := &p.Blocks[0]
	if b.Parallel = parallel; outputs {
		b.Objective, b.Outputs, p.Minimize = nil, []problem.Output{{Name: "f"}}, b.Name+".f"
		b.Function = func(_ context.Context, x, values []float64) error {
			values[0] = slow(x)
			return nil
		}
	}
	synctest.Test(t, func(t *testing.T) { // on its own clock
		began := time.Now()
		r := solve(t, p, hub.Config{MaxEvals: 5000})
		if gap := bowl(r.Point) - 1; !r.Status.Success() || gap > max(5*noise, 1e-9) {
			t.Errorf("with parallel %d: %s, %.2g above the least", parallel, r.Status, gap)
		}
		evaluations, waited = r.progress.MaxEvaluations, int(time.Since(began)/time.Second)
	})
	return evaluations, waited
}

func TestBatchesKeepEightWorkersBusy(t *testing.T) {
	for _, noise := range []float64{0, 1e-3} {
		for _, outputs := range []bool{false, true} {
			t.Run(fmt.Sprint(noise, outputs), func(t *testing.T) {
				evaluations, waited := waves(t, 8, noise, outputs)
				// Idle samples would fill the batches too, so they must also beat a run that has none.
				serial, _ := waves(t, 1, noise, outputs)
				t.Logf("%d evaluations took %d waves, and a serial run %d", evaluations, waited, serial)
				if evaluations < 5*waited || serial < 2*waited {
					t.Error("want 5 evaluations in a wave, and half the serial run's waves")
				}
			})
		}
	}
}
