// Package region holds what the hub knows exactly: the bounds, rows and regularizers.
package region

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/halt"
	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Region is the paper's convex g: the bounds, rows and regularizers on x̄.
type Region struct {
	*layout.Layout
	// Unit is the first guess at each variable's natural length.
	Unit []float64
	// Private marks the entries that only one block uses.
	Private []bool
	// Watch is what a method tells of long work, so that the hub can end it. Each QP takes it.
	Watch *halt.Watch
}

// New returns the region of a problem.
// A start that is not 0 is the user's word on its variable's size, however small. The
// paper's algorithms take no size to be below 1.
func New(problem *layout.Layout, paper bool) *Region {
	r := &Region{Layout: problem, Unit: make([]float64, len(problem.Start)), Private: make([]bool, len(problem.Start)), Watch: new(halt.Watch)}
	for j, start := range problem.Start {
		r.Unit[j] = layout.Unit(start, problem.Lower[j], problem.Upper[j])
		if start != 0 && !paper {
			r.Unit[j] = min(r.Unit[j], max(math.Abs(start), leastUnit))
		}
	}
	for j, set := range problem.Lattice {
		r.Unit[j] = max(r.Unit[j], set.Gap(problem.Start[j]))
	}
	used := make([]bool, len(r.Unit))
	for _, block := range problem.Blocks {
		for _, j := range block.Entries {
			r.Private[j], used[j] = !used[j], true
		}
	}
	return r
}

// Matrix returns the constraints as a QP's.
func (r *Region) Matrix() (matrix qp.Matrix, lower, upper []float64) {
	for k, row := range r.Rows {
		matrix.Row = append(matrix.Row, slices.Repeat([]int{k}, len(row.Entries))...)
		matrix.Column = append(matrix.Column, row.Entries...)
		matrix.Value = append(matrix.Value, row.Coefficients...)
		lower, upper = append(lower, row.Lower), append(upper, row.Upper)
	}
	return matrix, lower, upper
}

// Inside returns the value nearest to x within the bounds of entry j.
func (r *Region) Inside(j int, x float64) float64 { return min(max(x, r.Lower[j]), r.Upper[j]) }

// Cornered reports whether variable j is free to move, and at x lies on a bound or at 0.
func (r *Region) Cornered(j int, x float64) bool {
	return r.Lower[j] < r.Upper[j] && (x == 0 || x == r.Lower[j] || x == r.Upper[j])
}

// Project moves x to the nearest feasible point, measured in units. Its ending
// is zero unless there is none.
func (r *Region) Project(x []float64) status.Ending {
	if len(r.Lattice) > 0 {
		return r.projectOnLattice(x)
	}
	return r.project(x)
}

// nearest returns the program whose solution is the feasible point nearest to x.
func (r *Region) nearest(x []float64) qp.Problem {
	nearest := qp.Problem{Q: make([]float64, len(x)), Lower: r.Lower, Upper: r.Upper, Watch: r.Watch}
	nearest.A, nearest.RowLower, nearest.RowUpper = r.Matrix()
	for j, unit := range r.Unit {
		nearest.P.Row, nearest.P.Column = append(nearest.P.Row, j), append(nearest.P.Column, j)
		nearest.P.Value = append(nearest.P.Value, 1/unit/unit)
		nearest.Q[j] = -x[j] / unit / unit
	}
	return nearest
}

func (r *Region) project(x []float64) status.Ending {
	for j := range x {
		x[j] = r.Inside(j, x[j])
	}
	if r.Violation(x) == 0 {
		return status.Ending{}
	}
	nearest := r.nearest(x)
	var solution qp.Solution
	err := qp.New(&nearest).Solve(&nearest, &solution)
	if conflict, ok := errors.AsType[*qp.InfeasibleError](err); ok {
		return status.Infeasible.Because(r.describeConflict(conflict))
	}
	if row := r.ViolatedRow(solution.X, rounding); err != nil && row != nil {
		return status.Stalled.Because(fmt.Sprintf("No point was found that satisfies constraint %q with the others. They may be nearly contradictory.", row.Name))
	}
	copy(x, solution.X)
	return status.Ending{}
}

func (r *Region) describeConflict(conflict *qp.InfeasibleError) string {
	var parts []string
	for _, k := range conflict.Rows {
		parts = append(parts, fmt.Sprintf("constraint %q", r.Rows[k].Name))
	}
	for _, j := range conflict.Lower {
		parts = append(parts, fmt.Sprintf("%s >= %g", r.EntryName(j), r.Lower[j]))
	}
	for _, j := range conflict.Upper {
		parts = append(parts, fmt.Sprintf("%s <= %g", r.EntryName(j), r.Upper[j]))
	}
	return "No point satisfies all of these: " + numeral.List(len(parts), func(k int) string { return parts[k] }) + ". Relax or remove one."
}

// Activity returns a row's left-hand side at x.
func Activity(row *layout.Row, x []float64) float64 {
	var sum float64
	for k, j := range row.Entries {
		sum += row.Coefficients[k] * x[j]
	}
	return sum
}

func excess(row *layout.Row, x []float64) float64 {
	sum := Activity(row, x)
	return max(0, row.Lower-sum, sum-row.Upper)
}

// Violation returns the most by which x breaks a row.
func (r *Region) Violation(x []float64) float64 {
	var worst float64
	for k := range r.Rows {
		worst = max(worst, excess(&r.Rows[k], x))
	}
	return worst
}

// ViolatedRow returns a row that x violates by more than tol of its terms' size.
func (r *Region) ViolatedRow(x []float64, tol float64) *layout.Row {
	for k := range r.Rows {
		if row := &r.Rows[k]; r.violates(row, x, tol) {
			return row
		}
	}
	return nil
}

func (r *Region) violates(row *layout.Row, x []float64, tol float64) bool {
	var size float64
	for m, j := range row.Entries {
		size = max(size, math.Abs(row.Coefficients[m])*max(r.Unit[j], math.Abs(x[j])))
	}
	return excess(row, x) > tol*size
}

// Objective adds up the blocks' values at x and the regularizers.
func (r *Region) Objective(x, values []float64) float64 {
	var sum float64
	for _, value := range values {
		sum += value
	}
	return sum + r.Regularizer(x)
}

// Regularizer returns the regularizers' value at x.
func (r *Region) Regularizer(x []float64) float64 {
	var sum float64
	for j := range x {
		sum += r.L1[j]*math.Abs(x[j]) + r.L2[j]/2*x[j]*x[j]
	}
	return sum
}

// RegularizerChange returns the regularizers' change from x to x + step, with
// no cancellation.
func (r *Region) RegularizerChange(x, step []float64) float64 {
	var sum float64
	for j, d := range step {
		sum += r.EntryChange(j, x[j], d)
	}
	return sum
}

// Distance returns the largest difference between two points, relative to the
// variable's unit or size.
func (r *Region) Distance(a, b []float64) float64 {
	var largest float64
	for j, unit := range r.Unit {
		largest = max(largest, math.Abs(a[j]-b[j])/max(unit, math.Abs(a[j])))
	}
	return largest
}

// EntryChange returns the regularizers' change as entry j moves from x by d.
func (r *Region) EntryChange(j int, x, d float64) float64 {
	change := r.L2[j] * d * (x + d/2)
	if r.L1[j] > 0 {
		change += r.L1[j] * (math.Abs(x+d) - math.Abs(x))
	}
	return change
}

// Scale returns the size of entry j where it is x.
func (r *Region) Scale(j int, x float64) float64 { return max(r.Unit[j], math.Abs(x)) }

// AsFeasible reports whether x breaks no row by more than other does.
func (r *Region) AsFeasible(x, other []float64) bool {
	for k := range r.Rows {
		if excess(&r.Rows[k], x) > excess(&r.Rows[k], other) {
			return false
		}
	}
	return true
}

// Move returns x + d for entry j. A step that reaches a bound ends exactly on it.
func (r *Region) Move(j int, x, d float64) float64 {
	switch {
	case d <= r.Lower[j]-x:
		return r.Lower[j]
	case d >= r.Upper[j]-x:
		return r.Upper[j]
	default:
		return r.Inside(j, x+d)
	}
}
