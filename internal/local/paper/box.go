package paper

import (
	"math"
	"slices"
)

// box maps the caller's variables to the solver's, which are scaled and leave
// out those that equal bounds fix.
type box struct {
	start []float64 // in the caller's variables, for the fixed ones
	free  []int     // the caller's index of each of the solver's variables
	// Each scale is a power of two, so that no rounding takes a point out of bounds.
	scale, lower, upper []float64
}

func newBox(start, lower, upper, scale []float64) *box {
	b := &box{start: slices.Clone(start)}
	for i := range start {
		b.start[i] = min(max(start[i], lower[i]), upper[i])
		if upper[i]-lower[i] <= fixedWidth*math.Abs(b.start[i]) {
			continue
		}
		unit := math.Ldexp(1, math.Ilogb(scale[i]))
		b.free = append(b.free, i)
		b.scale = append(b.scale, unit)
		b.lower = append(b.lower, lower[i]/unit)
		b.upper = append(b.upper, upper[i]/unit)
	}
	return b
}

// inward returns the caller's x in the solver's variables.
func (b *box) inward(x []float64) []float64 {
	point := make([]float64, len(b.free))
	for k, i := range b.free {
		point[k] = x[i] / b.scale[k]
	}
	return point
}

// outward is the inverse of inward.
func (b *box) outward(point []float64) []float64 {
	x := slices.Clone(b.start)
	for k, i := range b.free {
		x[i] = point[k] * b.scale[k]
	}
	return x
}

// move returns the point of the box that is nearest to x + t·direction.
func (b *box) move(x []float64, t float64, direction []float64) []float64 {
	point := make([]float64, len(x))
	for i := range x {
		point[i] = min(max(x[i]+t*direction[i], b.lower[i]), b.upper[i])
	}
	return point
}

// room returns the bounds on a step from x.
func (b *box) room(x []float64) (below, above []float64) {
	return difference(b.lower, x), difference(b.upper, x)
}

// reach returns how far to sample along each axis: the radius, or less where the
// box is narrow. Every point of the box has that much room on one side.
func (b *box) reach(radius float64) []float64 {
	reach := make([]float64, len(b.free))
	for i := range reach {
		reach[i] = min(radius, (b.upper[i]-b.lower[i])/2)
	}
	return reach
}

func difference(a, b []float64) []float64 {
	d := make([]float64, len(a))
	for i := range d {
		d[i] = a[i] - b[i]
	}
	return d
}
