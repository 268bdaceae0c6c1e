package message

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/lattice"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Task is what the hub asks of an agent in one round.
type Task uint8

const (
	// Idle asks nothing. Such terms need not be sent, and have no reply.
	Idle Task = iota
	// Evaluate asks for the real value at Point.
	Evaluate
	// Minimise asks for the paper's x-step.
	Minimise
	// Try asks how the value changes from the centre to Point.
	Try
	// Bracket asks for real values around the centre, for a verdict.
	Bracket
	// Centre makes Point the centre, and asks for the model there.
	Centre
	// Sharpen asks for the model at the centre, with a more exact slope.
	Sharpen
	// Inspect asks whether the values about the centre are smooth, and for the model there.
	Inspect
	// Propose asks for the x-step of the method admm, and for the model there.
	Propose
	// Pin holds the shared variables at Point, and asks for the least value over the private
	// ones, and for the model there.
	Pin
	// Gather asks for the private variables that go with Point, and with the best Pin.
	Gather
	tasks
)

// WantsModel reports whether the reply to the task holds a model.
func (t Task) WantsModel() bool { return t >= Centre && t != Gather }

// Terms are the hub's word to one agent in one round.
type Terms struct {
	Task Task
	// Start numbers the run's starts. An agent forgets its model when it changes.
	Start int
	// Leg numbers the times that a start has held its discrete variables, to solve for the others.
	// An agent forgets its model when it changes. Outside a leg it is 0, and the centre is Point.
	Leg int
	// Held lists the block's continuous variables that the discrete ones pin, in a leg.
	Held []int
	// Budget is the most that the block's count of evaluations may reach.
	Budget int
	// Point is the block's part of x̄ or, for Minimise, c = x̄ − z.
	Point []float64

	// Advice goes with the default method's tasks.
	Advice model.Advice
	// Width counts the block's outputs, where formulas join the blocks.
	Width model.Width

	// Dual, Penalty and Tolerance, for Minimise, are y, ρ and ε₄. A private
	// variable has no penalty.
	Dual, Penalty []float64
	Tolerance     float64
	// Confirm, for Minimise, asks that fresh evaluations test the answer.
	Confirm bool

	// Standing goes with Propose, Pin and Gather. For those, Penalty is the upper triangle
	// of a matrix, Tolerance a gain that is not worth an evaluation, and Confirm asks for a verdict.
	Standing Standing
	// Size, for Gather, is the number of all the block's variables.
	Size int
}

// Code writes or reads the terms, leaving out what their task does not use.
func (t *Terms) Code(c *codec.Codec) {
	codec.Integer(c, &t.Task)
	c.Int(&t.Start)
	if c.Int(&t.Leg); t.Leg > 0 {
		c.Ints(&t.Held)
	}
	c.Int(&t.Budget)
	c.Floats(&t.Point)
	c.Int(&t.Width.All)
	c.Int(&t.Width.Used)
	switch t.Task {
	case Minimise:
		c.Floats(&t.Dual)
		c.Floats(&t.Penalty)
		c.Float(&t.Tolerance)
		c.Bool(&t.Confirm)
	case Propose, Pin, Gather:
		t.codeSplit(c)
	case Idle, Evaluate:
	default:
		t.Advice.Code(c)
	}
}

// Check returns an error unless an agent with that set-up can act on the terms.
func (t *Terms) Check(setup *Setup) error {
	n := setup.Size()
	switch {
	case t.Task == Idle:
		return nil
	case t.Task >= tasks || t.Task != Evaluate && (t.Task == Minimise) != setup.Paper || t.Task.splits() && setup.Charge == nil:
		return errors.New("the terms name a task that the run's method does not have")
	case t.Task != Evaluate && setup.Charge != nil:
		return t.checkShared(setup)
	case !model.Finite(t.Point, n) || !t.usable(setup):
		return errors.New("the terms have the wrong size, or a number that is not finite")
	}
	if len(setup.Lattice) > 0 && !t.onLattice(setup.Lattice) {
		return errors.New("the terms name a value that a discrete variable may not take")
	}
	for j, x := range t.Point {
		if t.Task != Minimise && (x < setup.Lower[j] || x > setup.Upper[j]) {
			return errors.New("the terms name a point outside the bounds")
		}
	}
	return nil
}

func (t *Terms) onLattice(l lattice.Lattice) bool {
	if t.Task == Bracket {
		for k, x := range t.Advice.Points {
			if !l[k%len(l)].Has(x) {
				return false
			}
		}
		if slices.ContainsFunc(t.Advice.Moves, func(move model.Move) bool { return !l[move.Entry].Has(move.To) }) {
			return false
		}
	}
	return l.Has(t.Point) && (t.Leg == 0 || !slices.ContainsFunc(t.Held, func(k int) bool { return k >= len(l) }))
}

func (t *Terms) usable(setup *Setup) bool {
	switch n := setup.Size(); t.Task {
	case Minimise:
		return model.Finite(t.Dual, n) && model.Finite(t.Penalty, n) && !slices.ContainsFunc(t.Penalty, func(rho float64) bool { return rho < 0 }) &&
			finite(t.Tolerance) && t.Tolerance > 0
	case Evaluate:
		return true
	default:
		if used := len(setup.Brief.Used); setup.Brief.Joint && t.Task.WantsModel() {
			return t.Advice.Valid(setup.Lower, setup.Upper) && model.Finite(t.Advice.Lagrangian, used) && model.Finite(t.Advice.Sensitivities, used)
		}
		return t.Advice.Valid(setup.Lower, setup.Upper) && (t.Task != Inspect || len(t.Advice.Widths) == n)
	}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
