// Package lattice says which values each variable may take: any, whole numbers, or those of a list.
package lattice

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// Set is the values of one variable, whatever its bounds. The zero Set has all numbers.
type Set struct {
	Integer bool
	// Values, unless empty, are finite and rise. The set is then not Integer.
	Values []float64
}

// Discrete reports whether the set has gaps.
func (s Set) Discrete() bool { return s.Integer || len(s.Values) > 0 }

// Floor returns the greatest member that is at most x, or −Inf. It is never −0.
func (s Set) Floor(x float64) float64 {
	switch k, found := slices.BinarySearch(s.Values, x); {
	case s.Integer:
		return math.Floor(x) + 0
	case len(s.Values) == 0:
		return x
	case found:
		return s.Values[k]
	case k == 0:
		return math.Inf(-1)
	default:
		return s.Values[k-1]
	}
}

// Ceil returns the least member that is at least x, or +Inf. It is never −0.
func (s Set) Ceil(x float64) float64 {
	switch k, _ := slices.BinarySearch(s.Values, x); {
	case s.Integer:
		return math.Ceil(x) + 0
	case len(s.Values) == 0:
		return x
	case k == len(s.Values):
		return math.Inf(1)
	default:
		return s.Values[k]
	}
}

// Nearest returns the member nearest to x, and of two the lower.
func (s Set) Nearest(x float64) float64 {
	below, above := s.Floor(x), s.Ceil(x)
	if x-below <= above-x {
		return below
	}
	return above
}

// Has reports whether x is a member.
func (s Set) Has(x float64) bool { return s.Floor(x) == x }

// Next returns the nearest member beyond x, on the side that has the given sign. It is
// infinite if there is none.
func (s Set) Next(x, side float64) float64 {
	if side > 0 {
		return s.Ceil(math.Nextafter(x, math.Inf(1)))
	}
	return s.Floor(math.Nextafter(x, math.Inf(-1)))
}

// Away returns the member that is so many places above the member x, or below if places
// is negative. A list's end stands in for any beyond it.
func (s Set) Away(x float64, places int) float64 {
	if s.Integer {
		return x + float64(places)
	}
	k, _ := slices.BinarySearch(s.Values, x)
	return s.Values[min(max(k+places, 0), len(s.Values)-1)]
}

// Gap returns how far x must be able to go to reach a member on each side that has one.
// It is 0 in a set with no gaps.
func (s Set) Gap(x float64) (gap float64) {
	for _, side := range [...]float64{-1, 1} {
		if next := s.Next(x, side); s.Discrete() && !math.IsInf(next, 0) {
			gap = max(gap, math.Abs(next-x))
		}
	}
	return gap
}

// Admits reports whether the set has every member of another.
func (s Set) Admits(other Set) bool {
	if len(other.Values) > 0 {
		return !slices.ContainsFunc(other.Values, func(x float64) bool { return !s.Has(x) })
	}
	return !s.Discrete() || s.Integer && other.Integer
}

// Code writes or reads the set.
func (s *Set) Code(c *codec.Codec) {
	c.Bool(&s.Integer)
	c.Floats(&s.Values)
}

// Lattice has a Set for each of the first entries of a point. It is empty if none is discrete.
type Lattice []Set

// At returns the set of entry j.
func (l Lattice) At(j int) Set {
	if j < len(l) {
		return l[j]
	}
	return Set{}
}

// Of returns the sets of some entries, unless the lattice is empty.
func (l Lattice) Of(entries []int) (part Lattice) {
	for k := 0; k < len(entries) && len(l) > 0; k++ {
		part = append(part, l[entries[k]])
	}
	return part
}

// Has reports whether x is a point of the lattice.
func (l Lattice) Has(x []float64) bool {
	for j, set := range l {
		if !set.Has(x[j]) {
			return false
		}
	}
	return true
}

// Round moves x to the nearest point of the lattice.
func (l Lattice) Round(x []float64) {
	for j, set := range l {
		x[j] = set.Nearest(x[j])
	}
}

// Agree reports whether two points are the same in every discrete entry.
func (l Lattice) Agree(a, b []float64) bool {
	for j, set := range l {
		if set.Discrete() && a[j] != b[j] {
			return false
		}
	}
	return true
}

// Hold closes the bounds of each discrete entry on its value in x.
func (l Lattice) Hold(x, lower, upper []float64) {
	for j, set := range l {
		if set.Discrete() {
			lower[j], upper[j] = x[j], x[j]
		}
	}
}

// Valid reports whether the lattice is well formed, and has the bounds among its points.
func (l Lattice) Valid(lower, upper []float64) bool {
	for _, set := range l {
		for k, value := range set.Values {
			if set.Integer || math.IsNaN(value-value) || k > 0 && value <= set.Values[k-1] {
				return false
			}
		}
	}
	return len(l) == 0 || len(l) == len(lower) && l.Has(lower) && l.Has(upper)
}

// Code writes or reads the lattice.
func (l *Lattice) Code(c *codec.Codec) {
	codec.Length(c, (*[]Set)(l), 2)
	for j := range *l {
		(*l)[j].Code(c)
	}
}
