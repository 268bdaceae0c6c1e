// Package testproblems holds problems with known answers, and judges a solver's
// points on them from exact derivatives. It shares no code with the solver, and
// only tests and the benchmark import it.
//
// Each problem is kept in its natural units, and is shown to the solver through
// a frame that may scale and shift it. Points are judged in the natural units,
// so no verdict depends on the scale of the objective, the rows or the variables.
package testproblems

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/problem"
)

// Point holds values by name, as in a solver's result. A case's variables are the scalars x1, x2 and so on.
type Point = map[string][]float64

// Case is a problem with a known least value.
type Case struct {
	Name string
	// Source credits a published problem, or lists the features of a generated one.
	Source string
	// Problem may be changed, as by wrapping its objectives, without changing any verdict.
	Problem *problem.Problem
	// Best is the least known value, and Size the natural size of the objective, to which gaps are relative.
	Best, Size float64
	// Answer is a minimiser. It is nil for the smooth published problems.
	Answer Point
	// OnEdge says that Answer lies on the edge of a cliff, a penalty or a failed region.
	OnEdge bool
	// Idle names the variables that an Awkward problem takes and ignores.
	Idle []string

	model *model
	frame frame
}

// Start returns the problem's own start.
func (c Case) Start() Point { return c.frame.point(c.frame.starts) }

// Value is the true objective at p, as the solver is shown it. It is NaN where a block
// fails, or if p lacks a variable or breaks a bound.
func (c Case) Value(p Point) float64 {
	u, err := c.natural(p)
	if err != nil {
		return math.NaN()
	}
	return c.frame.objective * (c.model.value(u) + floats.Sum(c.frame.offsets))
}

// Gap is the objective at p less Best, relative to Size. It is NaN if p lacks a variable or breaks a bound.
func (c Case) Gap(p Point) float64 {
	u, err := c.natural(p)
	if err != nil {
		return math.NaN()
	}
	return (c.model.value(u) - c.model.best) / c.model.size
}

// Violation is the largest violation of a constraint at p, relative to the size
// of its terms. It is +Inf if p lacks a variable or breaks a bound.
func (c Case) Violation(p Point) float64 {
	u, err := c.natural(p)
	if err != nil {
		return inf
	}
	return c.model.violation(u)
}

// Solved returns nil if p is feasible and its value is that of the best or
// another known local minimum, to 1e-5 of Size, or 1e-4 on a nonsmooth problem.
func (c Case) Solved(p Point) error {
	u, err := c.feasible(p)
	if err != nil {
		return err
	}
	m, limit := c.model, smoothGap
	if m.nonsmooth {
		limit = nonsmoothGap
	}
	f := m.value(u)
	for _, known := range append([]float64{m.best}, m.others...) {
		if math.Abs(f-known) <= limit*max(m.size, math.Abs(known)-math.Abs(m.best)) {
			return nil
		}
	}
	return fmt.Errorf("the gap is %.2g, want %g at most: in natural units the value is %.9g and the best %.9g",
		c.Gap(p), limit, f, m.best)
}

// Describe writes the whole case out, for debugging.
func (c Case) Describe() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\nobjective times %g; in natural units, best %.9g at %.6g\n",
		c.Name, c.Source, c.frame.objective, c.model.best, c.model.answer)
	for k, v := range c.model.variables {
		fmt.Fprintf(&b, "%s = %g + %g*x[%d]: %+v\n", variableName(k), c.frame.origins[k], c.frame.units[k], k+1, v)
	}
	for k, f := range c.model.blocks {
		fmt.Fprintf(&b, "b%d%v: %g + %s\n", k, c.Problem.Blocks[k].Variables, c.frame.offsets[k], f.text)
	}
	for k, r := range c.model.rows {
		fmt.Fprintf(&b, "c%d times %g: %+v\n", k, c.frame.rows[k], r)
	}
	return b.String()
}

// natural returns p in the model's units. Bounds must hold exactly.
func (c Case) natural(p Point) ([]float64, error) {
	u := make([]float64, len(c.model.variables))
	for k, v := range c.model.variables {
		name := variableName(k)
		x := p[name]
		if len(x) != 1 || math.IsNaN(x[0]) || math.IsInf(x[0], 0) {
			return nil, fmt.Errorf("%s is %v, want one finite number", name, x)
		}
		if lower, upper := c.frame.shown(k, v.lower), c.frame.shown(k, v.upper); x[0] < lower || x[0] > upper {
			return nil, fmt.Errorf("%s is %v, outside [%v, %v]", name, x[0], lower, upper)
		}
		u[k] = v.clamp(c.frame.natural(k, x[0]))
	}
	return u, nil
}

func (c Case) feasible(p Point) ([]float64, error) {
	u, err := c.natural(p)
	if err != nil {
		return nil, err
	}
	if v := c.model.violation(u); v > maxViolation {
		return nil, fmt.Errorf("a constraint is violated by %.2g of its size, want %g at most", v, maxViolation)
	}
	return u, nil
}
