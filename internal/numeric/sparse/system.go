package sparse

import (
	"fmt"

	"github.com/parley-opt/parley/internal/numeric/halt"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// System solves with the matrices [H Aᵀ; A −G] of one pattern. It factorises them, unless H
// fills the factor in and conjugate gradients prove cheaper. It chooses by counting
// operations, and anew for each matrix, so that the same matrix always gives the same bits.
type System struct {
	direct *LDL
	// iterative is nil if it could not be cheaper, and iterating says that it has the latest matrix.
	iterative *conjugate
	iterating bool
}

// NewSystem prepares for n×n matrices whose first rows, as many as there are variables,
// are those of H. An entry at (row[e], column[e]) stands for its mirror image too, and
// entries at one place add up. The watch may be nil.
func NewSystem(variables, n int, row, column []int, watch *halt.Watch) *System {
	s := &System{direct: analyse(n, row, column, watch)}
	if s.direct.mostNegative = n - variables; s.direct.products < leastIterated {
		return s
	}
	c := newConjugate(variables, s.direct)
	if c.steps = mostSteps; !s.direct.tooLarge() {
		c.steps = min((s.direct.products-c.preconditioner.products)/solvesPerFactor/c.stepCost(), mostSteps)
	}
	if c.steps >= leastSteps && !c.preconditioner.tooLarge() {
		s.iterative = c
	}
	return s
}

// Factor is LDL.Factor, except that it keeps value, and that it may stop at one negative
// eigenvalue beyond those of −G. Solve is then of no use.
func (s *System) Factor(value, diagonal []float64, hasty bool) (negative int, ok bool) {
	if s.iterating = s.iterative != nil; s.iterating {
		negative, found := s.iterative.prepare(value, diagonal)
		switch {
		case found == indefinite:
			return negative + 1, true
		case found == solved || found == slow && s.direct.tooLarge():
			return negative, true
		case s.direct.tooLarge():
			return 0, false
		}
		s.iterating = false
	}
	if s.direct.tooLarge() {
		s.direct.watch.Abandon(errTooLarge)
		return 0, false
	}
	return s.direct.Factor(value, diagonal, hasty)
}

var errTooLarge = fmt.Errorf("a step needs a factorisation of more than %s entries, since constraints or kinks tie so many variables together", numeral.Count(mostEntries))

// Solve replaces x with the solution for the right-hand side x.
func (s *System) Solve(x []float64) {
	if s.iterating {
		s.iterative.solve(x, solveTolerance, 2*s.iterative.steps)
	} else {
		s.direct.Solve(x)
	}
}
