package compose

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/expression"
)

// deviations returns the error in each node's value at the centre: the outputs' noise, and rounding.
func (f *forecast) deviations(centre *point) []float64 {
	t := f.tape
	errors := make([]float64, t.graph.Len())
	for i, nodes := range t.outputs {
		m, entries := &f.models[i], f.region.Blocks[i].Entries
		for k, v := range nodes {
			for a, j := range entries {
				errors[v] += roundoff * math.Abs(m.Slopes[k*len(entries)+a]*centre.x[j])
			}
			if len(m.Noise) > 0 {
				errors[v] = max(errors[v], m.Noise[k])
			}
		}
	}
	for v, value := range centre.values {
		node, squares := expression.Node(v), errors[v]*errors[v]+(roundoff*value)*(roundoff*value)
		if arguments := t.graph.Arguments(node); len(arguments) > 0 {
			for k, partial := range t.differentiate(node, centre.values) {
				squares += (partial * errors[arguments[k]]) * (partial * errors[arguments[k]])
			}
		}
		if errors[v] = math.Sqrt(squares); !finite(squares) {
			errors[v] = 0
		}
	}
	return errors
}

// tolerate lets an excess count as none if noise explains it.
func (m *merit) tolerate(errors []float64) {
	for k, constraint := range m.region.Joint.Constraints {
		if size := noiseMargin * errors[constraint.Node] / feasible; usable(size) {
			m.sizes[k] = max(m.sizes[k], size)
		}
	}
}

// noise returns the deviation of the merit near the centre, under the latest step's constraints.
func (c *Composer) noise(centre *point, errors []float64) float64 {
	return c.addPenaltyNoise(errors[c.region.Joint.Objective], centre, errors)
}

// addPenaltyNoise joins the deviation of the merit's penalty to another.
func (c *Composer) addPenaltyNoise(noise float64, centre *point, errors []float64) float64 {
	for k, constraint := range c.region.Joint.Constraints {
		if c.sub.multiplier(k) != 0 || c.merit.excessAt(centre, k) != 0 || constraint.Lower == constraint.Upper {
			noise = math.Hypot(noise, c.merit.weight(k)*max(errors[constraint.Node], mended*c.merit.sizes[k]/noiseMargin))
		}
	}
	return noise
}
