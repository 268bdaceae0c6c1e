package layout

import "math"

// ScaleExtremes has Searched measure in a power of two each continuous entry whose start is so large,
// or whose bounds are so close, that its square or its curvature would overflow. That loses no digit.
func (l *Layout) ScaleExtremes() {
	for j, start := range l.Start {
		unit := Unit(start, l.Lower[j], l.Upper[j])
		if 1/extremeUnit <= unit && unit <= extremeUnit || l.Scales.logarithmic(j) || l.Lattice.At(j).Discrete() {
			continue
		}
		if l.Scales == nil {
			l.Scales = make(Scales, len(l.Start))
		}
		_, exponent := math.Frexp(unit)
		l.Scales[j] = Scale{Factor: math.Ldexp(1, exponent-1), Lower: l.Lower[j], Upper: l.Upper[j]}
	}
}

// rescaled returns a row whose entries have no logarithm, in the coordinates of the scales.
func (s Scales) rescaled(row Row) Row {
	coefficients := make([]float64, len(row.Entries))
	for k, j := range row.Entries {
		if coefficients[k] = row.Coefficients[k]; s[j].Factor != 0 {
			coefficients[k] *= s[j].Factor
		}
	}
	row.Coefficients = coefficients
	return row
}
