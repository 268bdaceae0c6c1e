package surrogate

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// metric returns the Hessian, or its convex stand-in if it has one.
func (s *Surrogate) metric() []float64 {
	if len(s.convex) > 0 {
		return s.convex
	}
	return s.hessian
}

// noteHessian renews what depends on a Hessian that secants have changed.
func (s *Surrogate) noteHessian() {
	s.convexify()
	for j, old := range s.scales.curvature {
		s.scales.curvature[j] = max(math.Abs(s.hessian[diagonal(len(s.radius), j)]), old/4)
	}
}

// inLengths returns an upper triangle as a matrix in w, in natural lengths.
func (s *Surrogate) inLengths(w *workspace, triangle []float64) blas64.Symmetric {
	n, length := len(s.radius), s.scales.length
	w.matrix = append(w.matrix[:0], make([]float64, n*n)...)
	matrix := blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: max(n, 1), Data: w.matrix}
	for i := range n {
		for j := i; j < n; j++ {
			matrix.Data[i*n+j] = triangle[diagonal(n, i)+j-i] * length[i] * length[j]
		}
	}
	return matrix
}

// staysConvex reports whether the metric plus vvᵀ/divisor is nearly convex.
func (s *Surrogate) staysConvex(v []float64, divisor float64) bool {
	w := takeWorkspace()
	defer workspaces.Put(w)
	matrix, n, length := s.inLengths(w, s.metric()), len(v), s.scales.length
	for i := range n {
		for j := i; j < n; j++ {
			matrix.Data[i*n+j] += v[i] * length[i] / divisor * v[j] * length[j]
		}
		matrix.Data[i*n+i] += 1e-3 * s.scales.bend
	}
	_, definite := lapack64.Potrf(matrix)
	return definite
}

// convexify sets convex to the Hessian with each negative eigenvalue replaced
// by its size, in natural lengths, or empties it if there is none.
func (s *Surrogate) convexify() {
	s.convex = s.convex[:0]
	w := takeWorkspace()
	defer workspaces.Put(w)
	if _, definite := lapack64.Potrf(s.inLengths(w, s.hessian)); definite {
		return
	}
	vectors, n, length := s.inLengths(w, s.hessian), len(s.radius), s.scales.length
	w.work = append(w.work[:0], make([]float64, 35*n)...)
	eigenvalues, work := w.work[:n], w.work[n:]
	if !model.Finite(vectors.Data, n*n) || !lapack64.Syev(lapack.EVCompute, vectors, eigenvalues, work, len(work)) {
		clear(s.hessian) // it has overflowed, and must be learnt again
		return
	}
	for k, eigenvalue := range eigenvalues {
		if eigenvalue >= 0 {
			break
		}
		if k == 0 {
			s.convex = append(s.convex, s.hessian...)
		}
		for i := range n {
			for j := i; j < n; j++ {
				s.convex[diagonal(n, i)+j-i] -= 2 * eigenvalue * vectors.Data[i*n+k] / length[i] * vectors.Data[j*n+k] / length[j]
			}
		}
	}
}
