// Package qp solves the sparse quadratic programs of the hub's x̄ update.
//
// The method is the proximal method of multipliers. Each of its subproblems adds
// a slight pull towards a centre, and lets each bound and row give a little, so
// that it has one solution however singular, degenerate or infeasible the
// problem is. The solution becomes the next centre. As the pull and the give can
// be as small as 1e-14, two or three subproblems usually end within rounding.
//
// A subproblem is piecewise quadratic, and solved once each variable and row is
// on the right piece of its stairs. Whole Newton steps from the warm start are
// tried first. If they stall, the solver starts afresh with an interior point
// method and finishes with damped Newton steps.
package qp

import "github.com/parley-opt/parley/internal/numeric/halt"

// Problem is
//
//	minimise   ½xᵀPx + Qᵀx + Σ L1[j]·|x[j] − Kink[j]|
//	subject to RowLower ≤ Ax ≤ RowUpper, Lower ≤ x ≤ Upper.
//
// Any bound may be infinite, and equal bounds make an equality.
type Problem struct {
	// P is the upper triangle of a positive semidefinite matrix.
	P, A               Matrix
	Q                  []float64
	RowLower, RowUpper []float64
	Lower, Upper       []float64
	// L1 and Kink are nil if there is no such term.
	L1, Kink []float64
	// Watch, if set, may abandon the work of New, and of its Solver.
	Watch *halt.Watch
}

// Matrix lists entries in any order. Entries at one place add up.
type Matrix struct {
	Row, Column []int
	Value       []float64
}

// Solution is a minimiser X with its multipliers: Px + Q + AᵀRowDual + BoundDual
// is zero, where BoundDual includes the slope of the L1 term. A multiplier is
// positive at an upper bound and negative at a lower one.
type Solution struct {
	X, RowDual, BoundDual []float64
}
