package testproblems

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/problem"
)

var inf = math.Inf(1)

// model is a problem in its natural units, before any transformation. Its points are called u.
type model struct {
	variables []variable
	blocks    []formula
	rows      []row
	tables    map[string][]float64
	nonsmooth bool
	// unhinted keeps from the solver that the problem is nonsmooth.
	unhinted bool
	// onEdge says that the answer lies on the edge of a cliff, a penalty or a failed region.
	onEdge bool
	// best is the least known value, and others are the values at other local minima.
	best   float64
	others []float64
	// size is the natural size of the objective.
	size float64
	// answer is a minimiser, or nil.
	answer []float64
}

type variable struct {
	start, lower, upper float64
	l1, l2              float64
	// unit is the natural length of the variable near zero.
	unit float64
	// idle says that it has no effect.
	idle bool
}

// length is the distance over which the variable, now at u, changes appreciably.
func (v variable) length(u float64) float64 {
	return min(max(v.unit, math.Abs(u)), (v.upper-v.lower)/2)
}

func (v variable) clamp(u float64) float64 { return min(max(u, v.lower), v.upper) }

type row struct {
	coefficients []float64
	relation     problem.Relation
	rhs          float64
}

// excess is by how much u breaks the row. It is negative if there is room.
func (r row) excess(u []float64) float64 {
	e := floats.Dot(r.coefficients, u) - r.rhs
	switch r.relation {
	case problem.AtMost:
		return e
	case problem.AtLeast:
		return -e
	default:
		return math.Abs(e)
	}
}

// newModel returns a model of n free variables that start at 0.
func newModel(n int) *model {
	m := &model{variables: make([]variable, n), tables: map[string][]float64{}}
	for k := range m.variables {
		m.variables[k] = variable{lower: -inf, upper: inf, unit: 1}
	}
	return m
}

// set gives each variable one of the values, which repeat as often as needed.
func (m *model) set(values []float64, field func(*variable) *float64) *model {
	for k := range m.variables {
		*field(&m.variables[k]) = values[k%len(values)]
	}
	return m
}

func (m *model) from(start ...float64) *model {
	return m.set(start, func(v *variable) *float64 { return &v.start })
}

func (m *model) above(lower ...float64) *model {
	return m.set(lower, func(v *variable) *float64 { return &v.lower })
}

func (m *model) below(upper ...float64) *model {
	return m.set(upper, func(v *variable) *float64 { return &v.upper })
}

// block adds a block for each formula.
func (m *model) block(formulas ...string) *model { return m.each(0, 0, formulas...) }

// each adds a block for each formula and each i from first to last.
func (m *model) each(first, last int, formulas ...string) *model {
	return m.every(1, first, last, formulas...)
}

// every is like each, with i going up in steps.
func (m *model) every(step, first, last int, formulas ...string) *model {
	for i := first; i <= last; i += step {
		for _, text := range formulas {
			m.blocks = append(m.blocks, m.parse(text, i))
		}
	}
	return m
}

// subjectTo adds rows, written as in "x[1] + 2*x[2] <= 3".
func (m *model) subjectTo(rows ...string) *model { return m.subjectToEach(0, 0, rows...) }

// subjectToEach adds the rows for each i from first to last.
func (m *model) subjectToEach(first, last int, rows ...string) *model {
	for i := first; i <= last; i++ {
		for _, text := range rows {
			m.rows = append(m.rows, m.parseRow(text, i))
		}
	}
	return m
}

func (m *model) parseRow(text string, i int) row {
	r := row{coefficients: make([]float64, len(m.variables))}
	left, right, _ := strings.Cut(text, "=")
	switch left[len(left)-1] {
	case '<':
		r.relation = problem.AtMost
	case '>':
		r.relation = problem.AtLeast
	}
	f := m.parse(strings.TrimRight(left, "<>")+"-("+right+")", i)
	origin := make([]float64, len(f.uses))
	for k, v := range f.uses {
		r.coefficients[v] = f.expr.jet(origin, k, k).di
	}
	r.rhs = -f.expr.value(origin)
	return r
}

// value is the objective at u.
func (m *model) value(u []float64) float64 {
	var f float64
	for _, b := range m.blocks {
		f += b.expr.value(b.gather(u))
	}
	for k, v := range m.variables {
		f += v.l1*math.Abs(u[k]) + v.l2/2*u[k]*u[k]
	}
	return f
}

// derivatives returns the gradient and Hessian at u of all but the l1 terms.
func (m *model) derivatives(u []float64) ([]float64, *mat.SymDense) {
	g, h := make([]float64, len(u)), mat.NewSymDense(len(u), nil)
	for k, v := range m.variables {
		g[k] = v.l2 * u[k]
		h.SetSym(k, k, v.l2)
	}
	for _, b := range m.blocks {
		x := b.gather(u)
		for i, vi := range b.uses {
			for j, vj := range b.uses[:i+1] {
				d := b.expr.jet(x, i, j)
				h.SetSym(vi, vj, h.At(vi, vj)+d.dij)
				if i == j {
					g[vi] += d.di
				}
			}
		}
	}
	return g, h
}

// lengths returns the natural length of each variable at u.
func (m *model) lengths(u []float64) []float64 {
	lengths := make([]float64, len(u))
	for k, v := range m.variables {
		lengths[k] = v.length(u[k])
	}
	return lengths
}

// violation is the largest excess of a row at u, relative to the size of the row's terms.
func (m *model) violation(u []float64) float64 {
	var worst float64
	for _, r := range m.rows {
		var size float64
		for k, a := range r.coefficients {
			size += math.Abs(a) * max(m.variables[k].length(u[k]), math.Abs(u[k]))
		}
		if e := r.excess(u); e > 0 {
			worst = max(worst, e/size)
		}
	}
	return worst
}
