package score

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Moments sum up a column of numbers. Spread is their standard deviation.
type Moments struct {
	Count  int     `json:"count"`
	Mean   float64 `json:"mean"`
	Spread float64 `json:"spread"`
}

// Measure takes the moments of values.
func Measure(values []float64) Moments {
	if len(values) == 0 {
		return Moments{}
	}
	// Measuring from a member keeps the sums small, and a constant column exact.
	offsets := make([]float64, len(values))
	for i, u := range values {
		offsets[i] = u - values[0]
	}
	offset, variance := stat.PopMeanVariance(offsets, nil)
	return Moments{len(values), values[0] + offset, math.Sqrt(max(variance, 0))}
}

// Pool gives the moments of two columns together. It subtracts no squares, so a spread
// that is tiny beside its mean survives.
func (m Moments) Pool(other Moments) Moments {
	if m.Count == 0 {
		return other
	}
	count := m.Count + other.Count
	share, gap := float64(other.Count)/float64(count), other.Mean-m.Mean
	variance := (1-share)*m.Spread*m.Spread + share*other.Spread*other.Spread + share*(1-share)*gap*gap
	return Moments{count, m.Mean + share*gap, math.Sqrt(variance)}
}

// Binary reports whether these are the moments of zeros and ones.
func (m Moments) Binary() bool {
	return math.Abs(m.Spread*m.Spread-m.Mean*(1-m.Mean)) < binaryRounding
}
