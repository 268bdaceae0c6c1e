package surrogate

import (
	"cmp"
	"math"
	"slices"
)

const (
	roundoff = 0x1p-52
	// remoteness is the least natural length, as a part of the distance from the
	// origin or the start. It lies between a variable in large units, for which
	// it should be 1, and a small feature far away, for which it should be 0.
	remoteness = 1e-3
	// leastReach is in units, for a variable that sits at 0.
	leastReach = 1e-6
	// leastSignal is the least variation, in multiples of the noise.
	leastSignal = 1e3
	// roundingMargin is how far above plain rounding an error counts as noise.
	roundingMargin = 1e3
	// Rounding allows for terms of up to mostCancellation variations that cancel
	// unseen, and for leastCancellation once an audit has measured the scatter.
	mostCancellation, leastCancellation = 100, 1e-4
)

// scales are the sizes that set every spacing and error bound. Over its natural
// length, each variable changes the value by about the block's variation.
type scales struct {
	length    []float64
	variation float64
	// peak is the largest variation nearby. Rounding errors of that size linger
	// at a flat minimum, where the variation itself vanishes.
	peak float64
	// rise is the part of the variation that is due to the latest slope that was not
	// 0, or else to any change of the value. A hinge's level side says nothing of its size.
	rise float64
	// bend is the part of the variation that is due to curvature.
	bend float64
	// curvature is the size of each second derivative, and fades slowly, since a
	// function is no tamer at a point of inflection than around it.
	curvature []float64
	// travel is the farthest that each variable has been from origin.
	origin, travel []float64
	// measuredFor is the centre for which the slope was last measured.
	measuredFor []float64
	// shrink is below 1 where the function turned out to have finer features than
	// its variables' travel suggests.
	shrink float64

	// The error in a value is the largest of: what rounding should cause; the
	// last digit that the values show; and the scatter that an audit measured.
	rounding, grain, scatter float64
	// terms is the size of terms that may cancel unseen, as in cosh(x) − 1. It goes
	// by the units, since a variable that starts near its answer travels little.
	terms float64
	// probed says that an audit has measured the scatter.
	probed bool
}

func newScales(n int) scales {
	memory := make([]float64, 4*n)
	return scales{length: memory[:n:n], curvature: memory[n : 2*n : 2*n], origin: memory[2*n : 3*n : 3*n], travel: memory[3*n:], shrink: 1}
}

func (c *scales) begin(box *Box, start sample) {
	copy(c.origin, start.x)
	copy(c.length, box.Unit)
	c.rounding = roundoff * math.Abs(start.value)
}

func (c *scales) visit(x []float64) {
	for j := range x {
		c.travel[j] = max(c.travel[j], math.Abs(x[j]-c.origin[j]))
	}
}

// calibrate sets the scales from the value and the slope at a point. Where there
// are kinks, curvature may be a kink in disguise. It must then not raise the
// variation or shorten the lengths, since they are what kinks are told apart by.
func (s *Surrogate) calibrate(at *tangent) {
	c := &s.scales
	var linear, curved, terms float64
	magnitude := math.Abs(at.value)
	for j, x := range at.x {
		slope := math.Abs(at.slope[j])
		if !s.Begun() && slope > 0 {
			c.travel[j] = min(s.box.Unit[j], slope/c.curvature[j]) // the step that it will soon take
		}
		reach := s.reachOf(j, x)
		linear, curved = max(linear, s.steepest(j, at)*reach), max(curved, c.curvature[j]*reach*reach)
		magnitude += slope * math.Abs(x)
		extent := c.extent(&s.box, j, x)
		terms = max(terms, c.curvature[j]*extent*extent)
	}
	c.rise = cmp.Or(linear, c.rise, math.Abs(at.value-s.centre.value))
	linear = c.rise
	if s.nonsmooth {
		curved = min(curved, max(c.variation, linear))
	}
	c.variation, c.bend = max(linear, curved, leastSignal*max(c.grain, c.scatter)), 0
	c.peak = max(c.peak, linear, curved)
	for j, x := range at.x {
		length := c.shrink * c.extent(&s.box, j, x)
		if c.variation > 0 {
			length = min(length, c.variation/s.steepest(j, at), math.Sqrt(c.variation/c.curvature[j]))
		}
		c.length[j] = max(length, s.reachOf(j, x))
		c.bend = min(max(c.bend, c.curvature[j]*length*length), c.variation)
	}
	c.terms = max(c.variation, min(terms, mostCancellation*c.variation))
	unseen := c.terms
	if c.probed {
		unseen = leastCancellation * c.variation
	}
	c.rounding = roundoff * (magnitude + unseen)
}

// reachOf returns the shortest that a variable's natural length is taken to be. A
// long way in says nothing of what lies near 0, where many functions are singular.
func (s *Surrogate) reachOf(j int, x float64) float64 {
	unit, travel := s.box.Unit[j], s.scales.travel[j]
	return s.scales.shrink * min(max(min(unit, travel), remoteness*max(math.Abs(x), travel), leastReach*unit), max(math.Abs(x), 1))
}

// steepest returns the largest slope in one variable, at a tangent or on a piece
// that carries weight.
func (s *Surrogate) steepest(j int, at *tangent) float64 {
	slope := math.Abs(at.slope[j])
	for k := range s.pieces {
		if s.pieces[k].weight > 0 {
			slope = max(slope, math.Abs(s.pieces[k].slope[j]))
		}
	}
	return slope
}

// forgetCurvature drops what a model made of a kink or of noise that it did not
// know of, and the scales that followed from that.
func (s *Surrogate) forgetCurvature() {
	c := &s.scales
	clear(s.hessian)
	clear(c.curvature)
	s.convexify()
	c.variation, c.peak, c.shrink, c.measuredFor = 0, 0, 1, c.measuredFor[:0]
	s.auditedAt = s.auditedAt[:0]
	if !s.Begun() {
		copy(c.length, s.box.Unit)
		for j, unit := range s.box.Unit {
			s.radius[j] = firstRadius * unit
		}
		return
	}
	for j, travel := range c.travel {
		if travel == 0 { // it may be the kink that has held it still
			c.travel[j] = firstRadius * s.box.Unit[j]
		}
	}
	s.calibrate(&s.anchor)
	c.peak = 0
	for j, length := range c.length {
		s.radius[j] = max(s.radius[j], auditRadius*length)
	}
}

// noteFeature takes the distance, in natural lengths, over which the curvature
// was seen to change by its own size. That is what a natural length should be.
func (c *scales) noteFeature(distance float64) {
	if distance < 0.03 {
		c.shrink = max(c.shrink/2, roundoff)
	} else if distance > 1 {
		c.shrink = min(2*c.shrink, 1)
	}
}

// extent is the longest that a variable's natural length is taken to be.
func (c *scales) extent(box *Box, j int, x float64) float64 {
	return max(box.Unit[j], c.travel[j], math.Abs(x))
}

func (c *scales) noise() float64 { return max(c.rounding, c.grain, c.scatter) }

func (c *scales) noisy() bool { return c.noise() > roundingMargin*(c.rounding+roundoff*c.peak) }

func (c *scales) reportedNoise() float64 {
	if c.noisy() {
		return c.noise()
	}
	return 0
}

// roughness is the noise as a part of the variation.
func (c *scales) roughness() float64 {
	if c.variation == 0 {
		return roundoff
	}
	return min(c.noise()/c.variation, 1e-2)
}

// spacings returns the given part of each natural length, or the least distance
// that floating point resolves well at x.
func (c *scales) spacings(x []float64, part float64) []float64 {
	spacings := slices.Clone(c.length)
	for j := range spacings {
		spacings[j] = max(part*spacings[j], 256*roundoff*math.Abs(x[j]))
	}
	return spacings
}

// narrow is the spacing, in natural lengths, that balances noise against
// curvature in a one-sided difference.
func (c *scales) narrow() float64 { return min(4*math.Sqrt(c.roughness()), 0.2) }

// wide is the spacing that balances noise against the third derivative in the
// mean of several two-sided differences.
func (c *scales) wide(repeats int) float64 {
	return 1.5 * math.Cbrt(c.roughness()/math.Sqrt(float64(repeats)))
}
