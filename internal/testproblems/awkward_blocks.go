package testproblems

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// input is what a block makes of one variable: its offset from the answer, disguised by
// a function that never falls.
type input struct {
	answer float64
	idle   bool
	// step, unless 0, is what the variable is truncated to a multiple of.
	step float64
	// A plateau begins at the distance from, on one side of the answer, and has a length.
	side, from, length float64
}

func (in input) plain() bool { return !in.idle && in.step == 0 && in.length == 0 }

func (in input) offset(u float64) float64 {
	switch d := u - in.answer; {
	case in.idle:
		return 0
	case in.step > 0:
		return in.step * (math.Floor(u/in.step) - math.Floor(in.answer/in.step))
	case in.side*d > in.from:
		return in.side * max(in.from, in.side*d-in.length)
	default:
		return d
	}
}

// shape is a convex function of one number, least at 0.
type shape int

const (
	square shape = iota
	hyperbola
	quartic
	kink
)

func (s shape) String() string { return [...]string{"square", "hyperbola", "quartic", "kink"}[s] }

func (s shape) at(t float64) float64 {
	switch s {
	case square:
		return t * t / 2
	case hyperbola:
		return math.Hypot(1, t) - 1
	case quartic:
		return t * t * t * t / 20
	default:
		return math.Abs(t)
	}
}

// ridge is a multiple of a shape, along one direction.
type ridge struct {
	shape     shape
	weight    float64
	direction []float64
}

// edge bounds the convex set of offsets d where atAnswer + normal·d + bend·‖d‖² ≤ 0.
type edge struct {
	kind           Kind
	normal         []float64
	atAnswer, bend float64
	// height is a cliff's, or a penalty's weight.
	height  float64
	squared bool
}

// cost is what the edge adds at d.
func (e *edge) cost(d []float64) float64 {
	switch beyond := e.atAnswer + floats.Dot(e.normal, d) + e.bend*floats.Dot(d, d); {
	case beyond <= 0:
		return 0
	case e.kind == Failing:
		return math.NaN()
	case e.kind == Cliff:
		return e.height
	case e.squared:
		return e.height * beyond * beyond
	default:
		return e.height * beyond
	}
}

// part is a block of an awkward problem. All but its inputs are functions of the offsets.
type part struct {
	uses     []int
	inputs   []input
	constant float64
	slope    []float64
	ridges   []ridge
	edge     *edge
}

func (p *part) value(x []float64) float64 {
	d := make([]float64, len(x))
	for j, in := range p.inputs {
		d[j] = in.offset(x[j])
	}
	f := p.constant + floats.Dot(p.slope, d)
	for _, r := range p.ridges {
		f += r.weight * r.shape.at(floats.Dot(r.direction, d))
	}
	if p.edge != nil {
		f += p.edge.cost(d)
	}
	return f
}

// jet has no derivatives to give, so Stationary refuses these problems.
func (p *part) jet(x []float64, _, _ int) jet {
	return jet{p.value(x), math.NaN(), math.NaN(), math.NaN()}
}

func (p *part) String() string {
	text := fmt.Sprintf("%.6g + %.6g·d", p.constant, p.slope)
	for _, r := range p.ridges {
		text += fmt.Sprintf(" + %.6g %v(%.6g·d)", r.weight, r.shape, r.direction)
	}
	if p.edge != nil {
		text += fmt.Sprintf(" + %+v", *p.edge)
	}
	return text + fmt.Sprintf(", with d from %+v", p.inputs)
}
