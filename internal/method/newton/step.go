package newton

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// stepper solves the x̄ update of the default method: the least of the agents'
// models and g, within their trust regions. Its unknowns are the step from x̄
// and, for each block with cuts, how far the cuts rise above the block's slope.
type stepper struct {
	region *region.Region
	// slots is how many rows each block has for its cuts and for its walls.
	slots    []slots
	problem  qp.Problem
	solver   *qp.Solver
	solution qp.Solution
	// exact is the problem's P with the models' own Hessians.
	exact []float64
	// radius is each variable's trust radius: the least of its blocks'.
	radius []float64
}

// slots are a block's rows in the QP, from first on.
type slots struct{ first, cuts, walls int }

func newStepper(region *region.Region) *stepper {
	n := len(region.Unit)
	s := &stepper{region: region, slots: make([]slots, len(region.Blocks)), radius: make([]float64, n)}
	p := &s.problem
	for _, v := range [...]*[]float64{&p.Lower, &p.Upper, &p.L1, &p.Kink} {
		*v = make([]float64, 0, n)
	}
	return s
}

// solve returns the step from x, and whether it is the exact minimiser. It is valid until the next call.
func (s *stepper) solve(x []float64, models []model.Local) (step []float64, exact bool) {
	if s.growSlots(models) {
		s.solver, s.solution = nil, qp.Solution{}
	}
	s.setBox(x, models)
	convex := s.setObjective(x, models)
	s.setRows(x, models)
	if s.solver == nil {
		s.solver = qp.New(&s.problem)
	}
	err := s.solver.Solve(&s.problem, &s.solution)
	if err == nil && !convex {
		s.solver.Refine(&s.problem, s.exact, &s.solution)
	}
	return s.solution.X[:len(x)], err == nil
}

// weights appends the multipliers of a block's cuts in the latest solution.
func (s *stepper) weights(weights []float64, block, cuts int) []float64 {
	room := s.slots[block]
	if cuts > room.cuts || room.first+cuts > len(s.solution.RowDual) {
		return weights // the model is newer than the solution
	}
	for _, dual := range s.solution.RowDual[room.first:][:cuts] {
		weights = append(weights, min(max(dual, 0), 1))
	}
	return weights
}

// growSlots makes room for the models' planes, and reports whether it had to.
// Room doubles, so that the QP's pattern is seldom analysed again.
func (s *stepper) growSlots(models []model.Local) (grown bool) {
	for i := range models {
		room := &s.slots[i]
		if cuts, walls := len(models[i].Cuts), len(models[i].Walls); cuts > room.cuts || walls > room.walls {
			room.cuts, room.walls, grown = max(room.cuts, 2*cuts), max(room.walls, 2*walls), true
		}
	}
	return grown
}

func (s *stepper) setBox(x []float64, models []model.Local) {
	for j := range s.radius {
		s.radius[j] = math.Inf(1)
	}
	for i, block := range s.region.Blocks {
		for k, j := range block.Entries {
			s.radius[j] = min(s.radius[j], models[i].Radius[k])
		}
	}
	p := &s.problem
	p.Lower, p.Upper, p.L1, p.Kink = p.Lower[:0], p.Upper[:0], p.L1[:0], p.Kink[:0]
	for j, radius := range s.radius {
		s.addUnknown(max(s.region.Lower[j]-x[j], -radius), min(s.region.Upper[j]-x[j], radius), s.region.L1[j], -x[j])
	}
	for _, room := range s.slots {
		if room.cuts > 0 {
			s.addUnknown(0, math.Inf(1), 0, 0)
		}
	}
}

func (s *stepper) addUnknown(lower, upper, l1, kink float64) {
	p := &s.problem
	p.Lower, p.Upper, p.L1, p.Kink = append(p.Lower, lower), append(p.Upper, upper), append(p.L1, l1), append(p.Kink, kink)
}

// setObjective reports whether every model is convex.
func (s *stepper) setObjective(x []float64, models []model.Local) (convex bool) {
	p := &s.problem
	p.Q = slices.Grow(p.Q[:0], len(p.Lower))[:len(p.Lower)]
	if p.P.Row == nil {
		s.setPattern()
	}
	p.P.Value, s.exact = slices.Grow(p.P.Value[:0], len(p.P.Row)), slices.Grow(s.exact[:0], len(p.P.Row))
	for j := range p.Q {
		p.Q[j] = 1
	}
	for j, l2 := range s.region.L2 {
		p.Q[j] = l2 * x[j]
		if l2 > 0 {
			p.P.Value, s.exact = append(p.P.Value, l2), append(s.exact, l2)
		}
	}
	convex = true
	for i, block := range s.region.Blocks {
		m := &models[i]
		for k, j := range block.Entries {
			p.Q[j] += m.Slope[k]
		}
		p.P.Value, s.exact = append(p.P.Value, m.Metric()...), append(s.exact, m.Hessian...)
		convex = convex && len(m.Convex) == 0
	}
	return convex
}

func (s *stepper) setPattern() {
	p, room := &s.problem.P, len(s.region.L2)
	for _, block := range s.region.Blocks {
		room += model.Triangle(len(block.Entries))
	}
	p.Row, p.Column = make([]int, 0, room), make([]int, 0, room)
	for j, l2 := range s.region.L2 {
		if l2 > 0 {
			p.Row, p.Column = append(p.Row, j), append(p.Column, j)
		}
	}
	for _, block := range s.region.Blocks {
		for k, a := range block.Entries {
			for _, b := range block.Entries[k:] {
				p.Row, p.Column = append(p.Row, min(a, b)), append(p.Column, max(a, b))
			}
		}
	}
}

func (s *stepper) setRows(x []float64, models []model.Local) {
	p := &s.problem
	p.A.Row, p.A.Column, p.A.Value = p.A.Row[:0], p.A.Column[:0], p.A.Value[:0]
	p.RowLower, p.RowUpper = p.RowLower[:0], p.RowUpper[:0]
	for k := range s.region.Rows {
		row := &s.region.Rows[k]
		for m, j := range row.Entries {
			s.addEntry(j, row.Coefficients[m])
		}
		// x is feasible but for rounding, which must not make the step 0 infeasible.
		sum := region.Activity(row, x)
		lower, upper := min(row.Lower-sum, 0), max(row.Upper-sum, 0)
		if row.Lower == row.Upper {
			lower, upper = 0, 0
		}
		s.endRow(lower, upper)
	}
	rise := len(x)
	for i, room := range s.slots {
		entries, m := s.region.Blocks[i].Entries, &models[i]
		s.slots[i].first = len(p.RowLower)
		for k := range room.cuts {
			s.addEntry(rise, -1)
			s.addPlane(entries, m.Cuts, k, m.Slope)
		}
		if room.cuts > 0 {
			rise++
		}
		for k := range room.walls {
			s.addPlane(entries, m.Walls, k, nil)
		}
	}
}

// addPlane ends a row with plane k, less a slope if there is one. A slot beyond
// the planes is a row with no bounds.
func (s *stepper) addPlane(entries []int, planes []model.Plane, k int, slope []float64) {
	upper := math.Inf(1)
	for m, j := range entries {
		var coefficient float64
		if k < len(planes) {
			coefficient, upper = planes[k].Normal[m], planes[k].Gap
			if slope != nil {
				coefficient -= slope[m]
			}
		}
		s.addEntry(j, coefficient)
	}
	s.endRow(math.Inf(-1), upper)
}

func (s *stepper) addEntry(column int, value float64) {
	a := &s.problem.A
	a.Row, a.Column, a.Value = append(a.Row, len(s.problem.RowLower)), append(a.Column, column), append(a.Value, value)
}

func (s *stepper) endRow(lower, upper float64) {
	s.problem.RowLower, s.problem.RowUpper = append(s.problem.RowLower, lower), append(s.problem.RowUpper, upper)
}

func (s *stepper) code(c *codec.Codec) {
	for i := range s.slots {
		c.Int(&s.slots[i].first)
		c.Int(&s.slots[i].cuts)
		c.Int(&s.slots[i].walls)
	}
	c.Floats(&s.solution.X)
	c.Floats(&s.solution.RowDual)
	c.Floats(&s.solution.BoundDual)
}
