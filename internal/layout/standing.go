package layout

import (
	"cmp"
	"math"
)

// Standing is a constraint's value at a point, and its distance to the limit, which is
// negative on the wrong side. It binds if that distance is too small to count.
type Standing struct {
	Value, Slack float64
	Binding      bool
}

// Tidied returns a standing as it is printed. One that binds is put at its limit, unless the digits show that it is not there.
func (s Standing) Tidied(lower, upper float64) Standing {
	limit := upper
	if s.Value-lower < upper-s.Value {
		limit = lower
	}
	if s.Binding && math.Abs(s.Slack) <= unprinted*cmp.Or(math.Abs(limit), 1) {
		s.Value, s.Slack = limit, 0
	}
	return s
}

// Constraints lists the rows, which have no Node, and then the constraints of Joint.
func (l *Layout) Constraints() []Constraint {
	all := make([]Constraint, 0, len(l.Rows))
	for _, row := range l.Rows {
		all = append(all, Constraint{Name: row.Name, Lower: row.Lower, Upper: row.Upper})
	}
	if l.Joint != nil {
		all = append(all, l.Joint.Constraints...)
	}
	return all
}

// RowStanding judges a row at x.
func (l *Layout) RowStanding(row *Row, x []float64) Standing {
	value, near := 0.0, 0.0
	for k, j := range row.Entries {
		value += row.Coefficients[k] * x[j]
		near += math.Abs(row.Coefficients[k]) * l.Nearness(x, j)
	}
	slack := min(value-row.Lower, row.Upper-value)
	return Standing{value, slack, math.Abs(slack) <= near}
}

// Nearness is the distance within which entry j of x counts as having reached a limit.
func (l *Layout) Nearness(x []float64, j int) float64 {
	return nearShare * min(max(1, math.Abs(x[j])), max(l.Upper[j]-l.Lower[j], math.Abs(x[j])*nearShare))
}
