package testproblems

import (
	"context"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/problem"
)

// frame is how a model is shown to the solver. Variable k is origins[k] + units[k]·u,
// block k is objective·(f + offsets[k]), and row k is multiplied by rows[k].
type frame struct {
	objective      float64
	offsets, rows  []float64
	origins, units []float64
	// starts are in natural units.
	starts []float64
}

func identity(m *model) frame {
	f := frame{
		objective: 1,
		offsets:   make([]float64, len(m.blocks)),
		rows:      slices.Repeat([]float64{1}, len(m.rows)),
		origins:   make([]float64, len(m.variables)),
		units:     slices.Repeat([]float64{1}, len(m.variables)),
	}
	for _, v := range m.variables {
		f.starts = append(f.starts, v.start)
	}
	return f
}

// shown rounds its product, so that a bound has the same bits wherever it is computed.
func (f frame) shown(k int, u float64) float64   { return f.origins[k] + float64(f.units[k]*u) }
func (f frame) natural(k int, x float64) float64 { return (x - f.origins[k]) / f.units[k] }

func (f frame) point(u []float64) Point {
	p := Point{}
	for k := range u {
		p[variableName(k)] = []float64{f.shown(k, u[k])}
	}
	return p
}

func variableName(k int) string { return "x" + strconv.Itoa(k+1) }

// ScaleObjective multiplies every block and regularizer by a positive factor.
func (c Case) ScaleObjective(factor float64) Case {
	return c.reframe(func(f *frame) { f.objective *= factor })
}

// ScaleRows multiplies the constraints by positive factors, which repeat as often as needed.
func (c Case) ScaleRows(factors ...float64) Case {
	return c.reframe(func(f *frame) {
		for k := range f.rows {
			f.rows[k] *= factors[k%len(factors)]
		}
	})
}

// AddConstant adds a constant to the block with the given index.
func (c Case) AddConstant(block int, amount float64) Case {
	return c.reframe(func(f *frame) { f.offsets[block] += amount / f.objective })
}

// ScaleVariable changes the units of the variable with the given index: its
// start, its bounds and its answer are multiplied by a positive factor.
func (c Case) ScaleVariable(index int, factor float64) Case {
	return c.reframe(func(f *frame) {
		f.units[index] *= factor
		f.origins[index] *= factor
	})
}

// ShiftOrigin moves the whole problem, start included, by a distance in natural
// units along each variable. Variables with a regularizer stay where they are.
func (c Case) ShiftOrigin(distance float64) Case { return c.shift(distance, 0) }

// ShiftAnswer is like ShiftOrigin, but leaves the start behind, or as far behind
// as the bounds allow. A problem that grows fast may overflow there, and a
// nonconvex one may lead from there to another minimum.
func (c Case) ShiftAnswer(distance float64) Case { return c.shift(distance, distance) }

func (c Case) shift(distance, lag float64) Case {
	return c.reframe(func(f *frame) {
		for k, v := range c.model.variables {
			if v.l1 == 0 && v.l2 == 0 {
				f.origins[k] += distance * v.unit * f.units[k]
				f.starts[k] -= lag * v.unit
			}
		}
	})
}

func (c Case) reframe(change func(*frame)) Case {
	f := c.frame
	for _, s := range []*[]float64{&f.offsets, &f.rows, &f.origins, &f.units, &f.starts} {
		*s = slices.Clone(*s)
	}
	change(&f)
	return f.show(c.Name, c.Source, c.model)
}

// show returns the case that is m seen through f.
func (f frame) show(name, source string, m *model) Case {
	c := Case{
		Name: name, Source: source, Problem: &problem.Problem{},
		Best: f.objective * (m.best + floats.Sum(f.offsets)), Size: f.objective * m.size,
		OnEdge: m.onEdge, model: m, frame: f,
	}
	if m.answer != nil {
		c.Answer = f.point(m.answer)
	}
	for k, v := range m.variables {
		c.Problem.Variables = append(c.Problem.Variables, f.variable(k, v))
		if v.idle {
			c.Idle = append(c.Idle, variableName(k))
		}
	}
	for k, b := range m.blocks {
		c.Problem.Blocks = append(c.Problem.Blocks, f.block(k, b, m.nonsmooth && !m.unhinted))
	}
	for k, r := range m.rows {
		c.Problem.Constraints = append(c.Problem.Constraints, f.constraint(k, r))
	}
	return c
}

func (f frame) variable(k int, v variable) problem.Variable {
	bound := func(u float64) []float64 {
		if math.IsInf(u, 0) {
			return nil
		}
		return []float64{f.shown(k, u)}
	}
	return problem.Variable{
		Name:  variableName(k),
		Start: []float64{f.shown(k, f.starts[k])},
		Lower: bound(v.lower),
		Upper: bound(v.upper),
		L1:    f.objective * v.l1 / f.units[k],
		L2:    f.objective * v.l2 / (f.units[k] * f.units[k]),
	}
}

func (f frame) block(k int, b formula, nonsmooth bool) problem.Block {
	block := problem.Block{Name: "b" + strconv.Itoa(k), Nonsmooth: nonsmooth}
	for _, v := range b.uses {
		block.Variables = append(block.Variables, variableName(v))
	}
	block.Objective = func(_ context.Context, x []float64) (float64, error) {
		u := make([]float64, len(x))
		for j, v := range b.uses {
			u[j] = f.natural(v, x[j])
		}
		return f.objective * (b.expr.value(u) + f.offsets[k]), nil
	}
	return block
}

func (f frame) constraint(k int, r row) problem.Constraint {
	c := problem.Constraint{Name: "c" + strconv.Itoa(k), Relation: r.relation, RHS: f.rows[k] * r.rhs}
	for v, a := range r.coefficients {
		if a != 0 {
			coefficient := f.rows[k] * a / f.units[v]
			c.Terms = append(c.Terms, problem.Term{Coefficient: coefficient, Variable: variableName(v)})
			c.RHS += coefficient * f.origins[v]
		}
	}
	return c
}
