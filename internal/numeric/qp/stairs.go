package qp

import "math"

// stairs is the graph of a multiplier against the value of its variable or row:
// the subdifferential of the bounds and the L1 term.
//
//	multiplier               │ 4
//	                 ┌── 3 ──┘       slope[1]
//	               2 │
//	         ┌── 1 ──┘               slope[0]
//	       0 │
//	      knot[0]  knot[1]  knot[2]  value
//
// With no kink the last piece is 2, and for an equality it is 0.
type stairs struct {
	knot  [3]float64
	slope [2]float64
	last  piece
}

// piece numbers a straight part of the stairs.
type piece int8

// held reports whether the piece fixes the value and lets the multiplier vary.
func (p piece) held() bool { return p&1 == 0 }

func newStairs(lower, upper, l1, kink float64) stairs {
	switch {
	case lower == upper:
		return stairs{knot: [3]float64{lower}}
	case l1 == 0 || kink <= lower:
		return stairs{knot: [3]float64{lower, upper}, slope: [2]float64{l1}, last: 2}
	case kink >= upper:
		return stairs{knot: [3]float64{lower, upper}, slope: [2]float64{-l1}, last: 2}
	}
	return stairs{knot: [3]float64{lower, kink, upper}, slope: [2]float64{-l1, l1}, last: 4}
}

// values returns the range of the value on piece p.
func (s *stairs) values(p piece) (low, high float64) { return s.knot[p>>1], s.knot[(p+1)>>1] }

// duals returns the range of the multiplier on piece p.
func (s *stairs) duals(p piece) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	if p > 0 {
		low = s.slope[(p-1)>>1]
	}
	if p < s.last {
		high = s.slope[p>>1]
	}
	return low, high
}

func (s *stairs) unbounded() bool {
	return math.IsInf(s.knot[0], -1) && math.IsInf(s.knot[s.last>>1], 1)
}

// guess returns the piece that has this multiplier, and a free one at a corner.
// If there is none, it returns the free piece that has this value.
func (s *stairs) guess(value, dual float64) piece {
	for p := piece(0); p <= s.last; p++ {
		low, high := s.duals(p)
		if p.held() && low < dual && dual < high && !math.IsInf(s.knot[p>>1], 0) || !p.held() && dual == low {
			return p
		}
	}
	if s.last == 4 && value > s.knot[1] {
		return 3
	}
	return min(1, s.last)
}

func clamp(x, low, high float64) float64 {
	if x < low {
		return low
	}
	if x > high {
		return high
	}
	return x
}
