package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Softest returns the direction in which the model curves least, beside what its variables
// do alone, and moves only those that are free. It is nil if no free variable curves.
func (m *Local) Softest(free func(j int) bool) []float64 {
	n := len(m.Slope)
	length := make([]float64, n)
	for j := range length {
		if free(j) && m.Curvature(j) > 0 {
			length[j] = 1 / math.Sqrt(m.Curvature(j))
		}
	}
	s := scratches.Get().(*scratch)
	defer scratches.Put(s)
	vectors, stiffest := s.scaled(m.Metric(), length), float64(2*n)
	for j := range length {
		if length[j] == 0 {
			vectors.Data[j*n+j] = stiffest
		}
	}
	if n > WidestDense {
		if values, found := ritz(vectors); values != nil && values[0] < stiffest/2 {
			return floats.MulTo(length, length, found[0])
		}
		return nil
	}
	s.work = append(s.work[:0], make([]float64, (1+EigenWork)*n)...)
	if n == 0 || !Finite(vectors.Data, n*n) || !lapack64.Syev(lapack.EVCompute, vectors, s.work[:n], s.work[n:], EigenWork*n) || s.work[0] >= stiffest {
		return nil
	}
	for j := range length {
		length[j] *= vectors.Data[j*n]
	}
	return length
}
