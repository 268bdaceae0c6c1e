package hub_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

// tangled has blocks of four variables drawn at random, so that a step's factorisation
// fills in. Its least value is 0, with every variable at 1.
func tangled(blocks int) *problem.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	list := make([]problem.Block, blocks)
	for i := range list {
		entries := []int{i}
		for len(entries) < 4 {
			if j := random.IntN(blocks); !slices.Contains(entries, j) {
				entries = append(entries, j)
			}
		}
		list[i] = blockOf(func(x []float64) float64 {
			coupling := x[0] + x[1] - x[2] - x[3]
			return math.Cosh(x[0]-1) - 1 + coupling*coupling
		}, entries...)
	}
	return vectorProblem(blocks, list...)
}

// impatient stops a run at its first look.
type impatient struct {
	why   hub.Status
	looks int
}

func (s *impatient) Stopping() hub.Status {
	s.looks++
	return s.why
}

func TestALongStepIsDroppedAtOnce(t *testing.T) {
	t.Parallel()
	for _, joint := range []bool{false, true} {
		for _, why := range []hub.Status{hub.Interrupted, hub.TimeLimit} {
			p, stopper := tangled(1500), &impatient{why: why}
			if joint {
				p.Minimize = "sum(*.value)"
			}
			r := solve(t, p, hub.Config{Stopper: stopper})
			if r.Status != why || stopper.looks != 1 {
				t.Errorf("the run ended %s after %d looks, want %s after one", r.Status, stopper.looks, why)
			}
			if actual := valueAt(t, p, r.Point); !(math.Abs(r.Objective-actual) <= 1e-12*actual) {
				t.Errorf("%s: the objective is given as %v, and is %v", why, r.Objective, actual)
			}
		}
	}
}

func TestAProblemWhoseFactorisationFillsIn(t *testing.T) {
	t.Parallel()
	if r := solve(t, tangled(1500), hub.Config{}); r.Status != hub.Converged || r.Objective > 1e-8 {
		t.Errorf("the run ended %s at %g", r.Status, r.Objective)
	}
}

// BenchmarkTangled shows how the time grows where a factorisation would fill in.
func BenchmarkTangled(b *testing.B) {
	for _, blocks := range []int{1500, 6000, 24000} {
		b.Run(strconv.Itoa(blocks), func(b *testing.B) {
			p := tangled(blocks)
			for b.Loop() {
				solve(b, p, hub.Config{})
			}
		})
	}
}
