package model

import "github.com/parley-opt/parley/internal/codec"

// Surface is the function Normalᵀd + ½ dᵀ Hessian d − Gap of a step d. Hessian is an
// upper triangle, or empty for a plane.
type Surface struct {
	Normal, Hessian []float64
	Gap             float64
}

// At returns the surface's value at the step d.
func (s *Surface) At(d []float64) float64 {
	sum := -s.Gap
	for j, normal := range s.Normal {
		sum += normal * d[j]
	}
	if len(s.Hessian) > 0 {
		sum += Energy(s.Hessian, d)
	}
	return sum
}

// AppendSurface appends a copy of s, in the memory of an earlier surface where the slice
// still has it.
func AppendSurface(surfaces []Surface, s Surface) []Surface {
	var memory Surface
	if n := len(surfaces); n < cap(surfaces) {
		memory = surfaces[:n+1][n]
	}
	return append(surfaces, Surface{append(memory.Normal[:0], s.Normal...), append(memory.Hessian[:0], s.Hessian...), s.Gap})
}

func validSurfaces(surfaces []Surface, n int) bool {
	for _, s := range surfaces {
		if !Finite(s.Normal, n) || !nonNegative(s.Gap) || !optional(s.Hessian, Triangle(n)) {
			return false
		}
	}
	return true
}

func codeSurfaces(c *codec.Codec, surfaces *[]Surface) {
	const leastBytes = 1 + 1 + 8
	codec.Length(c, surfaces, leastBytes)
	for k := range *surfaces {
		s := &(*surfaces)[k]
		c.Floats(&s.Normal)
		c.Floats(&s.Hessian)
		c.Float(&s.Gap)
	}
}
