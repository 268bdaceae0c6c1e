package compose

import (
	"math"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// subproblem is the quadratic program for a move from a point. Every unknown is a
// change, so that 0 is feasible. Its rows are the problem's, the ties, the walls and
// the ellipsoids' tangents.
type subproblem struct {
	region   *region.Region
	tape     *tape
	merit    *merit
	forecast *forecast
	hessian  *hessian

	qp.Problem
	solver   *qp.Solver
	pattern  qp.Matrix // of A, when the solver was made
	solution qp.Solution

	// slope, convex and the hessian are the objective's, before the ellipsoids add to it.
	slope, convex []float64
	nonconvex     bool
	exact         []float64
	ellipsoids    []ellipsoid
	walls         []wall
}

// pose sets up the subproblem at p, for a move of at most stride trust radii, with the
// objective in the merit at a share. It returns the rounding error of the merit.
func (s *subproblem) pose(p *point, share, stride float64) float64 {
	t := s.tape
	s.linearise(p)
	weights, lengths := s.adjoin(p, share), t.extend(s.forecast.radius)
	s.hessian.assemble(s.forecast.models, p.values, weights, share)
	s.damp(p, lengths)
	s.convex, s.nonconvex = s.hessian.convexify(s.convex, lengths)

	s.openUnknowns()
	s.slope = append(s.slope[:0], make([]float64, t.unknowns)...)
	objective := t.forms[t.Joint.Objective]
	for k, j := range objective.unknowns {
		s.slope[j] = share * objective.slopes[k]
	}
	for j, x := range p.x {
		moved, radius := x-s.forecast.centre[j], s.forecast.radius[j]
		s.Lower[j] = min(0, max(t.Lower[j]-x, -radius-moved, -stride*radius))
		s.Upper[j] = max(0, min(t.Upper[j]-x, radius-moved, stride*radius))
		s.slope[j] += share * t.L2[j] * x
		s.L1[j], s.Kink[j] = share*t.L1[j], -x
	}
	for k := range t.Joint.Constraints {
		s.L1[len(p.x)+k], s.Kink[len(p.x)+k] = s.merit.weight(k), -s.merit.excessAt(p, k)
	}
	for _, l := range t.lifts {
		if l.side != 0 && s.hessian.bent[l.unknown] { // negative curvature could carry it off
			s.Lower[l.unknown], s.Upper[l.unknown] = -2*lengths[l.unknown], 2*lengths[l.unknown]
		}
	}
	s.setRows(p)
	s.addEllipsoids(p)

	return s.rounding(p, share, weights, lengths)
}

// rounding estimates the error in the merit at p. Where all its terms are 0, what is left
// is the subproblem's own error, which is far below the merit's range in the trust region.
func (s *subproblem) rounding(p *point, share float64, weights, lengths []float64) float64 {
	size := share*math.Abs(p.objective) + s.merit.price*s.merit.infeasibility(p)
	for v, weight := range weights {
		if weight != 0 {
			size += math.Abs(weight * p.values[v])
		}
	}
	for j, length := range lengths {
		size += roundoff * length * (math.Abs(s.slope[j]) + s.L1[j])
	}
	return roundoff * size
}

// damp adds a little curvature to the variables of each broken constraint, so that of
// the moves that mend it the shortest is taken.
func (s *subproblem) damp(p *point, lengths []float64) {
	t := s.tape
	var pull float64
	for k := range t.Joint.Constraints {
		pull += s.merit.weight(k) * min(math.Abs(s.merit.excessAt(p, k)), lengths[len(p.x)+k])
	}
	for j, radius := range s.forecast.radius {
		if radius > 0 {
			s.hessian.Value[j] += damping * pull / float64(len(p.x)) / radius / radius
		}
	}
}

// openUnknowns leaves every unknown free, and at no cost.
func (s *subproblem) openUnknowns() {
	for _, v := range [...]*[]float64{&s.Q, &s.Lower, &s.Upper, &s.L1, &s.Kink} {
		*v = append((*v)[:0], make([]float64, s.tape.unknowns)...)
	}
	for j := range s.Lower {
		s.Lower[j], s.Upper[j] = math.Inf(-1), math.Inf(1)
	}
	s.P.Row, s.P.Column = s.hessian.Row, s.hessian.Column
}

// setRows sets the problem's rows, the ties and the walls, for a move from p.
func (s *subproblem) setRows(p *point) {
	t := s.tape
	s.A.Row, s.A.Column, s.A.Value, s.RowLower, s.RowUpper = s.A.Row[:0], s.A.Column[:0], s.A.Value[:0], s.RowLower[:0], s.RowUpper[:0]
	for k := range t.Rows {
		// p is feasible but for rounding, which must not make the move 0 infeasible.
		row := &t.Rows[k]
		sum := region.Activity(row, p.x)
		lower, upper := min(row.Lower-sum, 0), max(row.Upper-sum, 0)
		if row.Lower == row.Upper {
			lower, upper = 0, 0
		}
		s.addRow(form{row.Entries, row.Coefficients}, 1, lower, upper)
	}
	for _, row := range t.ties {
		s.addEntry(row.unknown, -1)
		s.addRow(row.form, row.sign, 0, 0)
	}
	s.boundTies(p, p, make([]float64, t.unknowns))
	s.addWalls(p)
}

// boundTies bounds the ties for a move from p, so that they are exact at the point
// through, where the unknowns are u.
func (s *subproblem) boundTies(p, through *point, u []float64) {
	t := s.tape
	bound := func(k int, base, lower, upper float64) {
		row := &t.ties[k]
		level := row.sign*through.values[row.node] - base - row.sign*row.at(u)
		if !finite(level) { // in a branch not taken
			level, lower, upper = 0, math.Inf(-1), math.Inf(1)
		}
		s.RowLower[len(t.Rows)+k], s.RowUpper[len(t.Rows)+k] = lower-level, upper-level
	}
	for _, l := range t.lifts {
		for k := l.first; k < l.end; k++ {
			lower, upper := math.Inf(-1), math.Inf(1)
			if l.side > 0 || l.side == 0 && k == l.active {
				upper = 0
			}
			if l.side < 0 || l.side == 0 && k == l.active {
				lower = 0
			}
			bound(k, p.values[l.node], lower, upper)
		}
	}
	for k, constraint := range t.Joint.Constraints {
		// Both sides are measured from p's value, so that rounding leaves 0 feasible.
		value := p.values[constraint.Node]
		inside := min(max(value, constraint.Lower), constraint.Upper)
		bound(t.constraint(k), value, constraint.Lower-inside, constraint.Upper-inside)
	}
}

func (s *subproblem) addEntry(column int, value float64) {
	s.A.Row, s.A.Column, s.A.Value = append(s.A.Row, len(s.RowLower)), append(s.A.Column, column), append(s.A.Value, value)
}

func (s *subproblem) addRow(f form, sign, lower, upper float64) {
	for k, j := range f.unknowns {
		s.addEntry(j, sign*f.slopes[k])
	}
	s.RowLower, s.RowUpper = append(s.RowLower, lower), append(s.RowUpper, upper)
}
