package qp

import (
	"math"
	"slices"
)

// newton solves the subproblem as if no term could leave its piece. It sets
// target and each term's to, and reports whether the numbers held up.
func (s *Solver) newton() bool {
	if !s.factor() {
		return false
	}
	s.rightHandSide()
	s.system.Solve(s.vector)
	sum := 0.0
	for j := range s.n {
		t, x := &s.terms[j], s.vector[j]
		s.target[j] += x
		switch {
		case t.pinned():
			t.to = 0
		case t.piece.held():
			t.to = x / t.give
		default:
			t.to = x - t.give*t.freeDual()
		}
		sum += t.to
	}
	for k := s.n; k < len(s.terms); k++ {
		s.terms[k].to, s.vector[k] = s.vector[k], 0
	}
	s.p.A.addProduct(s.vector[s.n:], s.target)
	for k := s.n; k < len(s.terms); k++ {
		t := &s.terms[k]
		if !t.piece.held() {
			t.to = s.vector[k] - t.give*t.freeDual()
		}
		sum += t.to
	}
	return !math.IsNaN(sum - sum)
}

// rightHandSide starts target with the held variables at their knots, and puts
// in vector what the optimality conditions then lack.
func (s *Solver) rightHandSide() {
	x, y := s.vector[:s.n], s.vector[s.n:]
	moves, releases := false, false
	for j := range x {
		if t := &s.terms[j]; t.piece.held() {
			s.target[j] = t.heldGap()
			x[j] = s.residual[j] + s.pull[j]*s.target[j]
			moves = moves || s.target[j] != 0
		} else {
			s.target[j], x[j] = 0, s.residual[j]+t.freeDual()
		}
	}
	for i := range y {
		y[i] = 0
		if t := &s.terms[s.n+i]; !t.piece.held() {
			y[i] = t.freeDual()
			releases = releases || y[i] != 0
		}
	}
	if releases {
		s.p.A.transposed().addProduct(x, y)
	}
	for i := range y {
		if t := &s.terms[s.n+i]; t.piece.held() {
			y[i] = -t.heldGap()
		}
	}
	if moves {
		s.p.P.addSymmetricProduct(x, s.target)
		s.p.A.addProduct(y, s.target)
	}
	for k, r := range s.vector {
		s.vector[k] = -r
	}
}

// factor factorises the subproblem's matrix. If rounding has left P
// indefinite, it strengthens the proximal term until that is mended.
func (s *Solver) factor() bool {
	for range maxMendings {
		if s.tryFactor() {
			return true
		}
		for j := range s.pull {
			s.pull[j] *= mendingGrowth
		}
	}
	return false
}

// tryFactor factorises the subproblem's matrix unless it already has, and
// reports whether the subproblem is convex on these pieces.
func (s *Solver) tryFactor() bool {
	heldRows := s.fillDiagonal()
	if !s.factored || !slices.Equal(s.vector, s.diagonal) {
		copy(s.diagonal, s.vector)
		s.factorisations++
		negative, ok := s.system.Factor(s.entries, s.diagonal, !s.careful)
		s.factored = ok && negative == heldRows
	}
	return s.factored
}

// fillDiagonal puts in vector what the subproblem adds to the diagonal of
// [P Aᵀ; A 0], and returns the number of held rows.
func (s *Solver) fillDiagonal() (heldRows int) {
	for j := range s.n {
		s.vector[j] = s.pull[j]
		if t := &s.terms[j]; t.piece.held() {
			s.vector[j] += 1 / t.give
		}
	}
	for k := s.n; k < len(s.terms); k++ {
		s.vector[k] = math.Inf(-1)
		if t := &s.terms[k]; t.piece.held() {
			s.vector[k] = -t.give
			heldRows++
		}
	}
	return heldRows
}
