package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// ritz approximates the extreme eigenvalues of a matrix, in rising order, with their vectors,
// by Lanczos's method. Its time grows only as the matrix's size. It returns none on overflow.
func ritz(matrix blas64.Symmetric) (values []float64, vectors [][]float64) {
	n := matrix.N
	vector := func(data []float64) blas64.Vector { return blas64.Vector{N: n, Inc: 1, Data: data} }
	next := make([]float64, n)
	for j := range next { // a start that shares no pattern with a problem
		next[j] = math.Mod(float64(j+1)*float64(j+1)*math.Phi, 1) - 0.4
	}
	var basis [][]float64
	projected := make([]float64, lanczosSteps*lanczosSteps)
	// It ends early once the matrix leads nowhere new.
	for left, whole := floats.Norm(next, 2), 0.0; len(basis) < lanczosSteps && left > float64(n)*Roundoff*whole; left = floats.Norm(next, 2) {
		k := len(basis)
		basis = append(basis, floats.ScaleTo(make([]float64, n), 1/left, next))
		blas64.Symv(1, matrix, vector(basis[k]), 0, vector(next))
		whole = max(whole, floats.Norm(next, 2))
		for range 2 { // One pass leaves too much of what it should remove.
			for i, earlier := range basis {
				part := floats.Dot(earlier, next)
				projected[i*lanczosSteps+k] += part
				floats.AddScaled(next, -part, earlier)
			}
		}
	}
	small, work := blas64.Symmetric{Uplo: blas.Upper, N: len(basis), Stride: lanczosSteps, Data: projected}, make([]float64, EigenWork*lanczosSteps)
	if values = make([]float64, len(basis)); !Finite(projected, len(projected)) || !lapack64.Syev(lapack.EVCompute, small, values, work, len(work)) {
		return nil, nil
	}
	for k := range values {
		vectors = append(vectors, make([]float64, n))
		for i, direction := range basis {
			floats.AddScaled(vectors[k], projected[i*lanczosSteps+k], direction)
		}
	}
	return values, vectors
}

// convexifyWide is Convexify without a whole decomposition. It turns over the negative diagonal
// entries, and then the negative eigenvalues that ritz finds. Any that remain are lifted by a shift.
func (s *scratch) convexifyWide(convex, h, length []float64) []float64 {
	n := len(length)
	convex = append(convex, h...)
	for j := range n {
		convex[Diagonal(n, j)] = math.Abs(h[Diagonal(n, j)])
	}
	for pass := 0; pass <= ritzPasses; pass++ {
		values, vectors := ritz(s.scaled(convex, length))
		if values == nil {
			clear(h)
			return convex[:0]
		}
		rounding := float64(n) * Roundoff * values[len(values)-1]
		if values[0] >= -rounding {
			break
		}
		if pass == ritzPasses {
			for j, unit := range length {
				convex[Diagonal(n, j)] -= 2 * values[0] / unit / unit
			}
			break
		}
		for k := 0; k < len(values) && values[k] < -rounding; k++ {
			floats.Div(vectors[k], length)
			for i, entry := range vectors[k] {
				floats.AddScaled(convex[Diagonal(n, i):][:n-i], -2*values[k]*entry, vectors[k][i:])
			}
		}
	}
	if slices.Equal(convex, h) {
		return convex[:0]
	}
	return convex
}
