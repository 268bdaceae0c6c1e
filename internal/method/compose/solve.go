package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// solve returns the subproblem's move, and whether it is accurate.
func (s *subproblem) solve() (move []float64, accurate bool) {
	for range mostTangents {
		s.Q, s.P.Value, s.exact = append(s.Q[:0], s.slope...), append(s.P.Value[:0], s.convex...), append(s.exact[:0], s.hessian.Value...)
		s.pressEllipsoids()
		s.pressWalls()
		accurate = s.analysed().Solve(&s.Problem, &s.solution) == nil
		if accurate && s.nonconvex {
			s.solver.Refine(&s.Problem, s.exact, &s.solution)
		}
		if inside := s.reviseWalls(); s.reviseEllipsoids() && inside {
			break
		}
	}
	if !accurate && !s.keepsRows(len(s.region.Rows), len(s.tape.ties)) {
		return make([]float64, len(s.Q)), false
	}
	return s.withinEllipsoids(slices.Clone(s.solution.X)), accurate
}

// analysed returns a solver for the present pattern.
func (s *subproblem) analysed() *qp.Solver {
	if s.solver == nil || !slices.Equal(s.pattern.Row, s.A.Row) || !slices.Equal(s.pattern.Column, s.A.Column) {
		s.solver, s.pattern = qp.New(&s.Problem), qp.Matrix{Row: slices.Clone(s.A.Row), Column: slices.Clone(s.A.Column)}
	}
	return s.solver
}

// corrected returns the move that allows for the ties' curvature on the way to trial.
// The multipliers stay those of the first move, since trial may be far astray.
func (s *subproblem) corrected(p, trial *point) (move []float64, accurate bool) {
	first := s.solution
	s.solution = cloneSolution(first)
	s.correct(p, trial)
	move, accurate = s.solve()
	s.solution = first
	return move, accurate
}

// correct moves the ties by what their forms missed on the way from p to trial.
func (s *subproblem) correct(p, trial *point) {
	u := make([]float64, s.tape.unknowns)
	for j := range p.x {
		u[j] = trial.x[j] - p.x[j]
	}
	for _, l := range s.tape.lifts {
		if change := trial.values[l.node] - p.values[l.node]; finite(change) {
			u[l.unknown] = change
		}
	}
	s.boundTies(p, trial, u)
}

// bend adds to the objective a block's curvature around an anchor, for a move from an offset.
func (s *subproblem) bend(block int, weight float64, triangle, from, anchor []float64) {
	pull := make([]float64, len(from))
	model.Multiply(pull, triangle, floats.SubTo(make([]float64, len(from)), from, anchor))
	for m, j := range s.region.Blocks[block].Entries {
		s.Q[j] += weight * pull[m]
	}
	s.hessian.addTriangle(s.P.Value, block, weight, triangle)
	s.hessian.addTriangle(s.exact, block, weight, triangle)
}

// keepsRows reports whether the solution is finite, and meets the problem's rows and the walls, which lie around the ties.
func (s *subproblem) keepsRows(rows, ties int) bool {
	sums, sizes := make([]float64, len(s.RowLower)), make([]float64, len(s.RowLower))
	for e, value := range s.A.Value {
		term := value * s.solution.X[s.A.Column[e]]
		sums[s.A.Row[e]] += term
		sizes[s.A.Row[e]] += math.Abs(term)
	}
	for k, sum := range sums {
		if (k < rows || k >= rows+ties) && max(s.RowLower[k]-sum, sum-s.RowUpper[k]) > mended*sizes[k] {
			return false
		}
	}
	return model.Finite(s.solution.X, len(s.Q))
}

// promise returns the fall in merit that the subproblem expects of a move.
func (s *subproblem) promise(u []float64) float64 {
	var rise float64
	for j, move := range u {
		rise += s.slope[j] * move
		if kink := s.Kink[j]; (move-kink)*kink < 0 {
			rise -= s.L1[j] * math.Copysign(1, kink) * move
		} else {
			rise += s.L1[j] * (math.Abs(move-kink) - math.Abs(kink))
		}
	}
	return -rise - s.hessian.energy(u)
}

// broken marks the constraints that the latest subproblem's solution does not meet.
func (s *subproblem) broken() []bool {
	broken, n := make([]bool, len(s.region.Joint.Constraints)), len(s.region.Start)
	for k := range broken {
		broken[k] = math.Abs(s.solution.X[n+k]-s.Kink[n+k]) > mended*s.merit.sizes[k]
	}
	return broken
}

func cloneSolution(s qp.Solution) qp.Solution {
	return qp.Solution{X: slices.Clone(s.X), RowDual: slices.Clone(s.RowDual), BoundDual: slices.Clone(s.BoundDual)}
}
