package hub_test

import (
	"math"
	"math/rand/v2"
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
		entries := random.Perm(blocks - 1)[:4]
		for k := range entries {
			entries[k] = (i + 1 + entries[k]) % blocks
		}
		entries[0] = i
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
			if real := valueAt(t, p, r.Point); !(math.Abs(r.Objective-real) <= 1e-12*real) {
				t.Errorf("%s: the objective is given as %v, and is %v", why, r.Objective, real)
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
