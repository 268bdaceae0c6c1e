package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// remeasureNoise probes so narrowly that nothing but noise can show. Noise often
// falls with the value. And a wide probe would take the function's shape for
// noise, which would widen the next probe. It keeps aside of x, which may be on a kink.
func (s *Surrogate) remeasureNoise(x []float64) error {
	if direction := s.direction(x, s.scales.spacings(x, 1e-5*s.scales.wide(1))); direction != nil && !s.box.Noisy && s.scales.scatter > 3*s.scales.grain && (s.nonsmooth || s.repeats == mostRepeats) {
		// Averaging has done what it can. If the noise is only ripples, go into them.
		finest, err := s.probe(x, direction, 0)
		if err != nil {
			return err
		}
		if !finest.stepped() && finest.deviation < s.scales.scatter/1000 {
			s.scales.scatter, s.repeats = 0, 1
			s.becomeSmooth()
			s.forgetCurvature()
			return nil
		}
	}
	narrow, direction, err := s.probeAbout(x, s.scales.wide(1)/distinctly, aside)
	if err != nil || direction == nil {
		return err
	}
	s.reviseScatter(narrow.deviation)
	return nil
}

// probeInside looks for noise in a block whose variables are all on bounds. It
// keeps clear of them, so it can tell nothing of the shape at x.
func (s *Surrogate) probeInside(x []float64, part float64) error {
	direction := s.inward(x, s.scales.spacings(x, part/distinctly))
	if len(s.walls.planes) > 0 || floats.Norm(direction, 1) == 0 {
		return nil
	}
	inside, err := s.probe(x, direction, aside)
	if err == nil && s.scales.noisy() && !inside.stepped() {
		s.reviseScatter(inside.deviation)
		return nil
	}
	if err != nil || inside.deviation <= roundingMargin*s.scales.noise() {
		return err
	}
	closer, err := s.probe(x, scaled(direction, 1.0/distinctly), aside*distinctly)
	if err == nil && closer.deviation > inside.deviation/15 {
		s.becomeNoisy(math.Hypot(inside.deviation, closer.deviation) / math.Sqrt2)
	}
	return err
}

// reviseScatter averages a new measure of the noise with the old, unless it is far lower.
func (s *Surrogate) reviseScatter(deviation float64) {
	if old := s.scales.scatter; deviation > old/5 && old > 0 {
		deviation = math.Hypot(deviation, old) / math.Sqrt2
	}
	s.scales.scatter = deviation
	s.calibrate(&s.anchor)
}

// putDownToRounding takes a scatter that terms which cancel could cause. If the
// values show no sign of such terms, a closer probe must bear it out: with
// natural lengths that are far too long, a function's shape can be as small.
func (s *Surrogate) putDownToRounding(x, direction []float64, deviation float64) error {
	s.scales.scatter, s.scales.probed = 0, true
	s.calibrate(&s.anchor)
	if deviation > distinctly*s.scales.noise() {
		closer, err := s.probe(x, scaled(direction, 1.0/distinctly), aside*distinctly)
		if err != nil {
			return err
		}
		if closer.deviation < deviation/distinctly && !closer.stepped() {
			s.scales.shrink /= distinctly
			return nil
		}
	}
	s.scales.scatter = deviation
	return nil
}

// becomeNoisy drops what the model made of a scatter that is more than rounding.
// At the start, the estimate of rounding may itself come from the scatter.
func (s *Surrogate) becomeNoisy(scatter float64) {
	if s.scales.scatter = scatter; scatter > roundingMargin*s.scales.rounding || !s.Begun() {
		s.becomeSmooth()
		s.forgetCurvature()
	}
}
