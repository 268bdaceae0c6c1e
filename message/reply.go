package message

import (
	"errors"
	"time"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Outcome says whether an agent did its task.
type Outcome uint8

const (
	// Done means that it did.
	Done Outcome = iota
	// Failed means that the black box has no value at the point.
	Failed
	// Exhausted means that the task would have overrun the budget.
	Exhausted
	outcomes
)

// Account is what a block has cost since the run began.
type Account struct {
	Evaluations, Failures int
	// Busy is for reports only: no decision reads a clock.
	Busy time.Duration
}

// Code writes or reads the account.
func (a *Account) Code(c *codec.Codec) {
	c.Int(&a.Evaluations)
	c.Int(&a.Failures)
	codec.Integer(c, &a.Busy)
}

// Reply is one agent's answer to its terms.
type Reply struct {
	Task    Task
	Outcome Outcome
	Account Account
	// Failure says what went wrong, if the outcome is Failed.
	Failure string
	// Value is the block's value at the point. It is a real one for Evaluate,
	// and otherwise may be the model's.
	Value float64
	// Point is the result x of Minimise.
	Point []float64
	// Stationary and Unbounded say how Minimise ended, if it did not stall.
	Stationary, Unbounded bool
	// Change answers Try, and may be off by Doubt.
	Change, Doubt float64
	Model         model.Local
}

// Code writes or reads the reply, leaving out what its task does not use.
func (r *Reply) Code(c *codec.Codec) {
	codec.Integer(c, &r.Task)
	codec.Integer(c, &r.Outcome)
	r.Account.Code(c)
	if r.Outcome == Failed {
		codec.Text(c, &r.Failure)
	}
	if r.Outcome != Done {
		return
	}
	c.Float(&r.Value)
	switch {
	case r.Task == Minimise:
		c.Floats(&r.Point)
		c.Bool(&r.Stationary)
		c.Bool(&r.Unbounded)
	case r.Task == Try:
		c.Float(&r.Change)
		c.Float(&r.Doubt)
	case r.Task.WantsModel():
		r.Model.Code(c)
	}
}

// Check returns an error unless the hub can take r as the answer to terms.
func (r *Reply) Check(terms *Terms) error {
	if r.Task != terms.Task || r.Outcome >= outcomes {
		return errors.New("the reply does not answer the task that was set")
	}
	if r.Outcome == Done && !r.usable(len(terms.Point)) {
		return errors.New("the reply has the wrong size, or a number that is not finite")
	}
	return nil
}

func (r *Reply) usable(n int) bool {
	switch {
	case !finite(r.Value):
		return false
	case r.Task == Minimise:
		return model.Finite(r.Point, n)
	case r.Task == Try:
		return finite(r.Change) && finite(r.Doubt) && r.Doubt >= 0
	default:
		return !r.Task.WantsModel() || r.Model.Valid(n)
	}
}
