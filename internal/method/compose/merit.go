package compose

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
)

// merit says what a point is worth, under the penalty that is in force.
type merit struct {
	region *region.Region
	tape   *tape
	penalty
}

// point is x̄ with the value of every node there.
type point struct {
	x, values []float64
	// objective includes the regularizers. It is +Inf if any formula has failed.
	objective float64
}

// Standing is what a point is worth, by the penalty and scales of the latest Step.
// All of it is +Inf where the objective or a constraint is not finite.
type Standing struct {
	// Merit is Objective plus the penalty times Infeasibility, the sum of the scaled excesses.
	Merit, Objective, Infeasibility float64
	// Excess is the most by which a constraint is broken. Violation is the most
	// relative to the size of the constraint's terms.
	Excess, Violation float64
}

// Feasible reports whether the constraints hold.
func (s Standing) Feasible() bool { return s.Violation <= feasible }

// Reading is a constraint's value, and its distance inside the nearer bound. It binds
// if that distance is too small to count.
type Reading struct {
	Value, Slack float64
	Binding      bool
}

// Assess returns the standing of x, where the blocks have the given outputs.
func (c *Composer) Assess(x []float64, outputs [][]float64) Standing {
	return c.merit.standing(c.merit.evaluate(x, outputs))
}

// Readings returns each constraint's reading at x, where the blocks have the given outputs.
func (c *Composer) Readings(x []float64, outputs [][]float64) []Reading {
	p := c.merit.evaluate(x, outputs)
	readings := make([]Reading, len(c.region.Joint.Constraints))
	for k, constraint := range c.region.Joint.Constraints {
		value := p.values[constraint.Node]
		slack := min(value-constraint.Lower, constraint.Upper-value)
		readings[k] = Reading{value, slack, math.Abs(slack) <= feasible*c.merit.sizes[k]}
	}
	return readings
}

func (m *merit) evaluate(x []float64, outputs [][]float64) *point {
	joint, inputs := m.region.Joint, m.tape.inputs
	copy(inputs, x)
	for i, nodes := range m.tape.outputs {
		for k, v := range nodes {
			inputs[joint.Graph.Index(v)] = outputs[i][k]
		}
	}
	p := &point{x: x, values: joint.Graph.Evaluate(nil, inputs)}
	p.objective = p.values[joint.Objective] + m.region.Regularizer(x)
	if !finite(p.objective) || slices.ContainsFunc(joint.Constraints, func(constraint layout.Constraint) bool { return !finite(p.values[constraint.Node]) }) {
		p.objective = math.Inf(1)
	}
	return p
}

func (m *merit) standing(p *point) Standing {
	if failed := p.objective; !finite(failed) {
		return Standing{failed, failed, failed, failed, failed}
	}
	s := Standing{Objective: p.objective}
	for k := range m.region.Joint.Constraints {
		amount := math.Abs(m.excessAt(p, k))
		s.Infeasibility += amount / m.scales[k]
		s.Excess, s.Violation = max(s.Excess, amount), max(s.Violation, amount/m.sizes[k])
	}
	s.Merit = s.Objective + m.price*s.Infeasibility
	return s
}

func (m *merit) infeasibility(p *point) float64 { return m.standing(p).Infeasibility }

// gain returns the fall in merit between two points, with the objective in it at a
// share of 1 or 0. Its parts are subtracted apart, as one may dwarf the other.
func (m *merit) gain(from, to *point, share float64) float64 {
	switch {
	case from == to:
		return 0
	case !finite(to.objective):
		return math.Inf(-1)
	}
	return share*(from.objective-to.objective) + m.price*(m.infeasibility(from)-m.infeasibility(to))
}

func (m *merit) excessAt(p *point, k int) float64 {
	constraint := &m.region.Joint.Constraints[k]
	return excess(constraint, p.values[constraint.Node])
}

// excess is positive above a constraint's bounds, and negative below them.
func excess(constraint *layout.Constraint, value float64) float64 {
	return value - min(max(value, constraint.Lower), constraint.Upper)
}

// better returns b if it gains on a, and else a.
func (m *merit) better(a, b *point, share float64) *point {
	if m.gain(a, b, share) > 0 {
		return b
	}
	return a
}
