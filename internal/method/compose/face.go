package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/internal/numeric/sparse"
)

// markFace notes what held a step that ended at p, other than the trust region.
func (c *Composer) markFace(p descent) {
	t, s, n := c.tape, c.sub, len(p.x)
	clear(c.face)
	mark := func(k int, held bool) {
		if held {
			c.face[k] = 1
		}
	}
	if !finite(p.objective) {
		return
	}
	for j, x := range p.x {
		mark(j, t.Lower[j] == t.Upper[j] || s.solution.BoundDual[j] != 0 && (x == t.Lower[j] || x == t.Upper[j] || x == 0 && t.L1[j] > 0))
	}
	for k := range t.Rows {
		mark(n+k, c.sub.dual(k) != 0 || t.Rows[k].Lower == t.Rows[k].Upper)
	}
	for k := range t.constraint(0) {
		mark(n+len(t.Rows)+k, c.sub.tieDual(k) != 0)
	}
	for k, constraint := range t.Joint.Constraints {
		mark(n+len(t.Rows)+t.constraint(k), !p.broken[k] && (c.sub.multiplier(k) != 0 || constraint.Lower == constraint.Upper))
	}
}

// heldRows marks the rows and ties on the face. Every lift has one at least, which defines it.
func (c *Composer) heldRows() []bool {
	t := c.tape
	held := make([]bool, len(t.Rows)+len(t.ties))
	for k := range held {
		held[k] = c.face[len(t.Start)+k] != 0
	}
	for _, l := range t.lifts {
		if branches := held[len(t.Rows):][l.first:l.end]; l.side == 0 || !slices.Contains(branches, true) {
			clear(branches)
			branches[l.active-l.first] = true
		}
	}
	return held
}

// Follow returns the point nearest to the centre plus a move, in trust radii, at which the
// models keep the latest step's active rows, constraints and kinks as they are at the centre.
// It breaks no other constraint further, and a variable leaves an active bound only if
// the move says so. The trust region is no limit. The result is nil if no such point is found.
func (c *Composer) Follow(at *Centre, move []float64) []float64 {
	centre := c.enter(at)
	c.sub.linearise(centre)
	s, held, length := c.sub, c.heldRows(), c.forecast.stride(move)
	if length == 0 {
		return slices.Clone(at.X)
	}
	var solution qp.Solution
	for p, k := centre, 0; k < mostIterations && finite(p.objective); k++ {
		c.sub.linearise(p)
		c.poseProjection(centre, p, move, held)
		if s.analysed().Solve(&s.Problem, &solution) != nil {
			break
		}
		from := p.x
		p = c.forecast.moved(from, solution.X)
		if finite(p.objective) && (c.forecast.stride(solution.X) <= followed*length || c.region.Distance(from, p.x) <= roundingMargin*roundoff) {
			return p.x
		}
	}
	return nil
}

// poseProjection sets up the move from p onto the linearised face.
func (c *Composer) poseProjection(centre, p *point, move []float64, held []bool) {
	s, t, n := c.sub, c.tape, len(p.x)
	c.sub.openUnknowns()
	s.P.Value = append(s.P.Value[:0], make([]float64, len(s.P.Row))...)
	for j, x := range p.x {
		s.Lower[j], s.Upper[j] = t.Lower[j]-x, t.Upper[j]-x
		if radius := c.forecast.radius[j]; radius == 0 || c.face[j] != 0 && move[j] == 0 {
			s.Lower[j], s.Upper[j] = 0, 0
		} else {
			s.P.Value[j], s.Q[j] = 1/radius/radius, (x-centre.x[j]-move[j])/radius/radius
		}
	}
	c.sub.setRows(p)
	for k := range t.Rows {
		if held[k] {
			s.RowLower[k], s.RowUpper[k] = 0, 0
		}
	}
	lower, upper, held := s.RowLower[len(t.Rows):], s.RowUpper[len(t.Rows):], held[len(t.Rows):]
	change := func(k int) float64 {
		return t.ties[k].sign * (p.values[t.ties[k].node] - centre.values[t.ties[k].node])
	}
	for _, l := range t.lifts {
		// A kink that the face does not lie in may be crossed.
		first := l.first + slices.Index(held[l.first:l.end], true)
		crossable := !slices.Contains(held[first+1:l.end], true)
		for k := l.first; k < l.end; k++ {
			switch {
			case crossable && k == l.active:
				lower[k], upper[k] = 0, 0
			case !crossable && held[k]:
				lower[k], upper[k] = change(first)-change(k), change(first)-change(k)
			default:
				lower[k], upper[k] = math.Inf(-1), math.Inf(1)
			}
		}
	}
	for k, constraint := range t.Joint.Constraints {
		row, was, is := t.constraint(k), centre.values[constraint.Node], p.values[constraint.Node]
		s.Lower[n+k], s.Upper[n+k] = 0, 0
		switch {
		case held[row]:
			lower[row], upper[row] = was-is, was-is
		case math.Abs(c.merit.excessAt(centre, k)) > feasible*c.merit.sizes[k]:
			lower[row], upper[row] = math.Inf(-1), math.Inf(1)
		default:
			lower[row], upper[row] = min(constraint.Lower, was)-is, max(constraint.Upper, was)-is
		}
	}
}

// Softest returns the direction along the latest step's active face in which the Lagrangian
// curves least, in trust radii, and its second derivative along it. The direction is one
// radius long, or nil if the face is a point.
func (c *Composer) Softest(at *Centre) (direction []float64, curvature float64) {
	centre := c.enter(at)
	c.sub.linearise(centre)
	c.sub.hessian.assemble(at.Models, centre.values, c.sub.adjoin(centre, 1), 1)
	c.sub.setRows(centre)
	f, n := c.newFaceSystem(), len(at.X)
	if !f.factor() {
		return nil, 0
	}
	v := make([]float64, len(f.diagonal))
	for j := range n {
		v[j] = scatter(j)
	}
	for range inverseIterations {
		clear(v[n:])
		f.system.Solve(v)
		// What the held rows give is all that is left where there is no direction.
		size := floats.Norm(v[:n], math.Inf(1))
		if !(size > math.Sqrt(faceGive)) {
			return nil, 0
		}
		floats.Scale(1/size, v)
	}
	u, h := floats.MulTo(v[:len(f.lengths)], v[:len(f.lengths)], f.lengths), c.sub.hessian
	return u[:n], 2 * h.energy(u)
}

// faceSystem is the matrix [Hessian Aᵀ; A 0] of the held rows, scaled to entries of at most 1.
type faceSystem struct {
	system                     *sparse.System
	entries, diagonal, lengths []float64
	variables, held            int
}

func (c *Composer) newFaceSystem() *faceSystem {
	h, a, unknowns, held := c.sub.hessian, &c.sub.A, c.tape.unknowns, c.heldRows()
	f := &faceSystem{lengths: c.tape.extend(c.forecast.radius), variables: len(c.forecast.radius), diagonal: make([]float64, unknowns+len(c.sub.RowLower))}
	for j, length := range f.lengths {
		isExcess := j >= f.variables && j < unknowns-len(c.tape.lifts)
		if f.diagonal[j] = faceGive; length == 0 || isExcess || j < f.variables && c.face[j] != 0 {
			f.diagonal[j], f.lengths[j] = math.Inf(1), 0
		}
	}
	for e, value := range h.Value {
		f.entries = append(f.entries, value*f.lengths[h.Row[e]]*f.lengths[h.Column[e]])
	}
	if largest := floats.Norm(f.entries, math.Inf(1)); largest > 0 {
		floats.Scale(1/largest, f.entries)
	}
	rows, norms := slices.Clone(h.Row), make([]float64, len(c.sub.RowLower))
	for e, value := range a.Value {
		norms[a.Row[e]] = math.Hypot(norms[a.Row[e]], value*f.lengths[a.Column[e]])
	}
	for k, norm := range norms {
		if f.diagonal[unknowns+k] = -faceGive; k < len(held) && held[k] && norm > 0 {
			f.held++
		} else {
			f.diagonal[unknowns+k], norms[k] = math.Inf(1), 1
		}
	}
	for e, value := range a.Value {
		rows, f.entries = append(rows, unknowns+a.Row[e]), append(f.entries, value*f.lengths[a.Column[e]]/norms[a.Row[e]])
	}
	f.system = sparse.NewSystem(unknowns, len(f.diagonal), rows, slices.Concat(h.Column, a.Column), c.region.Watch)
	return f
}

// factor factorises with nearly the least shift that makes the Hessian positive on the face.
func (f *faceSystem) factor() bool {
	for shift := faceGive; shift < 1/faceGive; shift *= shiftGrowth {
		for j, entry := range f.diagonal[:f.variables] {
			f.diagonal[j] = max(entry, shift)
		}
		if negative, ok := f.system.Factor(f.entries, f.diagonal, false); ok && negative == f.held {
			return true
		}
	}
	return false
}
