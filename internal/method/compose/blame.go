package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// Blame divides among the blocks the amount by which the real merit at x is above
// the predicted. It integrates the merit's gradient from the predicted outputs to
// the real. A block that has failed, or makes a formula fail, gets +Inf.
func (c *Composer) Blame(at *Centre, x []float64, outputs [][]float64) []float64 {
	c.forecast.centre, c.forecast.models = at.X, at.Models
	joint, predicted := c.region.Joint, c.forecast.outputs(x)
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
		return c.merit.evaluate(x, mixed)
	}
	from, weights := between(0), make([]float64, joint.Graph.Len())
	for piece := range blamePieces {
		middle, to := between((float64(piece)+0.5)/blamePieces), between(float64(piece+1)/blamePieces)
		clear(weights)
		weights[joint.Objective] = 1
		for k := range joint.Constraints {
			constraint := &joint.Constraints[k]
			if a, b := from.values[constraint.Node], to.values[constraint.Node]; a != b {
				weights[constraint.Node] += c.merit.weight(k) * (math.Abs(excess(constraint, b)) - math.Abs(excess(constraint, a))) / (b - a)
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
