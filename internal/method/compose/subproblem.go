package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// subproblem is the quadratic program for a move from a point. Every unknown is a
// change, so that 0 is feasible. Its rows are the problem's, the ties, the walls and
// the ellipsoids' tangents.
type subproblem struct {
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
func (c *Composer) pose(p *point, share, stride float64) float64 {
	s, t := &c.sub, c.tape
	c.linearise(p)
	weights, lengths := c.adjoin(p, share), t.extend(c.radius)
	c.hessian.assemble(c.at.Models, p.values, weights, share)
	c.damp(p, lengths)
	s.convex, s.nonconvex = c.hessian.convexify(s.convex, lengths)

	c.openUnknowns()
	s.slope = append(s.slope[:0], make([]float64, t.unknowns)...)
	objective := t.forms[t.Joint.Objective]
	for k, j := range objective.unknowns {
		s.slope[j] = share * objective.slopes[k]
	}
	for j, x := range p.x {
		moved, radius := x-c.at.X[j], c.radius[j]
		s.Lower[j] = min(0, max(t.Lower[j]-x, -radius-moved, -stride*radius))
		s.Upper[j] = max(0, min(t.Upper[j]-x, radius-moved, stride*radius))
		s.slope[j] += share * t.L2[j] * x
		s.L1[j], s.Kink[j] = share*t.L1[j], -x
	}
	for k := range t.Joint.Constraints {
		s.L1[len(p.x)+k], s.Kink[len(p.x)+k] = c.penalty.weight(k), -c.excessAt(p, k)
	}
	for _, l := range t.lifts {
		if l.side != 0 && c.hessian.bent[l.unknown] { // negative curvature could carry it off
			s.Lower[l.unknown], s.Upper[l.unknown] = -2*lengths[l.unknown], 2*lengths[l.unknown]
		}
	}
	c.setRows(p)
	c.addEllipsoids(p)

	return c.rounding(p, share, weights, lengths)
}

// rounding estimates the error in the merit at p. Where all its terms are 0, what is left
// is the subproblem's own error, which is far below the merit's range in the trust region.
func (c *Composer) rounding(p *point, share float64, weights, lengths []float64) float64 {
	size := share*math.Abs(p.objective) + c.penalty.price*c.infeasibility(p)
	for v, weight := range weights {
		if weight != 0 {
			size += math.Abs(weight * p.values[v])
		}
	}
	for j, length := range lengths {
		size += roundoff * length * (math.Abs(c.sub.slope[j]) + c.sub.L1[j])
	}
	return roundoff * size
}

// damp adds a little curvature to the variables of each broken constraint, so that of
// the moves that mend it the shortest is taken.
func (c *Composer) damp(p *point, lengths []float64) {
	t := c.tape
	var pull float64
	for k := range t.Joint.Constraints {
		pull += c.penalty.weight(k) * min(math.Abs(c.excessAt(p, k)), lengths[len(p.x)+k])
	}
	for j, radius := range c.radius {
		if radius > 0 {
			c.hessian.Value[j] += damping * pull / float64(len(p.x)) / radius / radius
		}
	}
}

// openUnknowns leaves every unknown free, and at no cost.
func (c *Composer) openUnknowns() {
	s := &c.sub
	for _, v := range [...]*[]float64{&s.Q, &s.Lower, &s.Upper, &s.L1, &s.Kink} {
		*v = append((*v)[:0], make([]float64, c.tape.unknowns)...)
	}
	for j := range s.Lower {
		s.Lower[j], s.Upper[j] = math.Inf(-1), math.Inf(1)
	}
	s.P.Row, s.P.Column = c.hessian.Row, c.hessian.Column
}

// setRows sets the problem's rows, the ties and the walls, for a move from p.
func (c *Composer) setRows(p *point) {
	s, t := &c.sub, c.tape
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
	c.boundTies(p, p, make([]float64, t.unknowns))
	c.addWalls(p)
}

// boundTies bounds the ties for a move from p, so that they are exact at the point
// through, where the unknowns are u.
func (c *Composer) boundTies(p, through *point, u []float64) {
	s, t := &c.sub, c.tape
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

// correct moves the ties by what their forms missed on the way from p to trial.
func (c *Composer) correct(p, trial *point) {
	u := make([]float64, c.tape.unknowns)
	for j := range p.x {
		u[j] = trial.x[j] - p.x[j]
	}
	for _, l := range c.tape.lifts {
		if change := trial.values[l.node] - p.values[l.node]; finite(change) {
			u[l.unknown] = change
		}
	}
	c.boundTies(p, trial, u)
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

// analysed returns a solver for the present pattern.
func (s *subproblem) analysed() *qp.Solver {
	if s.solver == nil || !slices.Equal(s.pattern.Row, s.A.Row) || !slices.Equal(s.pattern.Column, s.A.Column) {
		s.solver, s.pattern = qp.New(&s.Problem), qp.Matrix{Row: slices.Clone(s.A.Row), Column: slices.Clone(s.A.Column)}
	}
	return s.solver
}

// solve returns the subproblem's move, and whether it is accurate.
func (c *Composer) solve() (move []float64, accurate bool) {
	s := &c.sub
	for range mostTangents {
		s.Q, s.P.Value, s.exact = append(s.Q[:0], s.slope...), append(s.P.Value[:0], s.convex...), append(s.exact[:0], c.hessian.Value...)
		c.pressEllipsoids()
		c.pressWalls()
		accurate = s.analysed().Solve(&s.Problem, &s.solution) == nil
		if accurate && s.nonconvex {
			s.solver.Refine(&s.Problem, s.exact, &s.solution)
		}
		if inside := c.reviseWalls(); c.reviseEllipsoids() && inside {
			break
		}
	}
	if !accurate && !s.keepsRows(len(c.region.Rows), len(c.tape.ties)) {
		return make([]float64, len(s.Q)), false
	}
	return c.withinEllipsoids(slices.Clone(s.solution.X)), accurate
}

// bend adds to the objective a block's curvature around an anchor, for a move from an offset.
func (c *Composer) bend(block int, weight float64, triangle, from, anchor []float64) {
	s, pull := &c.sub, make([]float64, len(from))
	model.Multiply(pull, triangle, floats.SubTo(make([]float64, len(from)), from, anchor))
	for m, j := range c.region.Blocks[block].Entries {
		s.Q[j] += weight * pull[m]
	}
	c.hessian.addTriangle(s.P.Value, block, weight, triangle)
	c.hessian.addTriangle(s.exact, block, weight, triangle)
}

// keepsRows reports whether the solution is finite, and meets the problem's rows and the walls, which lie around the ties.
func (s *subproblem) keepsRows(rows, ties int) bool {
	sums, sizes := make([]float64, len(s.RowLower)), make([]float64, len(s.RowLower))
	for e, value := range s.A.Value {
		term := value * s.solution.X[s.A.Column[e]]
		sums[s.A.Row[e]] += term
		sizes[s.A.Row[e]] += math.Abs(term)
	}
	for k, sum := range sums {
		if (k < rows || k >= rows+ties) && max(s.RowLower[k]-sum, sum-s.RowUpper[k]) > mended*sizes[k] {
			return false
		}
	}
	return model.Finite(s.solution.X, len(s.Q))
}

// promise returns the fall in merit that the subproblem expects of a move.
func (c *Composer) promise(u []float64) float64 {
	s := &c.sub
	var rise float64
	for j, move := range u {
		rise += s.slope[j] * move
		if kink := s.Kink[j]; (move-kink)*kink < 0 {
			rise -= s.L1[j] * math.Copysign(1, kink) * move
		} else {
			rise += s.L1[j] * (math.Abs(move-kink) - math.Abs(kink))
		}
	}
	return -rise - c.hessian.energy(u)
}

// broken marks the constraints that the latest subproblem's solution does not meet.
func (c *Composer) broken() []bool {
	broken, n := make([]bool, len(c.region.Joint.Constraints)), len(c.region.Start)
	for k := range broken {
		broken[k] = math.Abs(c.sub.solution.X[n+k]-c.sub.Kink[n+k]) > mended*c.penalty.sizes[k]
	}
	return broken
}

// moved returns the point at x + move, exactly on any bound that the move reaches.
func (c *Composer) moved(x, move []float64) *point {
	r, to := c.region, make([]float64, len(x))
	for j := range to {
		switch to[j] = r.Inside(j, x[j]+move[j]); {
		case move[j] <= r.Lower[j]-x[j]:
			to[j] = r.Lower[j]
		case move[j] >= r.Upper[j]-x[j]:
			to[j] = r.Upper[j]
		}
	}
	return c.predict(to)
}

func cloneSolution(s qp.Solution) qp.Solution {
	return qp.Solution{X: slices.Clone(s.X), RowDual: slices.Clone(s.RowDual), BoundDual: slices.Clone(s.BoundDual)}
}
