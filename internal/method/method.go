// Package method is what the hub asks of a method, and what the methods share. The packages
// below it are the methods' halves at the hub; their halves at an agent are under internal/local.
package method

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// Policy is the hub's side of one method, and owns x̄. The hub keeps what the methods
// share: the real evaluations at either end, the limits, the counts and the starts.
type Policy interface {
	// Begin starts from the feasible point x, where the blocks have the given
	// values. It is called again if Update asks for a Rescue.
	Begin(x, values []float64)
	// Terms sets the task of a block, and what that task needs. It must leave
	// the policy as it is, since a round that ran out of budget is set again.
	Terms(block int, terms *message.Terms)
	// Update takes a round's replies, none of them Exhausted, and sets the figures.
	Update(replies []message.Reply, figures *Figures) status.Ending
	// Point returns x̄, which is feasible.
	Point() []float64
	// Multipliers returns the dual of each row as qp gives it, or nil.
	Multipliers() []float64
	Code(c *codec.Codec)
}

// Figures are what a method tells of its progress. hub.Progress explains them.
type Figures struct {
	OuterIterations                int
	Objective, Lagrangian          float64
	Epsilon1, Epsilon2, Epsilon3   float64
	Distance                       float64
	Gain, Ratio, Radius, Violation float64
	Slack, Beta                    float64
}

func (f *Figures) all() [12]*float64 {
	return [...]*float64{&f.Objective, &f.Lagrangian, &f.Epsilon1, &f.Epsilon2, &f.Epsilon3, &f.Distance, &f.Gain, &f.Ratio, &f.Radius, &f.Violation, &f.Slack, &f.Beta}
}

// Forget makes every figure but the count unknown.
func (f *Figures) Forget() {
	for _, figure := range f.all() {
		*figure = math.NaN()
	}
}

// Code writes or reads the figures.
func (f *Figures) Code(c *codec.Codec) {
	c.Int(&f.OuterIterations)
	for _, figure := range f.all() {
		c.Float(figure)
	}
}
