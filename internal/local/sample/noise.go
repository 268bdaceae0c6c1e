package sample

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/parley-opt/parley/internal/codec"
)

// Noise is what is known, and not merely fitted, of the error in a block's values.
type Noise struct {
	// Rounding is what floating point should cause, at the centre.
	Rounding float64
	// scatter was measured where the values were about scatteredAt.
	scatter, scatteredAt float64
	// ripple is a scatter that only wide spacings show, as a part of the value.
	ripple float64
	// latest are the last few distinct values, newest first, and grain the deviation
	// that their digits imply.
	latest []float64
	grain  float64
}

// Level returns the standard deviation of values of the given size. Noise is often
// relative, and too low a guess is the safe one, so a scatter is taken to fall with the value.
func (n *Noise) Level(value float64) float64 {
	scatter := n.scatter
	if math.Abs(value) < n.scatteredAt {
		scatter *= math.Abs(value) / n.scatteredAt
	}
	return max(n.Rounding, n.grain, scatter, n.ripple*math.Abs(value))
}

// Scatters reports whether the latest measurement found any scatter.
func (n *Noise) Scatters() bool { return n.scatter > 0 }

// SetScatter takes a measurement of the deviation, among values of the given size.
func (n *Noise) SetScatter(deviation, value float64) {
	n.scatter, n.scatteredAt = deviation, math.Abs(value)
}

// SetRipple takes a deviation that closer measurements will not find again.
func (n *Noise) SetRipple(deviation, value float64) { n.ripple = deviation / math.Abs(value) }

// note reads the noise off the values' digits. A program that prints six digits, computes
// in single precision or subtracts large terms gives values that are all multiples of one grain.
func (n *Noise) note(value float64) {
	if value == 0 || math.IsNaN(value) || slices.Contains(n.latest, value) {
		return
	}
	if n.latest = slices.Insert(n.latest[:min(len(n.latest), witnesses-1)], 0, value); len(n.latest) < witnesses {
		return
	}
	decimal, binary := math.Inf(1), math.Inf(1)
	for _, v := range n.latest {
		if binary = min(binary, lastBit(v)); decimal > decimalSlack*binary {
			decimal = min(decimal, lastDigit(v))
		}
	}
	if decimal <= decimalSlack*binary {
		decimal = 0
	}
	n.grain = max(decimal, binary) / math.Sqrt(12) // the deviation of a uniform error
}

// lastBit returns the place value of x's lowest bit that is set.
func lastBit(x float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(x))
	bits := uint64(math.Ldexp(fraction, 53))
	return math.Ldexp(float64(bits&-bits), exponent-53)
}

// lastDigit returns the place value of the last digit of x's shortest decimal form.
func lastDigit(x float64) float64 {
	var room [32]byte
	digits, power, _ := bytes.Cut(strconv.AppendFloat(room[:0], math.Abs(x), 'e', -1, 64), []byte("e"))
	exponent, _ := strconv.Atoi(string(power)) // AppendFloat wrote it
	return math.Pow10(exponent - max(len(digits)-len("0."), 0))
}

func (n *Noise) code(c *codec.Codec) {
	for _, size := range [...]*float64{&n.Rounding, &n.scatter, &n.scatteredAt, &n.ripple, &n.grain} {
		c.Float(size)
	}
	c.Floats(&n.latest)
}

// Known returns the deviation that rounding, the values' digits and any ripple imply.
func (n *Noise) Known(value float64) float64 {
	return max(n.Rounding, n.grain, n.ripple*math.Abs(value))
}
