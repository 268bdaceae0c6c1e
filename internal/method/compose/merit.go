package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/model"
)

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
	return c.standing(c.evaluate(x, outputs))
}

// Readings returns each constraint's reading at x, where the blocks have the given outputs.
func (c *Composer) Readings(x []float64, outputs [][]float64) []Reading {
	p := c.evaluate(x, outputs)
	readings := make([]Reading, len(c.region.Joint.Constraints))
	for k, constraint := range c.region.Joint.Constraints {
		value := p.values[constraint.Node]
		slack := min(value-constraint.Lower, constraint.Upper-value)
		readings[k] = Reading{value, slack, math.Abs(slack) <= feasible*c.penalty.sizes[k]}
	}
	return readings
}

// Blame divides among the blocks the amount by which the real merit at x is above
// the predicted. It integrates the merit's gradient from the predicted outputs to
// the real. A block that has failed, or makes a formula fail, gets +Inf.
func (c *Composer) Blame(at *Centre, x []float64, outputs [][]float64) []float64 {
	c.at = at
	joint, predicted := c.region.Joint, c.outputs(x)
	blame, outputs := make([]float64, len(outputs)), slices.Clone(outputs)
	for i := range outputs {
		if !model.Finite(outputs[i], len(predicted[i])) {
			blame[i], outputs[i] = math.Inf(1), predicted[i]
		}
	}
	between := func(part float64) *point {
		mixed := make([][]float64, len(outputs))
		for i := range mixed {
			mixed[i] = floats.ScaleTo(make([]float64, len(outputs[i])), part, outputs[i])
			floats.AddScaled(mixed[i], 1-part, predicted[i])
		}
		return c.evaluate(x, mixed)
	}
	from, weights := between(0), make([]float64, joint.Graph.Len())
	for piece := range blamePieces {
		middle, to := between((float64(piece)+0.5)/blamePieces), between(float64(piece+1)/blamePieces)
		clear(weights)
		weights[joint.Objective] = 1
		for k := range joint.Constraints {
			constraint := &joint.Constraints[k]
			if a, b := from.values[constraint.Node], to.values[constraint.Node]; a != b {
				weights[constraint.Node] += c.penalty.weight(k) * (math.Abs(excess(constraint, b)) - math.Abs(excess(constraint, a))) / (b - a)
			}
		}
		joint.Graph.Adjoin(weights, middle.values)
		for i, nodes := range c.tape.outputs {
			for k, v := range nodes {
				if miss := outputs[i][k] - predicted[i][k]; miss != 0 && weights[v] != 0 {
					if blame[i] += weights[v] * miss / blamePieces; !finite(blame[i]) || !finite(to.objective) {
						blame[i] = math.Inf(1)
					}
				}
			}
		}
		from = to
	}
	return blame
}

// outputs returns what the models predict at x.
func (c *Composer) outputs(x []float64) [][]float64 {
	outputs := make([][]float64, len(c.at.Models))
	for i := range outputs {
		m, d := &c.at.Models[i], c.offset(i, x)
		n, size := len(d), model.Triangle(len(d))
		outputs[i] = make([]float64, len(m.Values))
		for k, value := range m.Values {
			change := floats.Dot(m.Slopes[k*n:][:n], d)
			if len(m.Hessians) > 0 {
				change += model.Energy(m.Hessians[k*size:][:size], d)
			}
			outputs[i][k] = value + change
		}
	}
	return outputs
}

func (c *Composer) predict(x []float64) *point { return c.evaluate(x, c.outputs(x)) }

func (c *Composer) evaluate(x []float64, outputs [][]float64) *point {
	joint, inputs := c.region.Joint, c.tape.inputs
	copy(inputs, x)
	for i, nodes := range c.tape.outputs {
		for k, v := range nodes {
			inputs[joint.Graph.Index(v)] = outputs[i][k]
		}
	}
	p := &point{x: x, values: joint.Graph.Evaluate(nil, inputs)}
	p.objective = p.values[joint.Objective] + c.region.Regularizer(x)
	if !finite(p.objective) || slices.ContainsFunc(joint.Constraints, func(constraint layout.Constraint) bool { return !finite(p.values[constraint.Node]) }) {
		p.objective = math.Inf(1)
	}
	return p
}

func (c *Composer) standing(p *point) Standing {
	if failed := p.objective; !finite(failed) {
		return Standing{failed, failed, failed, failed, failed}
	}
	s := Standing{Objective: p.objective}
	for k := range c.region.Joint.Constraints {
		amount := math.Abs(c.excessAt(p, k))
		s.Infeasibility += amount / c.penalty.scales[k]
		s.Excess, s.Violation = max(s.Excess, amount), max(s.Violation, amount/c.penalty.sizes[k])
	}
	s.Merit = s.Objective + c.penalty.price*s.Infeasibility
	return s
}

func (c *Composer) infeasibility(p *point) float64 { return c.standing(p).Infeasibility }

// gain returns the fall in merit between two points, with the objective in it at a
// share of 1 or 0. Its parts are subtracted apart, as one may dwarf the other.
func (c *Composer) gain(from, to *point, share float64) float64 {
	switch {
	case from == to:
		return 0
	case !finite(to.objective):
		return math.Inf(-1)
	}
	return share*(from.objective-to.objective) + c.penalty.price*(c.infeasibility(from)-c.infeasibility(to))
}

func (c *Composer) excessAt(p *point, k int) float64 {
	constraint := &c.region.Joint.Constraints[k]
	return excess(constraint, p.values[constraint.Node])
}

// excess is positive above a constraint's bounds, and negative below them.
func excess(constraint *layout.Constraint, value float64) float64 {
	return value - min(max(value, constraint.Lower), constraint.Upper)
}
