// Package branch minimises a convex quadratic program in which some variables keep to a lattice.
//
// The search is branch and bound. A node fixes one variable, at each value outward from its
// relaxed one until the relaxation is too high, which by convexity rules out all beyond. What is
// left falls into independent parts, each solved alone and remembered. Nodes fix the variables that
// cut a part in two. A long, thin part with no continuous variable is instead solved by tables.
package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/lattice"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// Problem is a quadratic program in a move, which must take Origin to a point of Lattice.
type Problem struct {
	qp.Problem
	Lattice lattice.Lattice
	// Origin is as long as Lattice.
	Origin []float64
	// Effort multiplies the limit on nodes. Zero means 1.
	Effort float64
}

// Result is the best move that was found.
type Result struct {
	// X is nil if none was.
	X []float64
	// Complete says that no allowed move is better than X or, if that is nil, that there is none.
	Complete bool
	Nodes    int
}

// Minimise searches each independent part of the problem, within a limit on nodes of its own.
func Minimise(p *Problem) Result {
	s := search{Problem: p, complete: true}
	whole := newWhole(p)
	x, _, parts, ok := whole.split(nil)
	for k := 0; ok && k < len(parts); k++ {
		best := s.minimise(parts[k])
		if ok = best.x != nil; ok {
			parts[k].scatter(x, best.x)
		}
	}
	if !ok {
		x = nil
	}
	return Result{X: x, Complete: s.complete, Nodes: s.nodes}
}

type search struct {
	*Problem
	complete bool
	nodes    int
	// work is what is left of the limit, in which a node counts by its size. Dives may
	// spend the usual limit again.
	work, reserve int
	// tolerance is the gain that is not worth a node.
	tolerance float64
	// seen has the parts that a split has left, by their keys.
	seen map[string]*finding
}

// answer is a point of a part, or none, with its value.
type answer struct {
	x     []float64
	value float64
}

var none = answer{value: math.Inf(1)}

// finding is what is known of a part.
type finding struct {
	relaxed answer
	// No point of the lattice is below floor. best, once it has a point, is the least.
	floor float64
	best  answer
}

func (s *search) minimise(p *part) answer {
	s.reserve = leastWork + workEach*p.size()
	s.work, s.seen = int(cmp.Or(s.Effort, 1)*float64(s.reserve)), map[string]*finding{}
	relaxed := s.relax(p)
	if relaxed.x == nil {
		return none
	}
	best := s.dive(p, relaxed)
	if s.tolerance = slight * math.Abs(relaxed.value); best.x != nil {
		s.tolerance += slight * math.Abs(best.value)
	}
	tabled, exact := s.eliminate(p, relaxed.x, best.value-relaxed.value-p.roundingCost(relaxed.x))
	if tabled.value < best.value {
		best = tabled
	}
	if exact {
		return best
	}
	if better := s.branch(p, relaxed, best.value-s.tolerance); better.x != nil {
		return better
	}
	return best
}

func (s *search) spend(p *part) {
	s.work -= nodeWork + p.size()
	s.Watch.Spend(multiplications * (nodeWork + p.size()))
}

// relax returns a part's minimum off the lattice.
func (s *search) relax(p *part) answer {
	s.nodes++
	s.spend(p)
	x, sure := p.relaxed()
	if s.complete = s.complete && sure; x == nil {
		return none
	}
	return answer{x, p.value(x)}
}

// branch returns a part's least point on the lattice, if that is below the cutoff.
func (s *search) branch(p *part, relaxed answer, cutoff float64) answer {
	floor, open := relaxed.value+p.roundingCost(relaxed.x), p.fractional(relaxed.x)
	switch {
	case floor >= cutoff:
		return none
	case len(open) == 0:
		return relaxed
	case s.work <= 0:
		s.complete = false
		return below(s.dive(p, relaxed), cutoff)
	}
	if forced := p.forced(relaxed.x, cutoff-floor); len(forced) > 0 {
		found, _ := s.descend(p, forced, cutoff)
		return found
	}
	j := p.separator()
	if j < 0 {
		j = open[len(open)-1]
	}
	x, g, best := relaxed.x[j], p.grids[j], none
	floor -= p.moveCost(j, g.nearest(x)-x)
	for walk := g.outward(x, p.Lower[j], p.Upper[j]); walk.next(); {
		if floor+p.moveCost(j, walk.at-x) >= cutoff {
			walk.closeSide()
			continue
		}
		if s.work <= 0 {
			s.complete = false
			break
		}
		found, hopeless := s.descend(p, []fixing{{j, walk.at}}, cutoff)
		if found.x != nil {
			best, cutoff = found, found.value-s.tolerance
		}
		if hopeless {
			walk.closeSide()
		}
	}
	return best
}

func below(a answer, cutoff float64) answer {
	if a.value < cutoff {
		return a
	}
	return none
}

// descend is branch with some variables fixed. It also reports whether even the relaxation
// fails to get below the cutoff.
func (s *search) descend(p *part, fixed []fixing, cutoff float64) (_ answer, hopeless bool) {
	s.spend(p)
	x, floor, parts, ok := p.split(fixed)
	if !ok {
		return none, true
	}
	findings, relaxed := make([]*finding, len(parts)), floor
	for k, q := range parts {
		findings[k] = s.recall(q)
		relaxed, floor = relaxed+findings[k].relaxed.value, floor+findings[k].floor
	}
	for k, f := range findings {
		if f.best.x == nil && floor < cutoff {
			others := floor - f.floor
			own := cutoff - others
			if len(parts) > 1 { // it will be met again under other cutoffs, so solve it once and for all
				own = math.Inf(1)
			}
			if f.best = s.branch(parts[k], f.relaxed, own); f.best.x == nil {
				f.floor = own
				return none, false
			}
			f.floor, floor = f.best.value, others+f.best.value
		}
		if floor >= cutoff {
			return none, relaxed >= cutoff
		}
		parts[k].scatter(x, f.best.x)
	}
	return below(answer{x, floor}, cutoff), relaxed >= cutoff
}

// recall returns what is known of a part: at least its relaxation.
func (s *search) recall(p *part) *finding {
	key := p.key()
	if s.seen[key] == nil {
		f := &finding{relaxed: s.relax(p), floor: math.Inf(1)}
		if f.relaxed.x != nil {
			f.floor = f.relaxed.value + p.roundingCost(f.relaxed.x)
		}
		s.seen[key] = f
	}
	return s.seen[key]
}

// dive returns a good point quickly, or none. It rounds the half of the variables that are nearest
// to the lattice, or fewer if that breaks a row, and solves for the others again.
func (s *search) dive(p *part, relaxed answer) answer {
	open := p.fractional(relaxed.x)
	if len(open) == 0 {
		return relaxed
	}
	if s.work < -s.reserve {
		return none
	}
	var rounded []fixing
	for _, j := range open[:(len(open)+1)/2] {
		walk := p.grids[j].outward(relaxed.x[j], p.Lower[j], p.Upper[j])
		if !walk.next() {
			return none
		}
		rounded = append(rounded, fixing{j, walk.at})
	}
	for ; len(rounded) > 0; rounded = rounded[:len(rounded)/2] {
		if found, feasible := s.diveWith(p, rounded); feasible {
			return found
		}
	}
	j := open[0]
	if walk := p.grids[j].outward(relaxed.x[j], p.Lower[j], p.Upper[j]); walk.next() {
		if walk.closeSide(); walk.next() {
			found, _ := s.diveWith(p, []fixing{{j, walk.at}})
			return found
		}
	}
	return none
}

// diveWith goes on with some variables fixed, unless that leaves the relaxation infeasible.
func (s *search) diveWith(p *part, fixed []fixing) (_ answer, feasible bool) {
	x, value, parts, ok := p.split(fixed)
	relaxed := make([]answer, len(parts))
	for k, q := range parts {
		relaxed[k] = s.relax(q)
	}
	if !ok || slices.ContainsFunc(relaxed, func(a answer) bool { return a.x == nil }) {
		return none, false
	}
	for k, q := range parts {
		found := s.dive(q, relaxed[k])
		if found.x == nil {
			return none, true
		}
		q.scatter(x, found.x)
		value += found.value
	}
	return answer{x, value}, true
}
