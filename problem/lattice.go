package problem

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/lattice"
)

// setLattice notes the values that a variable's entries may take, and draws their starts and bounds in to those.
func (l *lowering) setLattice(v *Variable, catalogue lattice.Set, offset int) *Error {
	for j := range max(v.Size, 1) {
		e, set := offset+j, catalogue
		set.Integer = len(set.Values) == 0 && len(v.Integer) > 0 && v.Integer[j%len(v.Integer)]
		if !set.Discrete() {
			continue
		}
		lower, upper := set.Ceil(l.Lower[e]), set.Floor(l.Upper[e])
		switch name := entryName(v.Name, v.Size, j); {
		case lower > upper && set.Integer:
			return fault("Integer", whole, "no whole number lies between the bounds of %s, %v and %v", name, l.Lower[e], l.Upper[e])
		case lower > upper:
			return fault("Values", whole, "none of the values lies between the bounds of %s, %v and %v", name, l.Lower[e], l.Upper[e])
		}
		if l.Lattice == nil {
			l.Lattice = make(lattice.Lattice, len(l.Start))
		}
		l.Lattice[e], l.Lower[e], l.Upper[e], l.Start[e] = set, lower, upper, min(max(set.Nearest(l.Start[e]), lower), upper)
		if l.Scales != nil { // a log scale has set the start, and the search goes by places
			l.Scales[e] = layout.Scale{}
		}
	}
	return nil
}

// catalogue returns the variable's Values in order, each once.
func (v *Variable) catalogue() lattice.Set {
	values := slices.Compact(slices.Sorted(slices.Values(v.Values)))
	for k := range values {
		values[k] += 0 // never −0
	}
	return lattice.Set{Values: values}
}

func (v *Variable) checkLattice() *Error {
	switch n := len(v.Integer); {
	case n > 1 && v.Size == 0:
		return fault("Integer", whole, "integer has %d entries, but the variable has no size", n)
	case n > 1 && n != v.Size:
		return fault("Integer", whole, "integer has %d entries, but the size is %d", n, v.Size)
	case v.Values != nil && len(v.Values) == 0:
		return fault("Values", whole, "values is empty: list the numbers that the variable may take")
	}
	integer := slices.Contains(v.Integer, true)
	for k, value := range v.Values {
		if !finite(value) {
			return fault("Values", k, "values holds %v, which is not a finite number", value)
		}
		if integer && value != math.Floor(value) {
			return fault("Values", k, "values holds %v, but the variable is an integer: keep one of the two keys", value)
		}
	}
	return nil
}
