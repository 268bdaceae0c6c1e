package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// prior says what the samples are taken to hold beside a quadratic. It is a grade of each
// of the weights in cubics and noises.
type prior struct{ cubic, noise int }

func (p prior) valid() bool {
	return 0 <= p.cubic && p.cubic < len(cubics) && 0 <= p.noise && p.noise < len(noises)
}

// fit regresses values on a free linear part and the kernel
//
//	K(s, t) = (s·t)² + e(s·t)³, with e²‖s‖⁸ + σ² added on the diagonal,
//
// where s is a sample's place, in radii from the centre. With few exact samples that is
// Powell's model of least Frobenius norm. With many it is a regression in which far
// samples count for less.
type fit struct {
	n, k int
	// places has a row for each sample, and values a row of k for each series. One
	// factorisation serves all series.
	places, values []float64
	gram           []float64
	best, other    factors
}

// factors are a fit under one prior.
type factors struct {
	prior
	// cost is −2 times the restricted log-likelihood of the first series, and variance
	// that of a quadratic term at one radius.
	cost, variance float64
	// cholesky is the factor L of the samples' covariance.
	cholesky []float64
	// rows are the constant, the places' columns and the series, each times L⁻¹ and then
	// made orthogonal to the linear part before it, with the coefficients in r.
	rows, r []float64
}

func resize(v []float64, n int) []float64 { return slices.Grow(v[:0], n)[:n] }

func (f *fit) place(i int) []float64 { return f.places[i*f.n : (i+1)*f.n] }

// begin takes the places and values as they now stand.
func (f *fit) begin() {
	f.gram, f.best.cost = resize(f.gram, f.k*f.k), math.Inf(1)
	for i := range f.k {
		s := f.place(i)
		for j := range i + 1 {
			var dot float64
			for m, t := range f.place(j) {
				dot += s[m] * t
			}
			f.gram[i*f.k+j] = dot
		}
	}
}

// try fits under a prior, keeps the fit if it is the likeliest so far, and reports whether it is.
func (f *fit) try(p prior) bool {
	x := &f.other
	x.prior = p
	if !f.factorise(x) {
		return false
	}
	f.eliminate(x)
	if !(x.cost < f.best.cost) {
		return false
	}
	f.best, f.other = f.other, f.best
	return true
}

func (f *fit) factorise(x *factors) bool {
	k, cubic, noise := f.k, cubics[x.cubic], noises[x.noise]
	x.cholesky = resize(x.cholesky, k*k)
	for i := range k {
		row := x.cholesky[i*k:][:i+1]
		for j, g := range f.gram[i*k:][:i+1] {
			row[j] = g * g * (1 + cubic*g)
		}
		quartic := cubic * f.gram[i*k+i] * f.gram[i*k+i]
		row[i] += quartic*quartic + noise + nugget*row[i]
	}
	_, definite := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: k, Stride: k, Data: x.cholesky})
	return definite
}

// eliminate solves the generalised least squares of the linear part, by modified
// Gram-Schmidt. Each row has n more entries, which hold a slope that no sample fixes at 0.
func (f *fit) eliminate(x *factors) {
	k, linear, width := f.k, f.n+1, f.k+f.n
	count := linear + len(f.values)/k
	x.rows, x.r = resize(x.rows, count*width), resize(x.r, count*linear)
	clear(x.rows)
	for i := range k {
		x.rows[i] = 1
		for j, s := range f.place(i) {
			x.rows[(1+j)*width+i] = s
		}
	}
	for j := range f.n {
		x.rows[(1+j)*width+k+j] = slopeRidge
	}
	for c := linear; c < count; c++ {
		copy(x.rows[c*width:], f.values[(c-linear)*k:][:k])
	}
	blas64.Trsm(blas.Right, blas.Trans, 1, x.factor(k), blas64.General{Rows: count, Cols: k, Stride: width, Data: x.rows})
	x.cost = 0
	for c := range count {
		row := x.rows[c*width : (c+1)*width]
		for b := range min(c, linear) {
			basis := x.rows[b*width : (b+1)*width]
			x.r[c*linear+b] = floats.Dot(row, basis)
			floats.AddScaled(row, -x.r[c*linear+b], basis)
		}
		if c < linear {
			norm := math.Sqrt(floats.Dot(row, row))
			floats.Scale(1/norm, row)
			x.r[c*linear+c], x.cost = norm, x.cost+2*math.Log(norm)
		}
	}
	for i := range k {
		x.cost += 2 * math.Log(x.cholesky[i*k+i])
	}
	residual, freedom := x.rows[linear*width:][:width], float64(max(k-linear, 1))
	x.variance = floats.Dot(residual, residual) / freedom
	x.cost += freedom * math.Log(x.variance+math.SmallestNonzeroFloat64)
	if x.noise > 0 {
		x.cost += noiseToll
	}
}

func (x *factors) factor(k int) blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: k, Stride: k, Data: x.cholesky}
}

// linearFactor is Rᵀ, where RᵀR is the inverse of the linear part's covariance.
func (f *fit) linearFactor() blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: f.n + 1, Stride: f.n + 1, Data: f.best.r}
}

// solve returns a series' slope, and sets the n×n matrix hessian to 2Σαᵢsᵢsᵢᵀ.
// It may be called once for each series.
func (f *fit) solve(series int, hessian []float64) (slope []float64) {
	n, k, c := f.n, f.k, f.n+1+series
	linear, alpha := f.best.r[c*(n+1):][:n+1], f.best.rows[c*(k+n):][:k]
	blas64.Trsv(blas.Trans, f.linearFactor(), blas64.Vector{N: n + 1, Inc: 1, Data: linear})
	blas64.Trsv(blas.Trans, f.best.factor(k), blas64.Vector{N: k, Inc: 1, Data: alpha})
	clear(hessian)
	for i, weight := range alpha {
		s := f.place(i)
		for a, sa := range s {
			row := hessian[a*n : (a+1)*n]
			for b, sb := range s {
				row[b] += 2 * weight * sa * sb
			}
		}
	}
	return linear[1:]
}

// slopeDeviation returns the standard deviation of the first series' slope along
// direction[1:], and overwrites direction.
func (f *fit) slopeDeviation(direction []float64) float64 {
	direction[0] = 0
	blas64.Trsv(blas.NoTrans, f.linearFactor(), blas64.Vector{N: f.n + 1, Inc: 1, Data: direction})
	return math.Sqrt(f.best.variance * floats.Dot(direction, direction))
}
