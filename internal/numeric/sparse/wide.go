package sparse

import "math"

// Wide is the unevaluated sum of two floats, good for about 32 digits.
//
// The conversions to float64 below forbid the compiler to fuse a product with
// a later sum, which would spoil the error terms.
type Wide struct{ high, low float64 }

// Widen returns x as a Wide.
func Widen(x float64) Wide { return Wide{high: x} }

// Float rounds w to a float.
func (w Wide) Float() float64 { return w.high + w.low }

// Plus returns w + x.
func (w Wide) Plus(x float64) Wide {
	sum := w.high + x
	part := sum - w.high
	return Wide{sum, w.low + ((w.high - (sum - part)) + (x - part))}
}

// PlusProduct returns w + a·b.
func (w Wide) PlusProduct(a, b float64) Wide {
	product := float64(a * b)
	w.low += math.FMA(a, b, -product)
	return w.Plus(product)
}

// Minus returns w − v, rounded to a float.
func (w Wide) Minus(v Wide) float64 { return (w.high - v.high) + (w.low - v.low) }

// minusProduct returns w − a·b, for normal a and b. It spells Plus out so as
// to be inlined in the factorisation's inner loop.
func (w Wide) minusProduct(a, b Wide) Wide {
	product := float64(a.high * b.high)
	sum := w.high - product
	part := sum - w.high
	return Wide{sum, w.low + (w.high - (sum - part) - (product + part) -
		(math.FMA(a.high, b.high, -product) + a.high*b.low + a.low*b.high))}
}

// normal returns w with its low part below the rounding of its high part.
func (w Wide) normal() Wide { return Wide{high: w.high}.Plus(w.low) }

// times returns w·v, for normal w and v.
func (w Wide) times(v Wide) Wide {
	product := float64(w.high * v.high)
	return Wide{product, math.FMA(w.high, v.high, -product) + w.high*v.low + w.low*v.high}
}

// inverse returns 1/w, for normal w.
func (w Wide) inverse() Wide {
	guess := 1 / w.high
	return Wide{guess, guess * (math.FMA(-w.high, guess, 1) - w.low*guess)}
}
