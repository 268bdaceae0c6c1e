package problem

import (
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/layout/reference"
	"github.com/parley-opt/parley/internal/text/spelling"
)

func (l *lowering) addVariables(variables []Variable) *Error {
	l.byName = make(map[string]int, len(variables))
	l.Variables = make([]layout.Variable, len(variables))
	n := 0
	for i := range variables {
		v := &variables[i]
		err := claimName(l.byName, v.Name, i)
		if err == nil {
			err = v.checkShape(maxEntries - n)
		}
		if err != nil {
			return err.in(VariablePart, i, v.Name)
		}
		l.Variables[i] = layout.Variable{Name: v.Name, Offset: n, Size: v.Size}
		n += max(v.Size, 1)
	}
	for _, values := range []*[]float64{&l.Start, &l.Lower, &l.Upper, &l.L1, &l.L2} {
		*values = make([]float64, n)
	}
	l.slot = make([]int32, n)
	for i := range variables {
		if err := l.setEntries(&variables[i], l.Variables[i].Offset); err != nil {
			return err.in(VariablePart, i, variables[i].Name)
		}
	}
	return nil
}

// checkShape checks all but the numbers in v's lists. Room is how many entries
// the problem may still take.
func (v *Variable) checkShape(room int) *Error {
	switch {
	case strings.ContainsAny(v.Name, "[]"):
		return fault("Name", whole, "a name cannot hold brackets: give a vector a size")
	case len(v.Scale) > 1 && len(v.Scale) != v.Size:
		return fault("Scale", whole, "scale has %d entries, but the size is %d", len(v.Scale), max(v.Size, 1))
	case v.Size < 0:
		return fault("Size", whole, "size %d is negative", v.Size)
	case max(v.Size, 1) > room:
		return fault("Size", whole, "the variables have more than %d entries in all", maxEntries)
	case !finite(v.L1) || v.L1 < 0:
		return fault("L1", whole, "l1 is %v, but must be finite and not negative", v.L1)
	case !finite(v.L2) || v.L2 < 0:
		return fault("L2", whole, "l2 is %v, but must be finite and not negative", v.L2)
	}
	fields := [...]string{"Start", "Lower", "Upper"}
	for k, n := range [...]int{len(v.Start), len(v.Lower), len(v.Upper)} {
		if n <= 1 || n == v.Size {
			continue
		}
		if v.Size == 0 {
			return fault(fields[k], whole, "%s has %d numbers, but the variable has no size", strings.ToLower(fields[k]), n)
		}
		return fault(fields[k], whole, "%s has %d numbers, but the size is %d", strings.ToLower(fields[k]), n, v.Size)
	}
	return nil
}

func (l *lowering) setEntries(v *Variable, offset int) *Error {
	if err := v.checkLattice(); err != nil {
		return err
	}
	values := v.catalogue()
	for j := range max(v.Size, 1) {
		start, startItem := pick(v.Start, j, 0)
		lower, lowerItem := pick(v.Lower, j, math.Inf(-1))
		upper, upperItem := pick(v.Upper, j, math.Inf(1))
		scale, scaleItem := pick(v.Scale, j, Linear)
		switch {
		case scale != "" && scale != Linear && scale != Log:
			return fault("Scale", scaleItem, "scale %q is not linear or log", scale)
		case !finite(start):
			return fault("Start", startItem, "the start of %s is %v", entryName(v.Name, v.Size, j), start)
		case math.IsNaN(lower) || math.IsInf(lower, 1):
			return fault("Lower", lowerItem, "the lower bound of %s is %v", entryName(v.Name, v.Size, j), lower)
		case math.IsNaN(upper) || math.IsInf(upper, -1):
			return fault("Upper", upperItem, "the upper bound of %s is %v", entryName(v.Name, v.Size, j), upper)
		case lower > upper:
			return fault("Lower", lowerItem, "the lower bound of %s, %v, is above its upper bound, %v",
				entryName(v.Name, v.Size, j), lower, upper)
		}
		e := offset + j
		l.Start[e], l.Lower[e], l.Upper[e] = min(max(start, lower), upper), lower, upper
		if math.Abs(l.Start[e]) > maxStart && lower < upper && scale != Log {
			return fault("Start", startItem, "%s starts at %v, and steps from beyond %v would overflow: state it in larger units",
				entryName(v.Name, v.Size, j), l.Start[e], maxStart)
		}
		l.L1[e], l.L2[e] = v.L1, v.L2
		if scale == Log {
			if len(values.Values) > 0 && values.Ceil(lower) <= values.Floor(upper) {
				l.Lower[e], l.Upper[e] = values.Ceil(lower), values.Floor(upper)
				if l.Lower[e] <= 0 {
					return fault("Scale", scaleItem, "a log scale needs positive values, but %s may be %v", entryName(v.Name, v.Size, j), l.Lower[e])
				}
			}
			if !(l.Lower[e] > 0) {
				return fault("Scale", scaleItem, "a log scale needs a positive lower bound, which %s lacks", entryName(v.Name, v.Size, j))
			}
			l.setLogarithm(e, start != 0)
		}
	}
	return l.setLattice(v, values, offset)
}

func (l *lowering) setLogarithm(e int, hasStart bool) {
	lower, upper := l.Lower[e], l.Upper[e]
	if middle := 1.0; !hasStart {
		if finite(upper) {
			middle = math.Sqrt(lower) * math.Sqrt(upper)
		}
		l.Start[e] = min(max(middle, lower), upper)
	}
	if l.Scales == nil {
		l.Scales = make(layout.Scales, len(l.Start))
	}
	l.Scales[e] = layout.Scale{Origin: l.Start[e], Lower: lower, Upper: upper}
}

// pick returns the value that a list holds for entry j, and its position.
func pick[T any](values []T, j int, absent T) (value T, item int) {
	switch len(values) {
	case 0:
		return absent, whole
	case 1:
		return values[0], 0
	}
	return values[j], j
}

// entryName is the reference to entry j of a variable.
func entryName(name string, size, j int) string {
	if size == 0 {
		return name
	}
	return name + "[" + strconv.Itoa(j) + "]"
}

// resolve returns the variable that ref points at, and the range of its entries.
func (l *lowering) resolve(ref string) (v layout.Variable, from, to int, err error) {
	name := reference.Name(ref)
	i, declared := l.byName[name]
	if !declared {
		return v, 0, 0, fmt.Errorf("variable %q is not declared%s", name, spelling.Hint(name, maps.Keys(l.byName)))
	}
	v = l.Variables[i]
	from, to, err = reference.Range(ref, v.Size)
	return v, from, to, err
}
