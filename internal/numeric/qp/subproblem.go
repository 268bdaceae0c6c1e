package qp

import "math"

// exchange solves a subproblem by whole Newton steps, as the primal-dual active
// set method does. That is quick but may cycle, so it goes on only while the
// number of terms on a wrong piece keeps falling. It leaves a last few to the
// line search, and otherwise gives up.
func (s *Solver) exchange() (solved bool) {
	fewest, setbacks := math.MaxInt, 0
	for range maxSteps {
		if !s.newton() {
			break
		}
		strays := s.countStrays()
		if strays < fewest {
			fewest, setbacks = strays, 0
		} else {
			setbacks++
		}
		if strays == 0 || setbacks == patience {
			s.jump(false)
			return strays == 0 || strays <= fewSteps && s.damp(fewSteps)
		}
		s.jump(true)
	}
	return false
}

// descend solves a subproblem by damped Newton steps. They cannot cycle, but
// are slow when many terms must change piece, as in the first subproblem. The
// interior point method then brings them near. If the steps run out, the next
// subproblem carries on from where they got to.
func (s *Solver) descend() (usable bool) {
	if !s.cold {
		clear(s.step)
		if s.locate(); s.damp(fewSteps) {
			return true
		}
	}
	s.cold = false
	s.approach()
	return s.damp(maxSteps) || s.factored
}

// damp takes up to some number of Newton steps with an exact line search.
func (s *Solver) damp(steps int) (solved bool) {
	s.factored, s.careful = s.factored && s.careful, true
	for ; steps > 0 && s.newton(); steps-- {
		if s.countStrays() == 0 {
			s.jump(false)
			return true
		}
		if slope := s.search(); !(slope < 0) {
			return slope == 0
		}
	}
	return false
}

// locate puts each term where step takes it.
func (s *Solver) locate() {
	copy(s.target, s.step)
	s.valuesAlong(s.step)
	for k, change := range s.vector {
		switch t := &s.terms[k]; {
		case t.pinned():
			t.to = 0
		case t.piece.held():
			t.to = (change - t.heldGap()) / t.give
		default:
			t.to = change - t.give*t.freeDual()
		}
	}
	s.countStrays()
	s.jump(false)
}

// valuesAlong sets vector to the change that a step makes in each term's value.
func (s *Solver) valuesAlong(step []float64) {
	clear(s.vector[copy(s.vector, step):])
	s.p.A.addProduct(s.vector[s.n:], step)
}

// jump moves the inner iterate to Newton's point, whose strays have been counted.
func (s *Solver) jump(cautious bool) {
	copy(s.step, s.target)
	for k := range s.terms {
		t := &s.terms[k]
		if t.at = t.to; t.astray {
			t.jump(cautious)
		}
	}
}

// countStrays marks and counts the terms whose pieces Newton's point is not on.
func (s *Solver) countStrays() (count int) {
	for k := range s.terms {
		t := &s.terms[k]
		if t.astray = t.strays(); t.astray {
			count++
		}
	}
	return count
}
