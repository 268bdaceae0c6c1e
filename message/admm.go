package message

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Charge is what an agent needs, under the method admm, to look after its private
// variables: those that are not in the Brief's Shared. After the first evaluation and until
// Gather, every point, slope and matrix in a message has only the shared ones.
type Charge struct {
	// Tol is the run's tolerance.
	Tol float64
	// Names, and the weights of the regularizers, are those of all the block's variables.
	// A shared one's weights are 0, since the hub answers for them.
	Names  []string
	L1, L2 []float64
}

func codeCharge(c *codec.Codec, charge **Charge) {
	present := *charge != nil
	if c.Bool(&present); !present {
		*charge = nil
		return
	}
	if c.Reading() {
		*charge = new(Charge)
	}
	(*charge).code(c)
}

func (h *Charge) code(c *codec.Codec) {
	c.Float(&h.Tol)
	codec.Length(c, &h.Names, 1)
	for k := range h.Names {
		codec.Text(c, &h.Names[k])
	}
	c.Floats(&h.L1)
	c.Floats(&h.L2)
}

func (h *Charge) valid(n int) bool {
	return finite(h.Tol) && h.Tol > 0 && len(h.Names) == n && model.Finite(h.L1, n) && model.Finite(h.L2, n) &&
		!slices.ContainsFunc(slices.Concat(h.L1, h.L2), math.Signbit)
}

// Standing tells an agent how far a run of the method admm has come.
type Standing struct {
	// Fall is how far the objective has fallen, and Stride what the latest long step gained.
	Fall, Stride float64
	// Pin numbers the rounds of that task, from 1. Best is the one that found the lowest point.
	Pin, Best int
}

func (s *Standing) code(c *codec.Codec) {
	c.Float(&s.Fall)
	c.Float(&s.Stride)
	c.Int(&s.Pin)
	c.Int(&s.Best)
}

// SharedPart returns the set-up of a block that has only the shared variables of this one.
func (s *Setup) SharedPart() Setup {
	part := Setup{Seed: s.Seed}
	for k, j := range s.Brief.Shared {
		part.Lower, part.Upper, part.Unit = append(part.Lower, s.Lower[j]), append(part.Upper, s.Upper[j]), append(part.Unit, s.Unit[j])
		part.Brief.Shared = append(part.Brief.Shared, k)
	}
	return part
}

// splits reports whether the task belongs to the method admm alone.
func (t Task) splits() bool { return t == Propose || t == Pin || t == Gather }

func (t *Terms) codeSplit(c *codec.Codec) {
	t.Standing.code(c)
	c.Float(&t.Tolerance)
	c.Bool(&t.Confirm)
	if t.Task == Propose {
		c.Floats(&t.Dual)
		c.Floats(&t.Penalty)
	}
	if t.Task == Gather {
		c.Int(&t.Size)
	}
}

// checkShared checks terms of the method admm, which speak only of the shared variables.
func (t *Terms) checkShared(setup *Setup) error {
	shared := setup.SharedPart()
	if !t.Task.splits() {
		return t.Check(&shared)
	}
	if !t.usableSplit(&shared, setup.Size()) {
		return errors.New("the terms have the wrong size, a number that is not finite, or a point outside the bounds")
	}
	return nil
}

// usableSplit checks the terms of a task that splits, against the set-up of the shared part.
func (t *Terms) usableSplit(shared *Setup, size int) bool {
	n := shared.Size()
	switch {
	case !model.Finite(t.Point, n) || !finite(t.Standing.Fall) || !(t.Standing.Stride >= 0) || !finite(t.Tolerance):
		return false
	case t.Task == Propose:
		return model.Finite(t.Dual, n) && model.Finite(t.Penalty, model.Triangle(n))
	default:
		return shared.contains(t.Point) && (t.Task != Gather || t.Size == size)
	}
}

func (s *Setup) contains(x []float64) bool {
	for j := range x {
		if x[j] < s.Lower[j] || x[j] > s.Upper[j] {
			return false
		}
	}
	return true
}

func (r *Reply) codeSplit(c *codec.Codec) {
	c.Floats(&r.Point)
	if r.Task != Gather {
		c.Bool(&r.Stationary)
		c.Bool(&r.Unbounded)
		r.Report.Model.Code(c)
		r.Verdict.Code(c)
	}
}

// width returns how many variables a point has in the reply to the terms.
func (t *Terms) width() int {
	if t.Task == Gather {
		return t.Size
	}
	return len(t.Point)
}
