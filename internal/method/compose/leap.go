package compose

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/branch"
)

// Leap is the least point of the lattice that was found on the models.
type Leap struct {
	X []float64
	// Gain is the predicted fall in merit.
	Gain float64
	// Complete says that no search met its limit on nodes.
	Complete bool
	// Floor is the least price for later leaps. No multiplier says what a constraint is worth
	// on a lattice, so a price that a leap has needed is kept.
	Floor float64
	// effort is that of the next search.
	effort float64
}

// Calibrate suits the constraints' scales and tolerances to a centre, and returns the deviation of the objective there.
func (c *Composer) Calibrate(at *Centre) float64 {
	centre, price := c.enter(at), c.merit.price
	c.sub.linearise(centre)
	c.rescale(centre)
	c.merit.price = max(c.merit.price, price)
	errors := c.forecast.deviations(centre)
	c.merit.tolerate(errors)
	return errors[c.region.Joint.Objective]
}

// Leap is Step for a problem with a lattice, at a price of at least floor. Effort is as in branch.Problem.
func (c *Composer) Leap(at *Centre, floor, effort float64) Leap {
	c.Step(at)
	p, centre := &c.merit.penalty, c.enter(at)
	p.price = max(p.price, floor)
	leap := Leap{Complete: true, Floor: floor, effort: effort}
	best := c.onLattice(centre, centre, &leap)
	if price := p.price; !c.merit.standing(best).Feasible() && usable(price*insistence) {
		p.price *= insistence
		strict := c.onLattice(centre, c.merit.better(centre, best, 1), &leap)
		if p.price = price; c.merit.infeasibility(strict) < fullPart*c.merit.infeasibility(best) {
			best = strict
		}
	}
	if fall := c.merit.infeasibility(centre) - c.merit.infeasibility(best); fall > 0 && !c.merit.standing(centre).Feasible() {
		if price := priceMargin * (best.objective - centre.objective) / fall; usable(price) && price > p.price {
			p.price, leap.Floor = price, price
		}
	}
	leap.X, leap.Gain = best.x, c.merit.gain(centre, best, 1)
	return leap
}

// onLattice improves on a point of the lattice by sequential mixed-integer programs. They start
// from the minimum off the lattice and, unless that program was the models themselves, from the best point.
func (c *Composer) onLattice(centre, from *point, leap *Leap) *point {
	best := c.descendHeld(centre, from)
	relaxed := c.descend(centre, best, 1).point
	for _, p := range [...]*point{relaxed, nil} {
		if p == nil {
			p = c.descendHeld(centre, best)
		}
		for range mostLeaps {
			next, exact := c.branchFrom(p, leap)
			if next == nil || c.region.Lattice.Agree(next.x, p.x) && p != relaxed {
				break
			}
			p = c.descendHeld(centre, next)
			if best = c.merit.better(best, p, 1); exact {
				return best
			}
		}
	}
	return best
}

// descendHeld descends from p in the continuous variables alone.
func (c *Composer) descendHeld(centre, p *point) *point {
	whole := c.tape.Layout
	defer func() { c.tape.Layout = whole }()
	c.tape.Layout = c.region.Holding(p.x).Layout
	return c.descend(centre, p, 1).point
}

// branchFrom returns the solution on the lattice of the subproblem at p, or nil, and whether
// that was convex and foresaw the models' merit there.
func (c *Composer) branchFrom(p *point, leap *Leap) (_ *point, exact bool) {
	if !finite(p.objective) {
		return nil, false
	}
	s := c.sub
	rounding := roundingMargin * c.sub.pose(p, 1, math.Inf(1))
	if s.nonconvex {
		c.sub.stiffenSwitches(p)
	}
	s.Q, s.P.Value = append(s.Q[:0], s.slope...), append(s.P.Value[:0], s.convex...)
	for k := range c.region.Rows { // off the lattice, p may miss a row by more than a point on it may
		row := &c.region.Rows[k]
		sum := region.Activity(row, p.x)
		s.RowLower[k], s.RowUpper[k] = row.Lower-sum, row.Upper-sum
	}
	found := branch.Minimise(&branch.Problem{Problem: s.Problem, Lattice: c.region.Lattice, Origin: p.x, Effort: leap.effort})
	if !found.Complete {
		leap.Complete, leap.effort = false, laterEffort
	}
	if found.X == nil {
		return nil, false
	}
	x := slices.Clone(c.forecast.moved(p.x, found.X).x)
	if !c.region.Mend(x) {
		return nil, false
	}
	next, promise := c.forecast.predict(x), c.sub.promise(found.X)
	return next, !s.nonconvex && math.Abs(promise-c.merit.gain(p, next, 1)) <= faithful*math.Abs(promise)+rounding
}

// stiffenSwitches convexifies the subproblem at no loss, as far as its variables have only
// two values a and b: a multiple of (x − a)(x − b) is 0 at both.
func (s *subproblem) stiffenSwitches(p *point) {
	h, lengths := s.hessian, s.tape.extend(s.forecast.radius)
	for _, q := range h.cliques {
		h.open = &q
		for a, j := range q.unknowns {
			set := s.region.Lattice.At(j)
			if !set.Discrete() {
				continue
			}
			low, high := set.Ceil(max(s.region.Lower[j], s.forecast.centre[j]-s.forecast.radius[j])), set.Floor(min(s.region.Upper[j], s.forecast.centre[j]+s.forecast.radius[j]))
			if set.Next(low, 1) < high {
				continue
			}
			stiffness := -h.Value[h.row(a)+a]
			for b, k := range q.unknowns {
				if b != a {
					stiffness += math.Abs(h.Value[h.row(min(a, b))+max(a, b)]) * lengths[k] / lengths[j]
				}
			}
			if stiffness > 0 && finite(stiffness) {
				h.Value[h.row(a)+a] += stiffness
				s.slope[j] -= stiffness * ((low+high)/2 - p.x[j])
			}
		}
	}
	s.convex, _ = h.convexify(s.convex, lengths)
}
