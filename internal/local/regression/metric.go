package regression

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// metric is the trust region, an ellipsoid, and the measure of the samples' distances.
// A step d has the place s = inverse·d, and d = basis·s. Both matrices are n×n, by rows.
type metric struct {
	n              int
	basis, inverse []float64
}

func newMetric(radii []float64) metric {
	n := len(radii)
	m := metric{n, make([]float64, n*n), make([]float64, n*n)}
	for j, radius := range radii {
		m.basis[j*n+j], m.inverse[j*n+j] = radius, 1/radius
	}
	return m
}

// apply sets product to the n×n matrix times v.
func apply(product, matrix, v []float64) {
	for i := range product {
		var sum float64
		for j, entry := range matrix[i*len(v) : (i+1)*len(v)] {
			sum += entry * v[j]
		}
		product[i] = sum
	}
}

// applyTransposed sets product to the transpose of the n×n matrix times v.
func applyTransposed(product, matrix, v []float64) {
	clear(product)
	for i, vi := range v {
		for j, entry := range matrix[i*len(v) : (i+1)*len(v)] {
			product[j] += entry * vi
		}
	}
}

// congruence replaces the n×n matrix h by aᵀha.
func congruence(h, a, work []float64, n int) {
	for i := range n {
		applyTransposed(work[i*n:(i+1)*n], a, h[i*n:(i+1)*n])
	}
	clear(h)
	for k := range n {
		for i, entry := range a[k*n : (k+1)*n] {
			for j, product := range work[k*n : (k+1)*n] {
				h[i*n+j] += entry * product
			}
		}
	}
}

// eigen replaces the symmetric n×n matrix by its eigenvectors, as columns, and returns
// the eigenvalues in rising order, or nil.
func (w *workspace) eigen(matrix []float64, n int) []float64 {
	w.lapack = resize(w.lapack, (1+model.EigenWork)*n)
	values, work := w.lapack[:n], w.lapack[n:]
	if !model.Finite(matrix, n*n) || !lapack64.Syev(lapack.EVCompute, blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: matrix}, values, work, len(work)) {
		return nil
	}
	return values
}

func (m *metric) scale(factor float64) {
	floats.Scale(factor, m.basis)
	floats.Scale(1/factor, m.inverse)
}

// stretch multiplies the region's extent in variable j.
func (m *metric) stretch(j int, factor float64) {
	for k := range m.n {
		m.basis[j*m.n+k] *= factor
		m.inverse[k*m.n+j] /= factor
	}
}

// extent returns how far variable j can go in the region.
func (m *metric) extent(j int) float64 { return floats.Norm(m.basis[j*m.n:(j+1)*m.n], 2) }

// chord returns how far variable j can go alone.
func (m *metric) chord(j int) float64 {
	var norm float64
	for k := range m.n {
		norm = math.Hypot(norm, m.inverse[k*m.n+j])
	}
	return 1 / norm
}

// drift turns the region a little, at a constant volume, towards the shape in which
// the given Hessian of the places is the same in every direction. Curvature below floor
// says nothing. No variable goes beyond its limit, or one with no effect would wander ever further.
// It overwrites hessian.
func (m *metric) drift(w *workspace, hessian []float64, floor float64, limit func(j int) float64) {
	n := m.n
	factors := w.eigen(hessian, n)
	if factors == nil || !(floor > 0) {
		return
	}
	for k, value := range factors {
		factors[k] = math.Log(math.Abs(value) + floor)
	}
	floats.AddConst(-floats.Sum(factors)/float64(n), factors)
	for k, excess := range factors {
		factors[k] = min(max(excess, -mostDrift), mostDrift)
	}
	mean := floats.Sum(factors) / float64(n)
	for k, excess := range factors {
		factors[k] = math.Exp(-driftRate * (excess - mean))
	}
	next := metric{n, w.square[1], w.square[2]}
	clear(next.inverse)
	for i := range n {
		applyTransposed(next.basis[i*n:(i+1)*n], hessian, m.basis[i*n:(i+1)*n])
		floats.Mul(next.basis[i*n:(i+1)*n], factors)
		for k := range n {
			floats.AddScaled(next.inverse[i*n:(i+1)*n], hessian[k*n+i]/factors[i], m.inverse[k*n:(k+1)*n])
		}
	}
	for j := range n {
		if next.extent(j) > mostSlant*next.chord(j) {
			return
		}
	}
	for j := range n {
		if most, extent := max(limit(j), m.extent(j)), next.extent(j); extent > most {
			next.stretch(j, most/extent)
		}
	}
	copy(m.basis, next.basis)
	copy(m.inverse, next.inverse)
}
