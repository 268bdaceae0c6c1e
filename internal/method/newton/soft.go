package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/internal/numeric/random"
)

// setWide states the QP with no trust region but the variables' own sizes.
func (s *stepper) setWide(x []float64, models []model.Local) {
	wide := make([]float64, len(x))
	for j := range wide {
		wide[j] = s.region.Scale(j, x[j])
	}
	s.set(x, models, wide, make([]float64, len(x)), nil)
}

// descend returns the models' step once their slopes are corrected. A diagonal, unless
// nil, replaces their Hessians, and leaves the multipliers as they were.
func (s *stepper) descend(x []float64, models []model.Local, correction, diagonal []float64) []float64 {
	s.setWide(x, models)
	floats.Add(s.problem.Q[:len(x)], correction)
	if diagonal == nil {
		_ = s.solver.Solve(&s.problem, &s.solution) // An inexact direction is still worth a bracket.
		return slices.Clone(s.solution.X[:len(x)])
	}
	hessian, set := &s.problem.P, make([]bool, len(x))
	clear(hessian.Value)
	for e, j := range hessian.Row {
		if j == hessian.Column[e] && !set[j] {
			hessian.Value[e], set[j] = diagonal[j]+s.region.L2[j], true
		}
	}
	return s.solveAside()[:len(x)]
}

func (s *stepper) solveAside() []float64 {
	aside := qp.Solution{RowDual: slices.Clone(s.solution.RowDual), BoundDual: slices.Clone(s.solution.BoundDual)}
	_ = s.solver.Solve(&s.problem, &aside)
	return aside.X
}

// softest returns the directions in which the models curve least, along the constraints that
// hold the latest solution: the softest one, and any others that axes are as blind to. Each
// is found by inverse iteration, from a force too weak to meet another constraint.
func (s *stepper) softest(x []float64, models []model.Local) (directions [][]float64) {
	s.setWide(x, models)
	s.holdActive(x)
	for len(directions) < min(mostSoft, len(x)) {
		direction := make([]float64, len(x))
		for j, curvature := range s.curvature {
			if curvature > 0 {
				direction[j] = (random.Scattered(j*(len(directions)+1)+len(directions)) - 0.4) / math.Sqrt(curvature)
			}
			if x[j] == s.region.Lower[j] || x[j] == s.region.Upper[j] {
				direction[j] = math.Copysign(direction[j], s.region.Upper[j]-x[j]-(x[j]-s.region.Lower[j]))
			}
		}
		for range inverseIterations {
			if !s.separate(direction, directions) {
				return directions
			}
			var size float64
			for j, d := range direction {
				size = max(size, math.Abs(d)/s.region.Scale(j, x[j]))
			}
			for j, d := range direction {
				s.problem.Q[j] = -s.curvature[j] * d / size * weakForce
			}
			direction = s.solveAside()[:len(x)]
		}
		if !s.separate(direction, directions) {
			break
		}
		if soft := 2*bend(s.region, models, direction) < softness; soft || len(directions) == 0 {
			directions = append(directions, direction)
		}
		if 2*bend(s.region, models, direction) >= softness {
			break
		}
	}
	return directions
}

// concave returns the direction in which the models' metrics most overstate their curvature, by
// the power method, or nil. A steep saddle is not soft, so softest would miss it.
func (s *stepper) concave(x []float64, models []model.Local) []float64 {
	direction := make([]float64, len(x))
	for j, curvature := range s.curvature {
		direction[j] = random.Scattered(j) / math.Sqrt(curvature)
	}
	var part []float64
	for range powerIterations {
		next := make([]float64, len(x))
		for j, curvature := range s.curvature {
			if curvature == 0 || s.holds(j, x[j]) {
				direction[j] = 0
			}
		}
		for i, block := range s.region.Blocks {
			if m := &models[i]; len(m.Convex) > 0 {
				part = block.Gather(part, direction)
				product := make([]float64, len(part))
				model.Multiply(product, floats.SubTo(make([]float64, len(m.Convex)), m.Convex, m.Hessian), part)
				for k, j := range block.Entries {
					if direction[j] != 0 {
						next[j] += product[k] / s.curvature[j]
					}
				}
			}
		}
		if direction = next; !s.separate(direction, nil) {
			return nil
		}
	}
	var curved float64
	for i, block := range s.region.Blocks {
		part = block.Gather(part, direction)
		curved += model.Energy(models[i].Hessian, part)
	}
	if curved >= 0 {
		return nil
	}
	return direction
}

// holds reports whether a bound or an L1 term holds variable j, by more force than curvature
// gives across a bracket.
func (s *stepper) holds(j int, x float64) bool {
	touching := x == s.region.Lower[j] || x == s.region.Upper[j] || x == 0 && s.region.L1[j] > 0
	return touching && math.Abs(s.solution.BoundDual[j]) > s.curvature[j]*exactWidth*s.region.Scale(j, x)
}

// bend returns the rise that the models' curvature causes over a step.
func bend(region *region.Region, models []model.Local, step []float64) (sum float64) {
	var part []float64
	for i, block := range region.Blocks {
		part = block.Gather(part, step)
		sum += model.Energy(models[i].Metric(), part)
	}
	return sum
}

// holdActive turns the bounds and rows that hold the latest solution into equalities.
func (s *stepper) holdActive(x []float64) {
	q := &s.problem
	for j := range x {
		if s.holds(j, x[j]) {
			q.Lower[j], q.Upper[j] = 0, 0
		}
		q.L1[j] = 0
	}
	for r, dual := range s.solution.RowDual {
		if dual != 0 {
			q.RowLower[r], q.RowUpper[r] = 0, 0
		}
	}
}

// separate makes a direction orthogonal to others and of length 1, with each variable weighed
// by its curvature. It reports whether anything is left of it.
func (s *stepper) separate(direction []float64, others [][]float64) bool {
	dot := func(other []float64) (sum float64) {
		for j, curvature := range s.curvature {
			sum += curvature * direction[j] * other[j]
		}
		return sum
	}
	before := dot(direction)
	for _, other := range others {
		floats.AddScaled(direction, -dot(other), other)
	}
	square := dot(direction)
	floats.Scale(1/math.Sqrt(square), direction)
	return square > before*weakForce && model.Finite(direction, len(direction))
}
