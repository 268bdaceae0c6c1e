package subproblem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/qp"
)

// balance returns the multipliers with which the constraints that bind at x best balance the objective's
// slope and a pull on the shared variables. The search's own would not do: a Pin holds the
// shared variables, and so hides the force on them.
func (l *lagrangian) balance(x, pull, lower, upper []float64) []float64 {
	s, values := l.solver, l.nodes(x, l.predict(x))
	force := floats.AddTo(make([]float64, len(x)), l.slopes[l.formulas.Objective], s.spread(pull))
	lengths := s.scales()
	for j, at := range x {
		if force[j] += s.region.L2[j]*at + math.Copysign(s.region.L1[j], at); at <= lower[j] || at >= upper[j] || at == 0 && s.region.L1[j] > 0 {
			lengths[j] = 0 // it is held anyway
		}
	}
	var fit qp.Problem
	var columns [][]float64
	add := func(normal []float64, least, most float64) {
		columns = append(columns, floats.MulTo(make([]float64, len(x)), normal, lengths))
		fit.Lower, fit.Upper = append(fit.Lower, least), append(fit.Upper, most)
	}
	for k, constraint := range l.formulas.Constraints {
		normal, value, least, most := l.slopes[constraint.Node], values[constraint.Node], 0.0, 0.0
		near := bindingWidth * max(s.rise(normal), l.Sizes()[k])
		if value <= constraint.Lower+near {
			least = math.Inf(-1)
		}
		if value >= constraint.Upper-near {
			most = math.Inf(1)
		}
		add(normal, least, most)
	}
	for kink := range l.kinks(values) {
		if kink.gap <= bindingWidth*s.rise(kink.normal) {
			add(kink.normal, math.Inf(-1), math.Inf(1))
		}
	}
	for _, wall := range l.Model(blackBox).Walls {
		if wall.Gap <= bindingWidth*s.rise(wall.Normal) {
			add(wall.Normal, 0, math.Inf(1))
		}
	}
	floats.Mul(force, lengths)
	return leastSquares(&fit, columns, force)[:len(l.formulas.Constraints)]
}

// leastSquares returns the weights, within the problem's bounds, with which the columns best cancel a vector.
func leastSquares(fit *qp.Problem, columns [][]float64, vector []float64) []float64 {
	weights, norms, size := make([]float64, len(columns)), make([]float64, len(columns)), floats.Norm(vector, 2)
	var reduced qp.Problem
	var used []int
	for k, column := range columns {
		if norms[k] = floats.Norm(column, 2); !(norms[k] > 0 && norms[k] <= math.MaxFloat64 && fit.Lower[k] < fit.Upper[k]) {
			continue
		}
		used = append(used, k)
		for a, other := range used {
			reduced.P.Row, reduced.P.Column = append(reduced.P.Row, a), append(reduced.P.Column, len(used)-1)
			reduced.P.Value = append(reduced.P.Value, floats.Dot(column, columns[other])/norms[k]/norms[other])
		}
		reduced.P.Value[len(reduced.P.Value)-1] += ridge
		reduced.Q = append(reduced.Q, floats.Dot(column, vector)/norms[k]/size)
		reduced.Lower, reduced.Upper = append(reduced.Lower, fit.Lower[k]), append(reduced.Upper, fit.Upper[k])
	}
	if len(used) == 0 || !(size > 0 && size <= math.MaxFloat64) {
		return weights
	}
	var solution qp.Solution
	_ = qp.New(&reduced).Solve(&reduced, &solution) // An inexact multiplier only costs a further round.
	for a, k := range used {
		if weight := solution.X[a] * size / norms[k]; math.Abs(weight) <= math.MaxFloat64 {
			weights[k] = weight
		}
	}
	return weights
}
