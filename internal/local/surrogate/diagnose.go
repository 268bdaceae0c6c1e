package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// inspect probes a line through the centre. If the values there are not on a
// cubic, the cause is a kink, which is absent a little way aside; or fine
// features, which vanish at a smaller spacing; or noise, which does neither.
func (s *Surrogate) inspect() error {
	x := s.centre.actual.x
	if s.scales.noisy() {
		if err := s.remeasureNoise(x); err != nil {
			return err
		}
	}
	part := 2 * s.scales.wide(1)
	if s.direction(x, s.scales.spacings(x, part)) == nil {
		return s.probeInside(x, part)
	}
	here, direction, err := s.probeAbout(x, part, 0)
	if err != nil || direction == nil {
		return err
	}
	if rounding := s.scales.rounding + roundoff*s.scales.terms; here.deviation <= 10*max(s.scales.noise(), rounding) {
		if s.cornered(x) == nil {
			s.becomeSmooth()
		}
		if !s.scales.noisy() {
			err = s.putDownToRounding(x, direction, min(here.deviation, 10*rounding))
		}
		s.calibrate(&s.anchor)
		return err
	}
	if s.nonsmooth && !s.box.Nonsmooth && !s.scales.noisy() {
		if kink, err := s.onKink(x, direction, here); err != nil || !kink {
			s.lookCloser()
			return err
		}
	}
	return s.explain(x, direction, here, min(aside, max(3, 0.3/part)), true)
}

// onKink reports whether a probe's scatter comes from a kink right at x. Such
// scatter shrinks only in proportion to the probe, and a smooth function's far faster.
func (s *Surrogate) onKink(x, direction []float64, here scatter) (bool, error) {
	closer, err := s.probe(x, scaled(direction, 1.0/distinctly), 0)
	return closer.deviation > here.deviation/distinctly/distinctly, err
}

// probeAbout probes a line through x, a part of a natural length each way from
// middle, or as much longer as it takes for the values to differ. If they never
// do, or no variable can move, its direction is nil.
func (s *Surrogate) probeAbout(x []float64, part, middle float64) (scatter, []float64, error) {
	for ; ; part *= 10 {
		direction := s.direction(x, s.scales.spacings(x, part))
		if direction == nil {
			return scatter{}, nil, nil
		}
		found, err := s.probe(x, direction, middle)
		if err != nil || !found.stepped() || found.distinct > 3 {
			return found, direction, err
		}
		if part > 0.03 {
			return scatter{}, nil, nil
		}
	}
}

// suspect probes a rejected step that is too short to have failed on a smooth
// function. Each false alarm makes it wait for a far shorter one.
func (s *Surrogate) suspect(misfit float64) error {
	span := s.span(s.trial.x, s.centre.x) * s.scales.shrink
	if misfit < poorFit || span > s.suspicion || len(s.walls.planes) > 0 {
		return nil
	}
	step := floats.SubTo(make([]float64, len(s.step)), s.trial.x, s.centre.x)
	here, err := s.probe(s.centre.x, step, 0.25)
	if err != nil {
		return err
	}
	if here.deviation > max(10*s.scales.noise(), here.spread/1000) {
		err = s.explain(s.centre.x, step, here, 4, false)
	}
	if err == nil {
		s.suspicion = span / distinctly
	}
	return err
}

// explain finds the cause of a probe's scatter.
func (s *Surrogate) explain(x, direction []float64, here scatter, far float64, audit bool) error {
	beside, err := s.probe(x, direction, far)
	if err != nil {
		return err
	}
	if beside.deviation < here.deviation/distinctly {
		return s.confirmKink(x, direction, here, audit)
	}
	closer, err := s.probe(x, scaled(direction, 1.0/distinctly), aside*distinctly)
	if err != nil {
		return err
	}
	if closer.deviation < beside.deviation/15 && !closer.stepped() {
		if audit {
			s.lookCloser()
		}
		return nil
	}
	s.becomeNoisy(math.Hypot(min(here.deviation, 3*beside.deviation), beside.deviation) / math.Sqrt2)
	return nil
}

// confirmKink follows a scatter that only x has. From far enough away a smooth
// bend looks the same, so it probes closer if the units are yet unknown, or if a
// verdict may rest on the finding.
func (s *Surrogate) confirmKink(x, direction []float64, here scatter, audit bool) (err error) {
	kink := true
	switch {
	case !s.Begun():
		kink, err = s.onKink(x, scaled(direction, 1e-3), scatter{deviation: here.deviation / 1e3 * distinctly / 10})
	case audit && !s.nonsmooth:
		kink, err = s.onKink(x, direction, here)
	}
	switch {
	case err != nil:
	case kink:
		s.becomeNonsmooth()
	case audit:
		s.lookCloser()
	}
	return err
}

// lookCloser takes a scatter for the shape of a smooth function, whose natural
// lengths were too long.
func (s *Surrogate) lookCloser() {
	s.becomeSmooth()
	s.scales.shrink /= distinctly
	s.calibrate(&s.anchor)
}

func scaled(v []float64, factor float64) []float64 {
	v = slices.Clone(v)
	for j := range v {
		v[j] *= factor
	}
	return v
}

// becomeNonsmooth drops what the smooth model made of a kink.
func (s *Surrogate) becomeNonsmooth() {
	if !s.nonsmooth {
		s.nonsmooth, s.central = true, false
		s.forgetCurvature()
	}
}

// becomeSmooth takes back a finding of kinks. From far enough away, a smooth
// valley looks like one.
func (s *Surrogate) becomeSmooth() {
	if !s.box.Nonsmooth {
		s.nonsmooth, s.pieces = false, nil
	}
}
