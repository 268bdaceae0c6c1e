package compose

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// penalty weighs the constraints against the objective, and against each other.
type penalty struct {
	// price is the cost of one scale of excess. It is 0 before the first step.
	price float64
	// A constraint's scale is how much it changes as the variables move by their sizes.
	// Its size is that of its terms, against which an excess is rounding or not.
	scales, sizes []float64
	// need is the least price at which the latest step would have been the same.
	need float64
}

func newPenalty(constraints int) penalty {
	return penalty{scales: slices.Repeat([]float64{1}, constraints), sizes: slices.Repeat([]float64{1}, constraints)}
}

func (p *penalty) weight(k int) float64 { return p.price / p.scales[k] }

func (p *penalty) code(c *codec.Codec) {
	c.Float(&p.price)
	c.Float(&p.need)
	c.Fixed(p.scales, p.sizes)
	c.Require(p.price >= 0 && finite(p.price) && !slices.ContainsFunc(slices.Concat(p.scales, p.sizes), func(v float64) bool { return !usable(v) }))
}

func usable(scale float64) bool { return scale > 1/vast && scale < vast }

// rescale suits the scales and the price to the centre, where the tape is linearised.
// Each changes only when it is far out, since steps converge on a merit that stays put.
func (c *Composer) rescale(centre *point) {
	t, p := c.tape, &c.merit.penalty
	sizes, terms := make([]float64, len(centre.x)), make([]float64, len(centre.x))
	for j, x := range centre.x {
		if terms[j] = math.Abs(x); t.Lower[j] < t.Upper[j] {
			sizes[j] = c.size(j)
		}
	}
	sizes, terms = t.extend(sizes), t.extend(terms)
	for k, constraint := range t.Joint.Constraints {
		value, j := centre.values[constraint.Node], len(centre.x)+k
		scale := max(sizes[j], min(math.Abs(value-constraint.Lower), math.Abs(value-constraint.Upper)))
		if usable(scale) && (p.price == 0 || max(scale/p.scales[k], p.scales[k]/scale) > scaleDrift) {
			p.scales[k] = scale
		}
		if size := max(terms[j], min(1, p.scales[k])); usable(size) {
			p.sizes[k] = size
		}
	}
	slope := t.forms[t.Joint.Objective].reach(sizes)
	for j, x := range centre.x {
		slope += (t.L1[j] + t.L2[j]*math.Abs(x)) * sizes[j]
	}
	switch need := max(p.need, leastPrice*slope); {
	case p.price == 0 && usable(slope):
		p.price = firstPrice * slope
	case p.price == 0:
		p.price = 1
	case usable(need) && p.price > priceDrift*need:
		p.price = max(priceMargin*need, p.price/priceFall)
	}
}

// steer descends at a price that it raises until the step does its part of what could
// be done for feasibility. If nothing could, it also returns the constraints to blame.
func (c *Composer) steer(centre *point, errors []float64) (end descent, conflict []int) {
	p, now := &c.merit.penalty, c.merit.infeasibility(centre)
	end = c.minimise(centre, centre, 1)
	if c.falls(end, now*(1-fullPart)) {
		c.settle(centre, end)
		return end, nil
	}
	least, duals := descent{point: centre, solved: true}, cloneSolution(c.sub.solution)
	if now > 0 {
		least = c.minimise(centre, c.merit.better(centre, end.point, 0), 0)
		conflict = c.conflict(centre, least, errors)
		c.sub.solution = duals
	}
	possible, part := now-c.merit.infeasibility(least.point), fairPart
	if possible >= fullPart*now {
		part = fullPart
	}
	for k := 0; k < mostRaises && conflict == nil && !c.falls(end, now-part*possible) && usable(p.price*priceRise); k++ {
		p.price *= priceRise
		end = c.descend(centre, c.merit.better(c.merit.better(centre, end.point, 1), least.point, 1), 1)
	}
	c.settle(centre, end)
	return end, conflict
}

// falls reports whether a descent's infeasibility is down to a target, or is no fault of the price.
func (c *Composer) falls(end descent, target float64) bool {
	s := c.merit.standing(end.point)
	return !slices.Contains(end.broken, true) && end.solved || s.Infeasibility <= target*(1+mended) || s.Violation <= mended
}

// settle notes the price that a step needed, and sees to it that the step's gain in
// feasibility is not all spent on the objective.
func (c *Composer) settle(centre *point, end descent) {
	p := &c.merit.penalty
	p.need = 0
	for k, scale := range p.scales {
		p.need = max(p.need, math.Abs(c.sub.multiplier(k))*scale)
	}
	if fall := c.merit.infeasibility(centre) - c.merit.infeasibility(end.point); fall > 0 {
		if price := priceMargin * (end.objective - centre.objective) / fall; usable(price) {
			p.price, p.need = max(p.price, price), max(p.need, price/priceMargin)
		}
	}
}

// conflict returns the constraints that hold back a search for feasibility, if that has
// come to nothing, or to what noise explains. A small trust region must not pass for the reason.
func (c *Composer) conflict(centre *point, least descent, errors []float64) (constraints []int) {
	now := c.merit.standing(centre)
	blurred := noiseMargin * c.addPenaltyNoise(0, centre, errors) / (c.merit.price * now.Infeasibility)
	slight := max(incurable, min(blurred, mostBlurred))
	tolerance := slight
	if c.length(least.x) > interior {
		for j, radius := range c.forecast.radius {
			if radius > 0 {
				tolerance = min(tolerance, slight*radius/c.size(j))
			}
		}
	}
	if now.Feasible() || !least.solved || c.merit.infeasibility(least.point) < (1-tolerance)*now.Infeasibility || tolerance < roundingMargin*roundoff {
		return nil
	}
	for k := range c.region.Joint.Constraints {
		if math.Abs(c.merit.excessAt(centre, k)) > feasible*c.merit.sizes[k] || math.Abs(c.sub.multiplier(k)) > incurable*c.merit.weight(k) {
			constraints = append(constraints, k)
		}
	}
	return constraints
}
