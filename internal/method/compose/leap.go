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
	centre, price := c.enter(at), c.penalty.price
	c.linearise(centre)
	c.rescale(centre)
	c.penalty.price = max(c.penalty.price, price)
	errors := c.deviations(centre)
	c.tolerate(errors)
	return errors[c.region.Joint.Objective]
}

// Leap is Step for a problem with a lattice, at a price of at least floor. Effort is as in branch.Problem.
func (c *Composer) Leap(at *Centre, floor, effort float64) Leap {
	c.Step(at)
	p, centre := &c.penalty, c.enter(at)
	p.price = max(p.price, floor)
	leap := Leap{Complete: true, Floor: floor, effort: effort}
	best := c.onLattice(centre, centre, &leap)
	if price := p.price; !c.standing(best).Feasible() && usable(price*insistence) {
		p.price *= insistence
		strict := c.onLattice(centre, c.better(centre, best, 1), &leap)
		if p.price = price; c.infeasibility(strict) < fullPart*c.infeasibility(best) {
			best = strict
		}
	}
	if fall := c.infeasibility(centre) - c.infeasibility(best); fall > 0 && !c.standing(centre).Feasible() {
		if price := priceMargin * (best.objective - centre.objective) / fall; usable(price) && price > p.price {
			p.price, leap.Floor = price, price
		}
	}
	leap.X, leap.Gain = best.x, c.gain(centre, best, 1)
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
			if best = c.better(best, p, 1); exact {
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
	s := &c.sub
	rounding := roundingMargin * c.pose(p, 1, math.Inf(1))
	if s.nonconvex {
		c.stiffenSwitches(p)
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
	x := slices.Clone(c.moved(p.x, found.X).x)
	if !c.region.Mend(x) {
		return nil, false
	}
	next, promise := c.predict(x), c.promise(found.X)
	return next, !s.nonconvex && math.Abs(promise-c.gain(p, next, 1)) <= faithful*math.Abs(promise)+rounding
}

// stiffenSwitches convexifies the subproblem at no loss, as far as its variables have only
// two values a and b: a multiple of (x − a)(x − b) is 0 at both.
func (c *Composer) stiffenSwitches(p *point) {
	s, h, lengths := &c.sub, c.hessian, c.tape.extend(c.radius)
	for _, q := range h.cliques {
		h.open = &q
		for a, j := range q.unknowns {
			set := c.region.Lattice.At(j)
			if !set.Discrete() {
				continue
			}
			low, high := set.Ceil(max(c.region.Lower[j], c.at.X[j]-c.radius[j])), set.Floor(min(c.region.Upper[j], c.at.X[j]+c.radius[j]))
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
