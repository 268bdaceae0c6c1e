package surrogate

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// predict returns the model's change from the centre to x, and a bound on its
// error. The bound grants the model nothing for having been right so far: it
// may have been tested in no direction that matters now.
func (s *Surrogate) predict(x []float64) (change, doubt float64) {
	s.carry(s.work, &s.anchor, s.hessian, s.centre.x)
	for j := range x {
		s.step[j] = x[j] - s.centre.x[j]
		change += s.work[j] * s.step[j]
		doubt += s.slopeError[j] * math.Abs(s.step[j])
	}
	change += model.Energy(s.hessian, s.step)
	span, drift := s.span(x, s.centre.x), s.span(s.centre.x, s.anchor.x)
	if s.nonsmooth {
		return change, doubt + s.scales.variation*span // a kink may be anywhere
	}
	return change, doubt + s.scales.variation*span*(drift+span/2)/2
}

// carry sets slope to the slope of t, carried to x by the Hessian.
func (s *Surrogate) carry(slope []float64, t *tangent, hessian, x []float64) {
	for j := range x {
		s.step[j] = x[j] - t.x[j]
	}
	model.Multiply(slope, hessian, s.step)
	for j := range slope {
		slope[j] += t.slope[j]
	}
}

// span returns the distance between two points, in natural lengths.
func (s *Surrogate) span(a, b []float64) float64 {
	var sum float64
	for j, length := range s.scales.length {
		d := (a[j] - b[j]) / length
		sum += d * d
	}
	return math.Sqrt(sum)
}

// fresh reports whether the slope was measured for the present centre.
func (s *Surrogate) fresh() bool { return slices.Equal(s.scales.measuredFor, s.centre.x) }

// staleness bounds how far the slope has changed unforeseen since it was
// measured, over one natural length. It takes the Hessian to be half wrong, or
// as wrong as the real value at the centre shows it to be.
func (s *Surrogate) staleness() float64 {
	if s.fresh() {
		return 0
	}
	drift := s.span(s.centre.x, s.anchor.x)
	stale := s.scales.bend * drift / 2
	if s.nonsmooth {
		stale = s.scales.variation * drift / 2
	}
	if drift > 0 {
		stale = max(stale, 2*s.missAtCentre()/drift)
	}
	return stale
}

// missAtCentre returns how far the model is from the centre's real value, if it has one.
func (s *Surrogate) missAtCentre() float64 {
	if !s.centre.evaluated() {
		return 0
	}
	return math.Abs(s.centre.value-s.valueOf(&s.anchor, s.hessian, s.centre.x)) - 2*s.scales.noise()
}

// staleCost is the decrease that a stale slope could lose in the next step.
func (s *Surrogate) staleCost(curvature []float64) float64 {
	var cost float64
	if stale := s.staleness(); stale > 0 {
		for j, length := range s.scales.length {
			if s.free(j) {
				cost += stale / length * min(stale/length/math.Abs(curvature[j]), s.radius[j])
			}
		}
		if miss := s.missAtCentre(); miss > s.scales.variation { // the scales are wrong, and so is that price
			cost = max(cost, miss)
		}
	}
	return cost
}

// valueOf returns the value at x of the quadratic that touches the black box at t.
func (s *Surrogate) valueOf(t *tangent, hessian, x []float64) float64 {
	var change float64
	for j := range x {
		s.step[j] = x[j] - t.x[j]
		change += t.slope[j] * s.step[j]
	}
	return t.value + (change + model.Energy(hessian, s.step))
}
