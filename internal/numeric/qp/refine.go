package qp

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/sparse"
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

	f := refinement{Solver: s, convex: p.P.Value}
	f.run(sol)
}

// refinement is the primal active set method of one call of Refine.
type refinement struct {
	*Solver
	convex []float64 // the values of P that Solve had
	share  float64   // of those, that made the last face convex
}

func (f *refinement) run(sol *Solution) {
	ceiling := f.objective()
	for steps, moved := 0, false; ; steps++ {
		convex, ok := f.factorFace()
		if !ok || moved && !(f.returnToFace() && f.objective().Minus(ceiling) <= 0) {
			return
		}
		if !moved {
			f.evaluate()
		}
		stationary := f.fitMultipliers() <= good
		f.store(sol)
		moved = !stationary || !convex
		switch {
		case steps == maxRefinements:
			return
		case !moved:
			if !f.release() {
				return
			}
		case convex:
			f.solveOnFace(f.target)
			f.move(1)
		default:
			f.move(f.seekNegativeCurvature(stationary))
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
func (f *refinement) objective() sparse.Wide {
	p := f.p
	p.P.wideProduct(f.sums, f.x)
	var sum sparse.Wide
	for j, x := range f.x {
		product := f.sums[j].Float()
		sum = sum.PlusProduct(x/2, product).PlusProduct(x/2, f.sums[j].Minus(sparse.Widen(product))).PlusProduct(x, p.Q[j])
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
func (f *refinement) factorFace() (isConvex, ok bool) {
	for j := range f.n {
		if t := &f.terms[j]; t.piece.held() {
			t.give = 0
		}
	}
	try := func(share float64) bool {
		for e, v := range f.p.P.Value {
			if v += share * (f.convex[e] - v); v != f.entries[e] {
				f.entries[e], f.factored = v, false
			}
		}
		return f.tryFactor()
	}
	if try(0) {
		return true, true
	}
	if f.share > 0 && try(f.share) {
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
	f.share = math.Ldexp(1, high)
	return false, try(f.share) || f.factor()
}

// returnToFace undoes the rounding that a step has left in the held rows, and
// reports whether the centre is then feasible.
func (f *refinement) returnToFace() bool {
	for range facePasses {
		if f.evaluate(); f.feasible() {
			return true
		}
		clear(f.vector)
		for k := f.n; k < len(f.terms); k++ {
			if t := &f.terms[k]; t.piece.held() {
				f.vector[k] = t.heldGap()
			}
		}
		f.system.Solve(f.vector)
		for j := range f.x {
			low, high := f.terms[j].values(f.terms[j].piece)
			f.x[j] = clamp(f.x[j]+f.vector[j], low, high)
		}
	}
	return false
}

// fitMultipliers gives the held terms the multipliers that best balance the
// gradient, which has been evaluated, and returns the backward error of what is left.
func (f *refinement) fitMultipliers() float64 {
	if len(f.terms) > f.n {
		clear(f.vector)
		for j, r := range f.residual {
			f.vector[j] = -r
		}
		f.system.Solve(f.vector)
		for k := f.n; k < len(f.terms); k++ {
			f.terms[k].dual += f.vector[k]
		}
		f.evaluate()
	}
	f.measure()
	worst := 0.0
	for j := range f.n {
		if t := &f.terms[j]; t.unmet {
			worst = max(worst, t.miss/t.dualSize)
		}
	}
	return worst
}

// release frees the held terms whose multipliers are out of range, and reports
// whether there were any.
func (f *refinement) release() (released bool) {
	for k := range f.terms {
		t := &f.terms[k]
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
func (f *refinement) solveOnFace(direction []float64) {
	clear(direction)
	clear(f.vector)
	for j, r := range f.residual {
		f.vector[j] = -r
	}
	// The later passes take back what the held rows gave.
	for range facePasses {
		f.system.Solve(f.vector)
		for j := range direction {
			direction[j] += f.vector[j]
		}
		clear(f.vector)
		f.p.A.addProduct(f.vector[f.n:], direction)
		for k := f.n; k < len(f.vector); k++ {
			f.vector[k] = -f.vector[k]
		}
		if len(f.vector) == f.n {
			return
		}
	}
}

// seekNegativeCurvature sets target to a direction of descent, and returns how
// far the objective falls along it. Newton's iteration with the blended matrix
// diverges along negative curvature; at a saddle it needs a push to start.
func (f *refinement) seekNegativeCurvature(stationary bool) (length float64) {
	gradient, direction := f.gradient, f.target
	copy(gradient, f.residual)
	clear(direction)
	if stationary {
		for j := range f.residual {
			f.residual[j] = f.terms[j].force * (math.Mod(float64(j+1)*math.Phi, 1) - 0.5)
		}
	}
	curvature := 0.0
	for range maxAmplifications {
		f.solveOnFace(f.step)
		for j := range direction {
			direction[j] += f.step[j]
		}
		copy(f.residual, gradient)
		f.p.P.addSymmetricProduct(f.residual, direction)
		if curvature = f.p.P.quadraticForm(direction, f.sums); curvature < 0 {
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
func (f *refinement) move(length float64) {
	f.valuesAlong(f.target)
	rate := f.vector
	for k := range f.terms {
		t := &f.terms[k]
		if t.at = math.Inf(1); t.piece.held() || rate[k] == 0 {
			continue
		}
		low, high := t.span(t.piece)
		t.at = max(low/rate[k], high/rate[k], 0)
		// A row that repeats a held one moves by rounding alone, and must not block.
		slack := 0.0
		if k >= f.n {
			slack = goal * t.valueSize / math.Abs(rate[k])
		}
		length = min(length, t.at+slack)
	}
	for k := range f.terms {
		t := &f.terms[k]
		if t.at <= length && !math.IsInf(t.at, 1) {
			t.piece += piece(math.Copysign(1, rate[k]))
		}
		if k < f.n {
			low, high := t.values(t.piece)
			f.x[k] = clamp(f.x[k]+length*rate[k], low, high)
		}
	}
}
