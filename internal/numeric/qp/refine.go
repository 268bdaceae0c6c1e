package qp

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/sparse"
)

const (
	maxRefinements = 10
	// leastBlend is the exponent of the smallest share of P that is tried beside the true Hessian.
	leastBlend = -31
	// maxAmplifications limits the search for negative curvature, whose share at least doubles in each.
	maxAmplifications = 30
)

// Refine moves sol, which Solve has just found for p, to a lower value of the
// objective that has the values exact in place of P's and need not be convex.
//
// It takes a few steps of a primal active set method. Where the Hessian is
// positive definite on the active face, a step goes to the face's minimiser,
// and elsewhere it follows negative curvature. Whatever blocks a step joins the
// face. The point stays feasible, and the objective never ends higher. The
// multipliers are those of the new objective: exact at a minimiser, and
// estimates where the steps ran out.
func (s *Solver) Refine(p *Problem, exact []float64, sol *Solution) {
	s.load(p)
	s.resume(sol)
	s.guessScales()
	s.regularise(tight)
	s.nonconvex = *p
	s.nonconvex.P.Value = exact
	s.p = &s.nonconvex

	ceiling, blend := s.objective(), 0.0
	for steps, moved := 0, false; ; steps++ {
		convex, ok := s.factorFace(p.P.Value, &blend)
		if !ok || moved && !(s.returnToFace() && s.objective().Minus(ceiling) <= 0) {
			return
		}
		if !moved {
			s.evaluate()
		}
		stationary := s.fitMultipliers() <= good
		s.store(sol)
		moved = !stationary || !convex
		switch {
		case steps == maxRefinements:
			return
		case !moved:
			if !s.release() {
				return
			}
		case convex:
			s.solveOnFace(s.target)
			s.move(1)
		default:
			s.move(s.seekNegativeCurvature(stationary))
		}
	}
}

// resume makes sol the centre.
func (s *Solver) resume(sol *Solution) {
	copy(s.x, sol.X)
	for k := range s.terms {
		t := &s.terms[k]
		if k < s.n {
			t.dual = sol.BoundDual[k]
			t.piece = t.guess(s.x[k], t.dual)
		} else {
			t.dual = sol.RowDual[k-s.n]
			t.piece = t.guess(0, t.dual)
		}
	}
	s.evaluate()
}

// objective returns the objective at the centre.
func (s *Solver) objective() sparse.Wide {
	p := s.p
	p.P.wideProduct(s.sums, s.x)
	var sum sparse.Wide
	for j, x := range s.x {
		product := s.sums[j].Float()
		sum = sum.PlusProduct(x/2, product).PlusProduct(x/2, s.sums[j].Minus(sparse.Widen(product))).PlusProduct(x, p.Q[j])
		if p.L1 != nil {
			slope := math.Copysign(p.L1[j], x-p.Kink[j])
			sum = sum.PlusProduct(slope, x).PlusProduct(-slope, p.Kink[j])
		}
	}
	return sum
}

// factorFace factorises the true Hessian on the face if it is convex there.
// If not, it blends in a share of the convex values: within a factor of two of
// the least that will do. It keeps that share, which serves every smaller face.
func (s *Solver) factorFace(convex []float64, share *float64) (isConvex, ok bool) {
	for j := range s.n {
		if t := &s.terms[j]; t.piece.held() {
			t.give = 0
		}
	}
	try := func(share float64) bool {
		for e, v := range s.p.P.Value {
			if v += share * (convex[e] - v); v != s.entries[e] {
				s.entries[e], s.factored = v, false
			}
		}
		return s.tryFactor()
	}
	if try(0) {
		return true, true
	}
	if *share > 0 && try(*share) {
		return false, true
	}
	low, high := leastBlend-1, 0
	for high-low > 1 {
		if middle := (low + high) / 2; try(math.Ldexp(1, middle)) {
			high = middle
		} else {
			low = middle
		}
	}
	*share = math.Ldexp(1, high)
	return false, try(*share) || s.factor()
}

// returnToFace undoes the rounding that a step has left in the held rows, and
// reports whether the centre is then feasible.
func (s *Solver) returnToFace() bool {
	for range 3 {
		if s.evaluate(); s.feasible() {
			return true
		}
		clear(s.vector)
		for k := s.n; k < len(s.terms); k++ {
			if t := &s.terms[k]; t.piece.held() {
				s.vector[k] = t.heldGap()
			}
		}
		s.ldl.Solve(s.vector)
		for j := range s.x {
			low, high := s.terms[j].values(s.terms[j].piece)
			s.x[j] = clamp(s.x[j]+s.vector[j], low, high)
		}
	}
	return false
}

// fitMultipliers gives the held terms the multipliers that best balance the
// gradient, which has been evaluated, and returns the backward error of what is left.
func (s *Solver) fitMultipliers() float64 {
	if len(s.terms) > s.n {
		clear(s.vector)
		for j, r := range s.residual {
			s.vector[j] = -r
		}
		s.ldl.Solve(s.vector)
		for k := s.n; k < len(s.terms); k++ {
			s.terms[k].dual += s.vector[k]
		}
		s.evaluate()
	}
	s.measure()
	worst := 0.0
	for j := range s.n {
		if t := &s.terms[j]; t.unmet {
			worst = max(worst, t.miss/t.dualSize)
		}
	}
	return worst
}

// release frees the held terms whose multipliers are out of range, and reports
// whether there were any.
func (s *Solver) release() (released bool) {
	for k := range s.terms {
		t := &s.terms[k]
		if t.to = 0; !t.piece.held() || !t.strays() {
			continue
		}
		low, high := t.duals(t.piece)
		if t.dual < low {
			t.piece, t.dual = t.piece-1, low
		} else {
			t.piece, t.dual = t.piece+1, high
		}
		released = true
	}
	return released
}

// solveOnFace sets direction to the step within the face that the factorised
// matrix gives for the gradient in residual.
func (s *Solver) solveOnFace(direction []float64) {
	clear(direction)
	clear(s.vector)
	for j, r := range s.residual {
		s.vector[j] = -r
	}
	// The later passes take back what the held rows gave.
	for range 3 {
		s.ldl.Solve(s.vector)
		for j := range direction {
			direction[j] += s.vector[j]
		}
		clear(s.vector)
		s.p.A.addProduct(s.vector[s.n:], direction)
		for k := s.n; k < len(s.vector); k++ {
			s.vector[k] = -s.vector[k]
		}
		if len(s.vector) == s.n {
			return
		}
	}
}

// seekNegativeCurvature sets target to a direction of descent, and returns how
// far the objective falls along it. Newton's iteration with the blended matrix
// diverges along negative curvature; at a saddle it needs a push to start.
func (s *Solver) seekNegativeCurvature(stationary bool) (length float64) {
	gradient, direction := s.gradient, s.target
	copy(gradient, s.residual)
	clear(direction)
	if stationary {
		for j := range s.residual {
			s.residual[j] = s.terms[j].force * (math.Mod(float64(j+1)*math.Phi, 1) - 0.5)
		}
	}
	curvature := 0.0
	for range maxAmplifications {
		s.solveOnFace(s.step)
		for j := range direction {
			direction[j] += s.step[j]
		}
		copy(s.residual, gradient)
		s.p.P.addSymmetricProduct(s.residual, direction)
		if curvature = s.p.P.quadraticForm(direction, s.sums); curvature < 0 {
			break
		}
	}
	slope := 0.0
	for j, d := range direction {
		slope += gradient[j] * d
	}
	if slope > 0 {
		for j := range direction {
			direction[j] = -direction[j]
		}
	}
	if curvature < 0 {
		return math.Inf(1)
	}
	return min(1, math.Abs(slope)/curvature)
}

// move takes the centre along target for a length, or until a term reaches the
// end of its piece, and holds the terms that do.
func (s *Solver) move(length float64) {
	s.valuesAlong(s.target)
	rate := s.vector
	for k := range s.terms {
		t := &s.terms[k]
		if t.at = math.Inf(1); t.piece.held() || rate[k] == 0 {
			continue
		}
		low, high := t.span(t.piece)
		t.at = max(low/rate[k], high/rate[k], 0)
		// A row that repeats a held one moves by rounding alone, and must not block.
		slack := 0.0
		if k >= s.n {
			slack = goal * t.valueSize / math.Abs(rate[k])
		}
		length = min(length, t.at+slack)
	}
	for k := range s.terms {
		t := &s.terms[k]
		if t.at <= length && !math.IsInf(t.at, 1) {
			t.piece += piece(math.Copysign(1, rate[k]))
		}
		if k < s.n {
			low, high := t.values(t.piece)
			s.x[k] = clamp(s.x[k]+length*rate[k], low, high)
		}
	}
}
