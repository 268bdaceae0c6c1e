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
	// Failure says what went wrong, at the latest point that failed in this round, if any did.
	Failure string
	// Value is the block's value at the point. It is a real one for Evaluate,
	// and otherwise may be the model's.
	Value float64
	// Point is the result x of Minimise.
	Point []float64
	// Stationary and Unbounded say how Minimise ended, if it did not stall.
	Stationary, Unbounded bool
	// Footing goes with Propose and Pin, and Gathered with Gather.
	Footing  Footing
	Gathered Gathered
	// Report answers the Advice.
	Report model.Report
}

// Code writes or reads the reply, leaving out what its task does not use.
func (r *Reply) Code(c *codec.Codec) {
	codec.Integer(c, &r.Task)
	codec.Integer(c, &r.Outcome)
	r.Account.Code(c)
	codec.Text(c, &r.Failure)
	r.Report.Offer.Code(c)
	if r.Outcome != Done {
		return
	}
	if r.Report.Outputs.Code(c, r.Task.WantsModel()); len(r.Report.Outputs.Rows) > 0 {
		return
	}
	c.Float(&r.Value)
	c.Bool(&r.Report.Real)
	switch {
	case r.Task == Minimise:
		c.Floats(&r.Point)
		c.Bool(&r.Stationary)
		c.Bool(&r.Unbounded)
	case r.Task.splits():
		r.codeSplit(c)
	case r.Task == Try:
		c.Float(&r.Report.Change)
		c.Float(&r.Report.Doubt)
	case r.Task == Bracket:
		c.Floats(&r.Report.Rises)
	case r.Task.WantsModel():
		r.Report.Model.Code(c)
	}
}

// Check returns an error unless the hub can take r as the answer to terms.
func (r *Reply) Check(terms *Terms) error {
	if r.Task != terms.Task || r.Outcome >= outcomes {
		return errors.New("the reply does not answer the task that was set")
	}
	if offer := &r.Report.Offer; r.Outcome == Done && !r.usable(terms) || len(offer.Point) > 0 && !(model.Finite(offer.Point, terms.width()) && finite(offer.Value)) {
		return errors.New("the reply has the wrong size, or a number that is not finite")
	}
	return nil
}

func (r *Reply) usable(terms *Terms) bool {
	switch n, report := len(terms.Point), &r.Report; {
	case terms.Width.All > 0 && r.Task == Bracket:
		return report.Outputs.Valid(terms.Width, len(terms.Advice.Moves)+len(terms.Advice.Points)/max(n, 1), n, false)
	case terms.Width.All > 0:
		return report.Outputs.Valid(terms.Width, 1, n, r.Task.WantsModel())
	case !finite(r.Value) || len(report.Outputs.Rows) > 0:
		return false
	case r.Task == Minimise:
		return model.Finite(r.Point, n)
	case r.Task.splits():
		return r.usableSplit(terms)
	case r.Task == Try:
		return finite(report.Change) && finite(report.Doubt) && report.Doubt >= 0
	case r.Task == Bracket:
		return len(report.Rises) == len(terms.Advice.Moves)+len(terms.Advice.Points)/max(n, 1)
	default:
		return !r.Task.WantsModel() || report.Model.Valid(n)
	}
}
