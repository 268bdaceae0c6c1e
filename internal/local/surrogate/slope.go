package surrogate

import (
	"math"
	"slices"
)

// measure renews the slope at the centre, and learns from how it has changed.
func (s *Surrogate) measure() error {
	if err := s.evaluate(&s.centre); err != nil {
		return err
	}
	if s.nonsmooth {
		return s.measurePiece(&s.centre, s.span(s.centre.x, s.anchor.x))
	}
	if s.lagging() {
		central := s.central
		err := s.rebuild()
		s.central, s.lag = central, 0
		return err
	}
	before := slices.Clone(s.slopeError)
	measured, err := s.slopeAt(s.centre.actual)
	if err != nil {
		return err
	}
	near := s.nearAudit()
	if !near || !s.whole { // so short a secant could only spoil a measured Hessian
		s.learnSecant(&s.anchor, &measured, before)
	}
	if !near {
		s.auditedAt = s.auditedAt[:0]
	}
	s.adopt(measured)
	return nil
}

// adopt makes t, measured for the centre, the anchor.
func (s *Surrogate) adopt(t tangent) {
	if s.Begun() {
		s.scales.peak *= math.Exp(-10 * s.scales.shrink * s.longestStride(s.anchor.x, t.x))
	}
	s.anchor = t
	s.scales.measuredFor = append(s.scales.measuredFor[:0], s.centre.x...)
	s.calibrate(&t)
}

// slopeAt measures the slope at base, and sets slopeError.
func (s *Surrogate) slopeAt(base sample) (tangent, error) {
	if !s.central {
		return s.forwardSlope(base, s.scales.narrow())
	}
	axes, err := s.sampleAxes(base, s.scales.spacings(base.x, s.scales.wide(s.repeats)), nil)
	if err != nil {
		return tangent{}, err
	}
	return s.tangentOf(base, axes), nil
}

// forwardSlope spends one evaluation on each variable, and takes the model's
// curvature out of the difference.
func (s *Surrogate) forwardSlope(base sample, spacing float64) (tangent, error) {
	n := len(base.x)
	t := tangent{sample{slices.Clone(base.x), base.value}, make([]float64, n)}
	spacings := s.scales.spacings(base.x, spacing)
	var missing []int
	for j := range n {
		if s.free(j) {
			missing = append(missing, j)
		}
	}
	for try := 0; len(missing) > 0; try++ {
		if try > 2*retries+1 {
			return tangent{}, ErrUndefined
		}
		points := make([][]float64, len(missing))
		for k, j := range missing {
			points[k] = along(base.x, j, s.offset(base.x, j, spacings[j]*s.random.Between(0.8, 1)))
			spacings[j] /= -math.Pow(100, float64(try%2)) // the other side, and then closer
		}
		values, err := s.sample(points)
		if err != nil {
			return tangent{}, err
		}
		s.noteGrain(base.value, append(values, base.value))
		asked := missing
		missing = nil
		for k, j := range asked {
			h := points[k][j] - base.x[j]
			if math.IsNaN(values[k]) {
				missing = append(missing, j)
				continue
			}
			if values[k] != base.value { // where the block is level, the model's curvature is wrong
				t.slope[j] = (values[k]-base.value)/h - s.hessian[diagonal(n, j)]*h/2
			}
			s.slopeError[j] = (2*s.scales.noise() + s.scales.curvature[j]*h*h/8) / math.Abs(h)
		}
	}
	return t, nil
}

// diagonal returns the place of entry (j, j) in an upper triangle of order n.
func diagonal(n, j int) int { return j*n - j*(j-1)/2 }
