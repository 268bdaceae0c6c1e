package qp

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/sparse"
)

// ErrInaccurate reports that Solve's best point misses the optimality
// conditions. The problem may be unbounded.
var ErrInaccurate = errors.New("the quadratic program was not solved to accuracy")

// Solver solves problems that share the patterns of P and A. It holds only
// their analysis and work space: no call depends on an earlier one.
type Solver struct {
	p *Problem
	n int
	// nonconvex is the problem that Refine works on.
	nonconvex Problem

	// The matrix [P Aᵀ; A 0] and what was last added to its diagonal.
	system            *sparse.System
	entries, diagonal []float64
	factored          bool
	factorisations    int
	// careful asks for every digit, as rounding could be why whole steps stalled.
	careful bool

	// By variable.
	x, residual  []float64 // the centre, and the Lagrangian's gradient there
	step, target []float64 // the inner iterate and Newton's point, less the centre
	gradient     []float64 // Refine's copy of residual
	curvature    []float64 // P's diagonal
	pull         []float64 // ρ, the weight of the proximal term
	sums         []sparse.Wide

	// By variable and then by row.
	terms  []term
	vector []float64

	fraction  float64 // of their scales, that the proximal terms now are
	segments  []segment
	cold      bool // no subproblem has been solved since the last start
	wary      bool // the rows may conflict
	crossings []crossing
	best      float64 // the backward error of the solution so far
}

// New analyses the patterns of p's matrices.
func New(p *Problem) *Solver {
	n, size := len(p.Q), len(p.Q)+len(p.RowLower)
	row := slices.Concat(p.P.Row, p.A.Row)
	for e := len(p.P.Row); e < len(row); e++ {
		row[e] += n
	}
	s := &Solver{
		n:       n,
		system:  sparse.NewSystem(n, size, row, slices.Concat(p.P.Column, p.A.Column), p.Watch),
		entries: make([]float64, len(row)),
		sums:    make([]sparse.Wide, n),
		terms:   make([]term, size),
	}
	for _, v := range []*[]float64{&s.x, &s.residual, &s.step, &s.target, &s.gradient, &s.curvature, &s.pull} {
		*v = make([]float64, n)
	}
	for _, v := range []*[]float64{&s.diagonal, &s.vector} {
		*v = make([]float64, size)
	}
	return s
}

// Solve minimises p, which has the patterns given to New. The multipliers in
// sol, if any, are a guess at which bounds and rows are active.
//
// The error is an *InfeasibleError or ErrInaccurate. Unless bounds are crossed,
// sol then holds the best point found, which is within the variables' bounds.
func (s *Solver) Solve(p *Problem, sol *Solution) error {
	if conflict := crossedBounds(p); conflict != nil {
		return conflict
	}
	if s.minimise(p, sol, true) {
		return nil
	}
	if s.wary {
		if conflict := findConflict(p); conflict != nil {
			return conflict
		}
		if s.minimise(p, sol, false) {
			return nil
		}
	}
	return ErrInaccurate
}

// minimise tries the quick method from the warm start, and then the sure one.
// If wary, and the start is not feasible, it gives up when the multipliers soar.
func (s *Solver) minimise(p *Problem, sol *Solution, wary bool) (solved bool) {
	s.load(p)
	s.start(sol)
	s.store(sol)
	s.wary = wary && !s.feasible()
	if !finite(s.entries) || !finite(p.Q) {
		return false
	}
	if s.iterate(s.exchange, sol); s.best <= good {
		return true
	}
	if !s.soaring() {
		s.start(&Solution{})
		s.cold = true
		s.iterate(s.descend, sol)
	}
	return s.best <= acceptable && !s.soaring()
}

func finite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v - v) })
}

// soaring reports multipliers so large that the rows probably conflict. Left to
// grow, they would magnify the rounding of A into a force, and drive x so far
// out that the conflict is lost in the rounding of Ax.
func (s *Solver) soaring() bool {
	// The first guess at the force is t.noise/noise.
	for j := 0; s.wary && j < s.n; j++ {
		if t := &s.terms[j]; t.last > 0 && t.dualSize*noise > soaringGrowth*t.noise {
			return true
		}
	}
	return false
}

func (s *Solver) load(p *Problem) {
	s.p, s.factored, s.careful, s.factorisations, s.best = p, false, false, 0, math.Inf(1)
	copy(s.entries[copy(s.entries, p.P.Value):], p.A.Value)
	for j := range s.n {
		var l1, kink float64
		if p.L1 != nil {
			l1, kink = p.L1[j], p.Kink[j]
		}
		s.terms[j] = term{stairs: newStairs(p.Lower[j], p.Upper[j], l1, kink)}
	}
	for i := range p.RowLower {
		s.terms[s.n+i] = term{stairs: newStairs(p.RowLower[i], p.RowUpper[i], 0, 0)}
	}
}

// start centres the iteration as near to zero as the bounds allow, on the
// pieces that the multipliers in guess suggest.
func (s *Solver) start(guess *Solution) {
	for k := range s.terms {
		t := &s.terms[k]
		var value, dual float64
		if k < s.n {
			value = clamp(0, s.p.Lower[k], s.p.Upper[k])
			s.x[k] = value
			if k < len(guess.BoundDual) {
				dual = guess.BoundDual[k]
			}
		} else if k-s.n < len(guess.RowDual) {
			dual = guess.RowDual[k-s.n]
		}
		t.piece, t.dual, t.give = t.guess(value, dual), 0, 0
	}
	s.evaluate()
	s.guessScales()
	s.regularise(tight)
}

// store copies the centre to sol.
func (s *Solver) store(sol *Solution) {
	sol.X = append(sol.X[:0], s.x...)
	sol.BoundDual = appendDuals(sol.BoundDual[:0], s.terms[:s.n])
	sol.RowDual = appendDuals(sol.RowDual[:0], s.terms[s.n:])
}

func appendDuals(duals []float64, terms []term) []float64 {
	duals = slices.Grow(duals, len(terms))
	for k := range terms {
		low, high := terms[k].duals(terms[k].piece)
		duals = append(duals, clamp(terms[k].dual, low, high))
	}
	return duals
}

// iterate runs the proximal method of multipliers with the given solver of
// subproblems, and keeps the best centre in sol. Once the pieces are right it
// is iterative refinement of the exact solution on them.
func (s *Solver) iterate(solveSubproblem func() bool, sol *Solution) {
	previous := 1.0
	for range maxSubproblems {
		before := s.factorisations
		if !solveSubproblem() {
			return
		}
		s.recentre()
		s.evaluate()
		if s.soaring() {
			return
		}
		current := s.measure()
		improved := current < s.best/2
		if improved {
			s.best = current
			s.store(sol)
		}
		if s.best <= goal || s.best <= good && !improved || math.IsNaN(current) {
			return
		}
		if current > fastFall*previous {
			s.reviseScales()
			s.regularise(nextFraction(s.fraction, s.factorisations-before))
		}
		previous = current
	}
}

// nextFraction weakens the proximal terms, which speeds the outer iteration, as
// far as the effort of the last subproblem allows.
func nextFraction(fraction float64, factorisations int) float64 {
	switch {
	case factorisations <= easyFactorisations:
		fraction /= easyWeakening
	case factorisations < maxSteps:
		fraction /= weakening
	default:
		fraction *= strengthening
	}
	return clamp(fraction, tight, loose)
}
