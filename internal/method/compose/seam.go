package compose

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/expression"
)

// nearSeam reports whether a formula may jump, bend or lose its value next to the point at which
// the tape is linearised: at the comparison of an if, or where a sign, root or logarithm meets 0.
// Unlike a kink of abs, max or min, such a place is no row of the subproblem.
func (c *Composer) nearSeam(p *point) bool {
	t, lengths := c.tape, c.tape.extend(c.forecast.radius)
	return slices.ContainsFunc(t.nodes, func(v expression.Node) bool {
		arguments := t.graph.Arguments(v)
		gap, reach := p.values[arguments[0]], t.forms[arguments[0]].reach(lengths)
		switch t.graph.Op(v) {
		case expression.IfLess, expression.IfLessOrEqual, expression.IfEqual, expression.IfUnequal:
			gap, reach = gap-p.values[arguments[1]], reach+t.forms[arguments[1]].reach(lengths)
		case expression.Asin, expression.Acos:
			gap = 1 - math.Abs(gap)
		case expression.Power:
			if exponent := p.values[arguments[1]]; exponent == math.Round(exponent) {
				return false
			}
		case expression.Sign, expression.Sqrt, expression.Log, expression.Log10:
		default:
			return false
		}
		return math.Abs(gap) <= seamWidth*reach
	})
}
