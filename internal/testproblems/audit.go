package testproblems

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/problem"
)

// Stationary returns nil if p is a KKT point of a smooth problem, as nearly as
// a solver that reports convergence has promised.
//
// It minimises the exact second-order model at p, under the bounds, the rows and
// the regularizers, twice: within the solver's tolerance of p, and within a tenth
// of each variable's natural length. The second must gain no more than the first,
// but for 1e-9 of Size and the rounding of the blocks' values. So a point may be
// off by the tolerance where the objective is steep, and by more only where it is
// flat; and the tolerance never excuses more than half the gap that Solved allows.
// Negative curvature counts as positive, since a saddle is stationary too.
func (c Case) Stationary(p Point) error {
	if c.model.nonsmooth {
		return errors.New("a nonsmooth problem has no derivatives to audit")
	}
	u, err := c.feasible(p)
	if err != nil {
		return err
	}
	e, err := c.model.expand(u)
	if err != nil {
		return err
	}
	_, excused, err := e.bestStep(c.tolerances(u))
	if err != nil {
		return err
	}
	excused = min(excused, smoothGap/2)
	step, gain, err := e.bestStep(floats.ScaleTo(make([]float64, len(u)), reach, e.lengths))
	if err != nil {
		return err
	}
	if allowed := negligible + c.roundingAt(u); gain-excused > allowed {
		k := longest(step, e.lengths)
		return fmt.Errorf("not stationary: a step gains %.2g of the objective's size, want %.2g at most; it moves %s most, by %.2g of its natural length",
			gain-excused, allowed, variableName(k), step[k]/e.lengths[k])
	}
	return nil
}

// tolerances returns how far from a stationary point each variable may be, in natural units.
func (c Case) tolerances(u []float64) []float64 {
	radii := make([]float64, len(u))
	for k, v := range c.model.variables {
		scale := (v.upper - v.lower) / 2
		if math.IsInf(scale, 0) {
			scale = max(v.unit, math.Abs(c.frame.shown(k, u[k])/c.frame.units[k]))
		}
		radii[k] = min(tolerance*scale, widestTolerance*v.length(u[k]))
	}
	return radii
}

// roundingAt returns the share of the objective's size that is lost in the rounding of the blocks' values.
func (c Case) roundingAt(u []float64) float64 {
	var total float64
	for k, b := range c.model.blocks {
		total += math.Abs(b.expr.value(b.gather(u)) + c.frame.offsets[k])
	}
	return rounding * total / c.model.size
}

func longest(step, lengths []float64) int {
	best, share := 0, 0.0
	for k, l := range lengths {
		if s := math.Abs(step[k]) / l; s > share {
			best, share = k, s
		}
	}
	return best
}

// expansion is a model to second order around u, made convex. Its gradient and
// Hessian are for steps in natural lengths, and values relative to the model's size.
type expansion struct {
	model      *model
	u, lengths []float64
	gradient   []float64
	hessian    *mat.SymDense
}

func (m *model) expand(u []float64) (*expansion, error) {
	g, h := m.derivatives(u)
	lengths := m.lengths(u)
	for i, li := range lengths {
		g[i] *= li / m.size
		for j, lj := range lengths[:i+1] {
			h.SetSym(i, j, h.At(i, j)*li*lj/m.size)
		}
	}
	var eigen mat.EigenSym
	if total := floats.Sum(g) + mat.Sum(h); math.IsNaN(total) || math.IsInf(total, 0) || !eigen.Factorize(h, true) {
		return nil, errors.New("the objective has no finite derivatives at the point")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if value < 0 {
			h.SymRankOne(h, -2*value, vectors.ColView(k))
		}
	}
	return &expansion{model: m, u: u, lengths: lengths, gradient: g, hessian: h}, nil
}

// bestStep returns the feasible step within the radii that gains most, and its
// gain. A row that u breaks is moved to pass through u.
func (e *expansion) bestStep(radii []float64) (step []float64, gain float64, err error) {
	q := e.program(radii)
	w, err := q.solve()
	if err != nil {
		return nil, 0, err
	}
	n := len(e.u)
	step = floats.MulTo(make([]float64, n), w[:n], radii)
	s := mat.NewVecDense(n, w[:n])
	gain = -floats.Dot(q.cost[:n], w[:n]) - mat.Inner(s, q.hessian, s)/2
	for k, v := range e.model.variables {
		gain += v.l1 * (math.Abs(e.u[k]) - math.Abs(e.u[k]+step[k])) / e.model.size
	}
	return step, gain, nil
}

// program poses the search for a step, in multiples of the radii.
func (e *expansion) program(radii []float64) *quadratic {
	n := len(e.u)
	q := &quadratic{hessian: mat.NewSymDense(n, nil)}
	shrink := make([]float64, n)
	for i, v := range e.model.variables {
		if radii[i] == 0 {
			q.variable(0, -1, 1)
			continue
		}
		shrink[i] = radii[i] / e.lengths[i]
		q.variable(e.gradient[i]*shrink[i], max(-1, (v.lower-e.u[i])/radii[i]), min(1, (v.upper-e.u[i])/radii[i]))
		for j := range i + 1 {
			q.hessian.SetSym(i, j, e.hessian.At(i, j)*shrink[i]*shrink[j])
		}
	}
	for _, r := range e.model.rows {
		a := floats.MulTo(make([]float64, n), r.coefficients, radii)
		if r.relation == problem.AtLeast {
			floats.Scale(-1, a)
		}
		if r.relation == problem.Equal {
			q.equal(a, 0)
		} else {
			q.atMost(a, max(0, -r.excess(e.u)))
		}
	}
	for k, v := range e.model.variables {
		if v.l1 > 0 && radii[k] > 0 {
			q.absolute(k, e.u[k]/radii[k], v.l1*radii[k]/e.model.size)
		}
	}
	return q
}
