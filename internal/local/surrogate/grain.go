package surrogate

import (
	"math"
	"strconv"
	"strings"
)

// noteGrain reads the noise off the digits of values at points that are not
// round numbers. A program that prints six digits, computes in single precision
// or subtracts large terms gives values that are all multiples of one grain.
func (s *Surrogate) noteGrain(base float64, values []float64) {
	decimal, binary, spread := math.Inf(1), math.Inf(1), 0.0
	for _, value := range values {
		if value == 0 || math.IsNaN(value) {
			continue
		}
		spread = max(spread, math.Abs(value-base))
		binary = min(binary, lastBit(value))
		if decimal > s.scales.rounding {
			decimal = min(decimal, lastDigit(value))
		}
	}
	switch grain := max(decimal, binary) / math.Sqrt(12); { // the deviation of a uniform error
	case spread == 0:
	case grain > roundingMargin*roundoff*spread:
		s.scales.grain = grain
	default: // it is the rounding of a far value, and says nothing of the base
		s.scales.grain = 0
	}
}

// lastBit returns the place value of x's lowest bit that is set.
func lastBit(x float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	bits := uint64(math.Ldexp(fraction, 53))
	return math.Ldexp(float64(bits&-bits), exponent-53)
}

// lastDigit returns the place value of the last digit of x's shortest decimal form.
func lastDigit(x float64) float64 {
	digits, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power) // FormatFloat wrote it
	return math.Pow10(exponent - max(len(digits)-len("0."), 0))
}
