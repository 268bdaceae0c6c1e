package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// pointCount returns how many points a model of n variables interpolates.
func pointCount(n int) int {
	if n <= fullQuadraticLimit {
		return (n + 1) * (n + 2) / 2
	}
	return 2*n + 1
}

// lagrange holds the Lagrange functions ℓⱼ of m points: the quadratics of least
// Frobenius norm that are 1 at point j and 0 at the others. As in Powell's
// NEWUOA, they are the columns of the inverse of
//
//	W = ⎡ A  Yᵀ ⎤   where A[j][k] = ½(yⱼᵀyₖ)², and column j of Y is (1, yⱼ).
//	    ⎣ Y  0  ⎦
type lagrange struct {
	base, unit []float64 // yⱼ is (point j − base)/unit, which keeps W's entries near 1
	offsets    []float64 // the yⱼ, by rows
	inverse    []float64
}

func (l *lagrange) points() int { return pointCount(len(l.base)) }
func (l *lagrange) order() int  { return l.points() + 1 + len(l.base) }

func (l *lagrange) offset(j int) []float64 { return l.offsets[j*len(l.base) : (j+1)*len(l.base)] }
func (l *lagrange) row(j int) []float64    { return l.inverse[j*l.order() : (j+1)*l.order()] }

func (l *lagrange) clone() *lagrange {
	return &lagrange{l.base, l.unit, slices.Clone(l.offsets), slices.Clone(l.inverse)}
}

// newLagrange inverts W afresh. It returns nil if the points are degenerate.
func newLagrange(samples []sample, base, unit []float64) *lagrange {
	l := &lagrange{base: slices.Clone(base), unit: unit}
	for _, s := range samples {
		l.offsets = append(l.offsets, l.local(s.point)...)
	}
	m, order := l.points(), l.order()
	l.inverse = make([]float64, order*order)
	for j := range m {
		for k, w := range l.column(l.offset(j)) {
			l.row(j)[k], l.row(k)[j] = w, w
		}
	}
	matrix := blas64.General{Rows: order, Cols: order, Stride: order, Data: l.inverse}
	pivots, work := make([]int, order), make([]float64, order)
	if !lapack64.Getrf(matrix, pivots) || !lapack64.Getri(matrix, pivots, work, order) {
		return nil
	}
	for j := range m {
		if !l.accurateAt(j) {
			return nil
		}
	}
	return l
}

func (l *lagrange) local(point []float64) []float64 {
	y := difference(point, l.base)
	floats.Div(y, l.unit)
	return y
}

// column returns what W's column would be for a point at y.
func (l *lagrange) column(y []float64) []float64 {
	m := l.points()
	w := make([]float64, l.order())
	for k := range m {
		dot := floats.Dot(l.offset(k), y)
		w[k] = dot * dot / 2
	}
	w[m] = 1
	copy(w[m+1:], y)
	return w
}

// solve returns W⁻¹w. Entries missing from the end of w are zero.
func (l *lagrange) solve(w []float64) []float64 {
	solution := make([]float64, l.order())
	for j := range solution {
		solution[j] = floats.Dot(l.row(j)[:len(w)], w)
	}
	return solution
}

// accurateAt reports whether, despite rounding, ℓⱼ alone is nonzero at point j.
func (l *lagrange) accurateAt(j int) bool {
	values := l.solve(l.column(l.offset(j)))[:l.points()]
	values[j]--
	return floats.Norm(values, 1) < basisAccuracy
}

// entrant is a point that may replace one of the m.
type entrant struct {
	y      []float64
	solved []float64 // W⁻¹w, which starts with each ℓⱼ at the point
	beta   float64   // Powell's β, which is zero if the points determine a quadratic
}

func (l *lagrange) consider(point []float64) entrant {
	e := entrant{y: l.local(point)}
	w := l.column(e.y)
	e.solved = l.solve(w)
	if len(point) > fullQuadraticLimit {
		squared := floats.Dot(e.y, e.y)
		e.beta = max(0, squared*squared/2-floats.Dot(w, e.solved))
	}
	return e
}

// gain returns the factor by which det W changes if e replaces point j.
func (l *lagrange) gain(e entrant, j int) float64 {
	return max(0, l.row(j)[j])*e.beta + e.solved[j]*e.solved[j]
}

// replace puts e in the place of point j, by Powell's update of rank two, and
// reports whether the result is still accurate.
func (l *lagrange) replace(e entrant, j int) bool {
	alpha, tau, sigma := l.row(j)[j], e.solved[j], l.gain(e, j)
	old, u := slices.Clone(l.row(j)), slices.Clone(e.solved)
	floats.Scale(-1, u)
	u[j]++
	for k := range u {
		floats.AddScaled(l.row(k), (alpha*u[k]+tau*old[k])/sigma, u)
		floats.AddScaled(l.row(k), (tau*u[k]-e.beta*old[k])/sigma, old)
	}
	copy(l.offset(j), e.y)
	return l.accurateAt(j) && l.accurateAt((j+1)%l.points())
}

// expand returns the quadratic with the given coefficients, such as a row of the
// inverse, as a function of the step from origin.
func (l *lagrange) expand(coefficients, origin []float64) quadratic {
	m, n := l.points(), len(origin)
	q := newQuadratic(n)
	copy(q.g, coefficients[m+1:])
	for k := range m {
		y := l.offset(k)
		for i := range n {
			floats.AddScaled(q.row(i), coefficients[k]*y[i], y)
		}
	}
	q.shift(l.local(origin))
	inverse := make([]float64, n)
	for i, u := range l.unit {
		inverse[i] = 1 / u
	}
	q.stretch(inverse)
	// No sample can reveal an asymmetry, so what rounding leaves would stay in a
	// model for good.
	q.symmetrise()
	return q
}

// bounds returns for each j an upper bound on how far ℓⱼ moves from its value at
// centre, over the ellipsoid with the semi-axes reach.
func (l *lagrange) bounds(centre, reach []float64) []float64 {
	m, c := l.points(), l.local(centre)
	radius := 0.0
	for i, r := range reach {
		radius = max(radius, r/l.unit[i])
	}
	along := make([]float64, m)
	for k := range along {
		along[k] = floats.Dot(l.offset(k), c)
	}
	bounds, slope := make([]float64, m), make([]float64, len(c))
	for j := range bounds {
		row := l.row(j)
		copy(slope, row[m+1:])
		for k := range m {
			floats.AddScaled(slope, row[k]*along[k], l.offset(k))
		}
		// The squared Frobenius norm of ℓⱼ's Hessian is twice W⁻¹[j][j].
		bounds[j] = radius*floats.Norm(slope, 2) + radius*radius*math.Sqrt(math.Abs(row[j])/2)
	}
	return bounds
}
