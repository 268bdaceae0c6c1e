package scenarios

import (
	"cmp"
	"math"
	"math/big"

	"gonum.org/v1/gonum/stat"
)

// appendMoments appends the digits of Σu and Σu². They are rebuilt from the
// column's rounded mean and variance, so that they tell no more than those do.
func appendMoments(summary, column []float64) []float64 {
	// Measuring from a member keeps the sums small, and a constant column exact.
	offsets := make([]float64, len(column))
	for i, u := range column {
		offsets[i] = u - column[0]
	}
	offset, variance := stat.PopMeanVariance(offsets, nil)
	n, mean := wide(float64(len(column))), wide(column[0]+offset)

	sum := wide(0).Mul(n, mean)
	squares := wide(0).Mul(mean, mean)
	squares.Add(squares, wide(variance)).Mul(squares, n)
	return appendDigits(appendDigits(summary, sum), squares)
}

// meanAndScale gives the mean and the standard deviation of a column of n rows,
// from the sum of the agents' moments. A constant column has the scale 1.
func meanAndScale(moments []float64, n float64) (mean, scale float64) {
	mean, deviation := meanAndDeviation(moments, n)
	return mean, cmp.Or(deviation, 1)
}

func meanAndDeviation(moments []float64, n float64) (mean, deviation float64) {
	first, second := fromDigits(moments[:digits]), fromDigits(moments[digits:])
	first.Quo(first, wide(n))
	second.Quo(second, wide(n))
	mean, _ = first.Float64()
	variance, _ := second.Sub(second, first.Mul(first, first)).Float64()
	if deviation = math.Sqrt(variance); deviation > rounding*math.Abs(mean) {
		return mean, deviation
	}
	return mean, 0
}

func wide(value float64) *big.Float {
	return new(big.Float).SetPrec(precision).SetFloat64(value)
}

// appendDigits appends the digits of value, largest first and each with its sign.
func appendDigits(summary []float64, value *big.Float) []float64 {
	rest := wide(0).SetMantExp(value, -precision/2)
	for range digits {
		digit, _ := rest.SetMantExp(rest, digitBits).Int64()
		rest.Sub(rest, wide(float64(digit)))
		summary = append(summary, float64(digit))
	}
	return summary
}

func fromDigits(sums []float64) *big.Float {
	value := wide(0)
	for _, digit := range sums {
		value.SetMantExp(value, digitBits).Add(value, wide(digit))
	}
	return value.SetMantExp(value, -precision/2)
}

// notWhole reports that a number cannot be an exact sum of counts or digits.
func notWhole(value float64) bool {
	return value != math.Trunc(value) || math.Abs(value) > 1<<53
}
