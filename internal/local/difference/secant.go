package difference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Tangent is a sample with the slope that was measured there.
type Tangent struct {
	sample.Sample
	Slope []float64
}

// At returns the value at x of the quadratic that touches the black box at t.
func (t *Tangent) At(hessian, x []float64) float64 {
	var change float64
	for i, xi := range x {
		row, d := hessian[model.Diagonal(len(x), i):], xi-t.X[i]
		slope := t.Slope[i] + row[0]*d/2
		for j := i + 1; j < len(x); j++ {
			slope += row[j-i] * (x[j] - t.X[j])
		}
		change += slope * d
	}
	return t.Value + change
}

// Code writes or reads a tangent of n variables, or an empty one.
func (t *Tangent) Code(c *codec.Codec, n int) {
	t.Sample.Code(c, n)
	c.Optional(&t.Slope, n)
	c.Require(len(t.Slope) == len(t.X))
}

// Secant is a step with the change of the slope along it.
type Secant struct {
	Step, Turn []float64
	// Defect is that of the trapezoid rule over the step, and 0 on a quadratic.
	Defect float64
}

// Between returns the secant from one tangent to another.
func Between(from, to *Tangent) Secant {
	n := len(to.X)
	s := Secant{Step: floats.SubTo(make([]float64, n), to.X, from.X), Turn: floats.SubTo(make([]float64, n), to.Slope, from.Slope)}
	s.Defect = floats.Dot(from.Slope, s.Step) + floats.Dot(s.Turn, s.Step)/2 - (to.Value - from.Value)
	return s
}

// Curvature is a Hessian that learns from secants.
type Curvature struct {
	// Hessian is an upper triangle, and Convex its convex stand-in if it needs one.
	Hessian, Convex []float64
	// bent says that a secant has shown the function not to be quadratic.
	bent bool
}

// Convexify renews Convex after a change of Hessian.
func (h *Curvature) Convexify(g *Gauge) { h.Convex = model.Convexify(h.Convex, h.Hessian, g.Length) }

func (h *Curvature) metric() []float64 {
	if len(h.Convex) > 0 {
		return h.Convex
	}
	return h.Hessian
}

// Learn makes the Hessian agree with a secant, whose turn may be off by blur over a
// natural length. A secant has the curvature of its middle; if the function is smooth,
// that is taken halfway to its end.
func (h *Curvature) Learn(g *Gauge, s Secant, blur float64, smooth bool) {
	span := g.Span(s.Step, make([]float64, len(s.Step)))
	if span == 0 {
		return
	}
	quadratic := math.Abs(s.Defect) <= (quadraticDefect*g.Size(h.surprise(s))+blur)*span+4*g.Noise()
	if bend := floats.Dot(s.Turn, s.Step); !quadratic && smooth && bend != 0 {
		floats.Scale(1+min(max(3*s.Defect/bend, -0.5), 0.5), s.Turn)
	}
	h.bent = h.bent || !quadratic
	if surprise := h.surprise(s); g.Size(surprise) > blur {
		h.add(surprise, h.direction(g, s, surprise, span, blur), s.Step)
		h.Convexify(g)
		for j, old := range g.curvature {
			g.curvature[j] = max(math.Abs(h.Hessian[model.Diagonal(len(s.Step), j)]), old*fading)
		}
	}
}

// surprise returns the part of a secant's turn that the Hessian misses.
func (h *Curvature) surprise(s Secant) []float64 {
	surprise := make([]float64, len(s.Step))
	model.Multiply(surprise, h.Hessian, s.Step)
	return floats.SubTo(surprise, s.Turn, surprise)
}

// direction chooses the update. It prefers that of rank one, which finds a quadratic's
// Hessian in as many steps as it has variables, singular or indefinite as a block's often
// is. But on other functions that update blows up a surprise that is oblique to the
// step, and invents negative curvature. There it takes BFGS, with the convex metric
// standing in for a Hessian that need not be definite.
func (h *Curvature) direction(g *Gauge, s Secant, surprise []float64, span, blur float64) []float64 {
	size, alignment, leastCosine := g.Size(surprise), floats.Dot(surprise, s.Step), quadraticCosine
	if h.bent {
		leastCosine = bentCosine
	}
	aligned := math.Abs(alignment) >= (leastCosine*size+blur)*span
	if aligned && (!h.bent || alignment > 0 || h.staysConvex(g, surprise, s.Step)) {
		return surprise
	}
	direction := make([]float64, len(s.Step))
	model.Multiply(direction, h.metric(), s.Step)
	bend, expected := floats.Dot(s.Turn, s.Step), floats.Dot(direction, s.Step)
	if expected > 0 {
		floats.Scale(math.Sqrt(math.Abs(bend)/expected), direction)
	} else {
		clear(direction)
	}
	floats.AddScaled(direction, math.Copysign(1, bend), s.Turn)
	for j, length := range g.Length {
		direction[j] += lean * size / span * s.Step[j] / length / length
	}
	return direction
}

// staysConvex reports whether the update of rank one leaves the metric nearly convex.
func (h *Curvature) staysConvex(g *Gauge, surprise, step []float64) bool {
	updated := Curvature{Hessian: slices.Clone(h.metric())}
	updated.add(surprise, surprise, step)
	for j, length := range g.Length {
		updated.Hessian[model.Diagonal(len(step), j)] += convexSlack * g.Bend / length / length
	}
	return model.Definite(updated.Hessian, g.Length)
}

// add adds the symmetric matrix, spanned by surprise and direction, that takes step to surprise.
func (h *Curvature) add(surprise, direction, step []float64) {
	along, alignment, row := floats.Dot(direction, step), floats.Dot(surprise, step), h.Hessian
	for i := range step {
		for j := i; j < len(step); j++ {
			di, dj := direction[i]/along, direction[j]/along
			row[j-i] += surprise[i]*dj + di*surprise[j] - alignment*di*dj
		}
		row = row[len(step)-i:]
	}
}

// Code saves the Hessian, or restores it into one of the same size.
func (h *Curvature) Code(c *codec.Codec) {
	c.Fixed(h.Hessian)
	c.Optional(&h.Convex, len(h.Hessian))
	c.Bool(&h.bent)
}
