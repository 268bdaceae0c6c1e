package model

import (
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Triangle returns the number of entries in the upper triangle of an n×n matrix.
func Triangle(n int) int { return n * (n + 1) / 2 }

// Diagonal returns the place of entry (j, j) in an upper triangle of order n.
func Diagonal(n, j int) int { return j*n - j*(j-1)/2 }

// Energy returns ½ dᵀHd for the upper triangle h.
func Energy(h, d []float64) float64 {
	var sum float64
	for i, di := range d {
		row := h[0] * di / 2
		for k, dk := range d[i+1:] {
			row += h[k+1] * dk
		}
		sum += row * di
		h = h[len(d)-i:]
	}
	return sum
}

// Multiply sets product to Hd for the upper triangle h.
func Multiply(product, h, d []float64) {
	clear(product)
	for i, di := range d {
		product[i] += h[0] * di
		for k := i + 1; k < len(d); k++ {
			product[i] += h[k-i] * d[k]
			product[k] += h[k-i] * di
		}
		h = h[len(d)-i:]
	}
}

// scratch is shared by the blocks of a process, since there may be very many.
type scratch struct{ matrix, work []float64 }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// scaled returns an upper triangle as a matrix, with each variable in its length.
func (s *scratch) scaled(h, length []float64) blas64.Symmetric {
	n := len(length)
	s.matrix = append(s.matrix[:0], make([]float64, n*n)...)
	for i := range n {
		for j := i; j < n; j++ {
			s.matrix[i*n+j] = h[Diagonal(n, i)+j-i] * length[i] * length[j]
		}
	}
	return blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: max(n, 1), Data: s.matrix}
}

// Definite reports whether the upper triangle h is positive definite.
func Definite(h, length []float64) bool {
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	_, definite := lapack64.Potrf(s.scaled(h, length))
	return definite
}

// Convexify returns, in the memory of convex, the upper triangle h with each negative
// eigenvalue replaced by its size, the variables being in the given lengths. It is empty
// if there is none. An h that has overflowed is cleared.
func Convexify(convex, h, length []float64) []float64 {
	convex = convex[:0]
	if len(length) <= WidestDense && Definite(h, length) {
		return convex
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	if len(length) > WidestDense {
		return s.convexifyWide(convex, h, length)
	}
	vectors, n := s.scaled(h, length), len(length)
	s.work = append(s.work[:0], make([]float64, (1+EigenWork)*n)...)
	eigenvalues, work := s.work[:n], s.work[n:]
	if !Finite(vectors.Data, n*n) || !lapack64.Syev(lapack.EVCompute, vectors, eigenvalues, work, len(work)) {
		clear(h)
		return convex
	}
	for k := 0; k < n && eigenvalues[k] < 0; k++ {
		if k == 0 {
			convex = append(convex, h...)
		}
		for i := range n {
			for j := i; j < n; j++ {
				convex[Diagonal(n, i)+j-i] -= 2 * eigenvalues[k] * vectors.Data[i*n+k] / length[i] * vectors.Data[j*n+k] / length[j]
			}
		}
	}
	return convex
}
