package newton

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

// program is the QP of a step: the least of the agents' models and the regularizers,
// within the constraints and the trust regions. Its unknowns are the step from x̄ and,
// for each block with cuts, the height of the highest.
type program struct {
	region *region.Region
	// slots is how many rows each block has for its cuts and for its walls.
	slots    []slots
	problem  qp.Problem
	solver   *qp.Solver
	solution qp.Solution
	// exact is the problem's P with the models' own Hessians, and convex says that they are the same.
	exact  []float64
	convex bool

	part, product []float64
}

// slots are a block's rows in the QP, from first on.
type slots struct{ first, cuts, walls int }

// set states the QP about x. Curved cuts and walls are replaced by their tangents at the
// step about, and each block's Shape is added to its Hessian, times its damping.
func (p *program) set(x []float64, models []model.Local, radius, about, damping []float64) {
	if p.growSlots(models) {
		p.solver, p.solution = nil, qp.Solution{}
	}
	p.setBox(x, models, radius)
	p.setObjective(x, models, about, damping)
	p.setRows(x, models, about)
	if p.solver == nil {
		p.problem.Watch = p.region.Watch
		p.solver = qp.New(&p.problem)
	}
}

// solve returns the step, which is valid until the next call.
func (p *program) solve() []float64 {
	if p.solver.Solve(&p.problem, &p.solution) == nil && !p.convex {
		p.solver.Refine(&p.problem, p.exact, &p.solution)
	}
	return p.solution.X[:len(p.region.Unit)]
}

// dual returns the multiplier of a row in the latest solution.
func (p *program) dual(row int) float64 {
	if row < len(p.solution.RowDual) && !math.IsNaN(p.solution.RowDual[row]) {
		return min(max(p.solution.RowDual[row], 0), math.MaxFloat64)
	}
	return 0
}

func (p *program) wallDual(block, k int) float64 {
	if room := p.slots[block]; k < room.walls {
		return p.dual(room.first + room.cuts + k)
	}
	return 0
}

// growSlots makes room for the models' surfaces, and reports whether it had to. Room
// doubles, so that the QP's pattern is seldom analysed again.
func (p *program) growSlots(models []model.Local) (grown bool) {
	for i := range models {
		room := &p.slots[i]
		if cuts, walls := len(models[i].Cuts), len(models[i].Walls); cuts > room.cuts || walls > room.walls {
			room.cuts, room.walls, grown = max(room.cuts, 2*cuts), max(room.walls, 2*walls), true
		}
	}
	return grown
}

func (p *program) setBox(x []float64, models []model.Local, radius []float64) {
	q := &p.problem
	q.Lower, q.Upper, q.L1, q.Kink = q.Lower[:0], q.Upper[:0], q.L1[:0], q.Kink[:0]
	add := func(lower, upper, l1, kink float64) {
		q.Lower, q.Upper, q.L1, q.Kink = append(q.Lower, lower), append(q.Upper, upper), append(q.L1, l1), append(q.Kink, kink)
	}
	for j, r := range radius {
		add(max(p.region.Lower[j]-x[j], -r), min(p.region.Upper[j]-x[j], r), p.region.L1[j], -x[j])
	}
	for i, room := range p.slots {
		switch {
		case len(models[i].Cuts) > 0:
			add(math.Inf(-1), math.Inf(1), 0, 0)
		case room.cuts > 0:
			add(0, 0, 0, 0)
		}
	}
}

func (p *program) setObjective(x []float64, models []model.Local, about, damping []float64) {
	q := &p.problem
	q.Q = slices.Grow(q.Q[:0], len(q.Lower))[:len(q.Lower)]
	if q.P.Row == nil {
		p.setPattern()
	}
	q.P.Value, p.exact, p.convex = slices.Grow(q.P.Value[:0], len(q.P.Row)), slices.Grow(p.exact[:0], len(q.P.Row)), true
	for j := range q.Q {
		q.Q[j] = 1
	}
	for j, l2 := range p.region.L2 {
		if q.Q[j] = l2 * x[j]; l2 > 0 {
			q.P.Value, p.exact = append(q.P.Value, l2), append(p.exact, l2)
		}
	}
	for i := range p.region.Blocks {
		m, block := &models[i], &p.region.Blocks[i]
		for k, j := range block.Entries {
			q.Q[j] += m.Slope[k]
		}
		q.P.Value, p.exact, p.convex = append(q.P.Value, m.Metric()...), append(p.exact, m.Hessian...), p.convex && len(m.Convex) == 0
		if damping != nil {
			p.addCurvature(m.Shape, damping[i])
		}
		for k, wall := range m.Walls {
			if weight := p.wallDual(i, k); len(wall.Hessian) > 0 && weight > 0 {
				p.addCurvature(wall.Hessian, weight)
				for k, turn := range p.turn(wall.Hessian, block.Gather(p.part, about)) {
					q.Q[block.Entries[k]] -= weight * turn
				}
			}
		}
	}
}

// addCurvature adds a multiple of an upper triangle to the Hessian that was appended last.
func (p *program) addCurvature(triangle []float64, weight float64) {
	first := len(p.exact) - len(triangle)
	for k, entry := range triangle {
		p.problem.P.Value[first+k] += weight * entry
		p.exact[first+k] += weight * entry
	}
}

// turn returns the product of an upper triangle and a step, until the next call.
func (p *program) turn(triangle, step []float64) []float64 {
	p.part, p.product = step, append(p.product[:0], step...)
	model.Multiply(p.product, triangle, step)
	return p.product
}

func (p *program) setPattern() {
	matrix, room := &p.problem.P, len(p.region.L2)
	for _, block := range p.region.Blocks {
		room += model.Triangle(len(block.Entries))
	}
	matrix.Row, matrix.Column = make([]int, 0, room), make([]int, 0, room)
	for j, l2 := range p.region.L2 {
		if l2 > 0 {
			matrix.Row, matrix.Column = append(matrix.Row, j), append(matrix.Column, j)
		}
	}
	for _, block := range p.region.Blocks {
		for k, a := range block.Entries {
			for _, b := range block.Entries[k:] {
				matrix.Row, matrix.Column = append(matrix.Row, min(a, b)), append(matrix.Column, max(a, b))
			}
		}
	}
}

func (p *program) setRows(x []float64, models []model.Local, about []float64) {
	q := &p.problem
	q.A.Row, q.A.Column, q.A.Value = q.A.Row[:0], q.A.Column[:0], q.A.Value[:0]
	q.RowLower, q.RowUpper = q.RowLower[:0], q.RowUpper[:0]
	for k := range p.region.Rows {
		row := &p.region.Rows[k]
		for m, j := range row.Entries {
			p.addEntry(j, row.Coefficients[m])
		}
		// x is feasible but for rounding, which must not make the step 0 infeasible.
		sum := region.Activity(row, x)
		lower, upper := min(row.Lower-sum, 0), max(row.Upper-sum, 0)
		if row.Lower == row.Upper {
			lower, upper = 0, 0
		}
		p.endRow(lower, upper)
	}
	height := len(x)
	for i, room := range p.slots {
		p.slots[i].first = len(q.RowLower)
		for k := range room.cuts {
			p.addEntry(height, -1)
			p.addSurface(i, models[i].Cuts, k, models[i].Slope, about)
		}
		if room.cuts > 0 {
			height++
		}
		for k := range room.walls {
			p.addSurface(i, models[i].Walls, k, nil, about)
		}
	}
}

// addSurface ends a row with the tangent of surface k, less a slope if there is one. A
// slot beyond the surfaces is a row with no bounds.
func (p *program) addSurface(block int, surfaces []model.Surface, k int, slope, about []float64) {
	b := &p.region.Blocks[block]
	if k >= len(surfaces) {
		for _, j := range b.Entries {
			p.addEntry(j, 0)
		}
		p.endRow(math.Inf(-1), math.Inf(1))
		return
	}
	s, upper := &surfaces[k], surfaces[k].Gap
	var turn []float64
	if len(s.Hessian) > 0 {
		turn = p.turn(s.Hessian, b.Gather(p.part, about))
		upper += model.Energy(s.Hessian, p.part)
	}
	for m, j := range b.Entries {
		coefficient := s.Normal[m]
		if slope != nil {
			coefficient -= slope[m]
		}
		if turn != nil {
			coefficient += turn[m]
		}
		p.addEntry(j, coefficient)
	}
	p.endRow(math.Inf(-1), upper)
}

func (p *program) addEntry(column int, value float64) {
	a := &p.problem.A
	a.Row, a.Column, a.Value = append(a.Row, len(p.problem.RowLower)), append(a.Column, column), append(a.Value, value)
}

func (p *program) endRow(lower, upper float64) {
	p.problem.RowLower, p.problem.RowUpper = append(p.problem.RowLower, lower), append(p.problem.RowUpper, upper)
}

func (p *program) code(c *codec.Codec) {
	for i := range p.slots {
		c.Int(&p.slots[i].first)
		c.Int(&p.slots[i].cuts)
		c.Int(&p.slots[i].walls)
	}
	c.Floats(&p.solution.X)
	c.Floats(&p.solution.RowDual)
	c.Floats(&p.solution.BoundDual)
}
