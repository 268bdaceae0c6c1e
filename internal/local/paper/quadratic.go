package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// quadratic is gᵀs + ½sᵀHs, a function of the step s from some point.
type quadratic struct {
	g []float64
	h []float64 // by rows
}

func newQuadratic(n int) quadratic {
	return quadratic{g: make([]float64, n), h: make([]float64, n*n)}
}

func (q quadratic) clone() quadratic { return quadratic{slices.Clone(q.g), slices.Clone(q.h)} }

func (q quadratic) row(i int) []float64 { return q.h[i*len(q.g) : (i+1)*len(q.g)] }

func (q quadratic) at(s []float64) float64 {
	sum := 0.0
	for i, g := range q.g {
		sum += s[i] * (g + floats.Dot(q.row(i), s)/2)
	}
	return sum
}

// times sets product to Hs.
func (q quadratic) times(product, s []float64) {
	for i := range product {
		product[i] = floats.Dot(q.row(i), s)
	}
}

// shift moves q's origin by s.
func (q quadratic) shift(s []float64) {
	for i := range q.g {
		q.g[i] += floats.Dot(q.row(i), s)
	}
}

func (q quadratic) add(other quadratic) {
	floats.Add(q.g, other.g)
	floats.Add(q.h, other.h)
}

func (q quadratic) negate() {
	floats.Scale(-1, q.g)
	floats.Scale(-1, q.h)
}

// stretch makes q a function of t, where s[i] = unit[i]·t[i].
func (q quadratic) stretch(unit []float64) {
	floats.Mul(q.g, unit)
	for i, u := range unit {
		floats.Mul(q.row(i), unit)
		floats.Scale(u, q.row(i))
	}
}

// symmetrise makes H exactly symmetric.
func (q quadratic) symmetrise() {
	for i := range q.g {
		for j := range i {
			q.row(j)[i] = q.row(i)[j]
		}
	}
}

// curvature returns the Frobenius norm of H.
func (q quadratic) curvature() float64 { return floats.Norm(q.h, 2) }

// axialCurvature sums the sizes of H's diagonal, which a stencil measures directly.
func (q quadratic) axialCurvature() (sum float64) {
	for i := range q.g {
		sum += math.Abs(q.row(i)[i])
	}
	return sum
}
