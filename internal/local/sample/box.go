package sample

import (
	"math"
	"slices"
)

// Box is where a block's variables may go.
type Box struct {
	// Unit is the latest guess at each variable's size.
	Lower, Upper, Unit []float64
}

// Size returns the number of variables.
func (b *Box) Size() int { return len(b.Unit) }

// Free reports whether variable j can move.
func (b *Box) Free(j int) bool { return b.Lower[j] < b.Upper[j] }

// Inside returns the value nearest to x within the bounds of variable j.
func (b *Box) Inside(j int, x float64) float64 { return min(max(x, b.Lower[j]), b.Upper[j]) }

// Scale returns the size of variable j where it is x.
func (b *Box) Scale(j int, x float64) float64 { return max(b.Unit[j], math.Abs(x)) }

// Span returns the largest difference between two points, relative to the scales at a.
func (b *Box) Span(from, to []float64) float64 {
	var span float64
	for j, x := range from {
		span = max(span, math.Abs(to[j]-x)/b.Scale(j, x))
	}
	return span
}

// Offset returns x + by or, if a bound of variable j is in the way, the best stand-in:
// the same distance on the other side, or else the bound that is further away.
func (b *Box) Offset(j int, x, by float64) float64 {
	for _, moved := range [...]float64{x + by, x - by} {
		if b.Lower[j] <= moved && moved <= b.Upper[j] {
			return moved
		}
	}
	if b.Upper[j]-x > x-b.Lower[j] {
		return b.Upper[j]
	}
	return b.Lower[j]
}

// Along returns x + t·direction, within the bounds.
func (b *Box) Along(x, direction []float64, t float64) []float64 {
	point := make([]float64, len(x))
	for j := range point {
		point[j] = b.Inside(j, x[j]+t*direction[j])
	}
	return point
}

// Widen raises the unit of a variable whose effect over that unit is far below the typical
// one, and returns the factor. It goes no further than the unit of a start at 0.
func (b *Box) Widen(j int, effect, typical float64) float64 {
	factor := min(math.Sqrt(typical/effect), mostWidening, min(1, (b.Upper[j]-b.Lower[j])/2)/b.Unit[j])
	if !(factor > leastWidening) {
		return 1
	}
	b.Unit[j] *= factor
	return factor
}

// With returns a copy of x whose entry j is to.
func With(x []float64, j int, to float64) []float64 {
	point := slices.Clone(x)
	point[j] = to
	return point
}
