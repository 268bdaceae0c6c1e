package surrogate

import (
	"math"
)

const (
	// firstSpacing is the width, in units, of the first model's stencil.
	firstSpacing = 1e-4
	// narrowBlock is the most variables for which a whole Hessian is cheap: it
	// costs no more than three slopes.
	narrowBlock = 6
)

// firstModel measures the slope and the curvature at the start. It starts again
// if the block turns out to be noisy there, or to have a kink.
func (s *Surrogate) firstModel() error {
	base, axes, err := s.firstSurvey()
	if err != nil {
		return err
	}
	if again, err := s.testFirstSurvey(base, axes); again || err != nil {
		if err != nil {
			return err
		}
		if base, axes, err = s.firstSurvey(); err != nil {
			return err
		}
	}
	s.adoptDiagonal(axes)
	if !s.wide() && !s.nonsmooth {
		if err := s.surveyPairs(base, axes); err != nil {
			return err
		}
	}
	s.convexify()
	s.adopt(s.tangentOf(base, axes))
	if s.nonsmooth {
		s.addPiece(s.anchor)
	}
	return nil
}

func (s *Surrogate) firstSurvey() (base sample, axes []axis, err error) {
	base = s.centre.actual
	if s.nonsmooth { // starts often lie on kinks
		if base, err = s.sampleNear(base.x, 100*firstSpacing); err != nil {
			return base, nil, err
		}
	}
	widths := s.scales.spacings(base.x, firstSpacing)
	if s.box.Noisy && s.scales.scatter == 0 {
		found, err := s.probe(base.x, s.inward(base.x, widths), 1)
		if err != nil {
			return base, nil, err
		}
		s.scales.scatter = found.deviation
	}
	axes, err = s.survey(base, widths, false)
	return base, axes, err
}

// testFirstSurvey tests the axis that bends most at one more point, and looks
// for the cause if it fails. It reports whether it found a kink or noise.
func (s *Surrogate) testFirstSurvey(base sample, axes []axis) (bool, error) {
	bend := func(a axis) float64 { return math.Abs(a.curvature) * a.width * a.width }
	j := 0
	for k, a := range axes {
		if bend(a) >= bend(axes[j]) && s.free(k) {
			j = k
		}
	}
	if !s.free(j) || s.scales.noisy() {
		return false, nil
	}
	a := axes[j]
	point := along(base.x, j, base.x[j]+0.3*a.offsets[0])
	values, err := s.sample([][]float64{point})
	if err != nil {
		return false, err
	}
	t := point[j] - base.x[j]
	if miss := math.Abs(values[0] - base.value - t*(a.slope+t*a.curvature/2)); !(miss > 30*s.scales.noise()+bend(a)/1000) {
		return false, nil
	}
	direction := along(make([]float64, len(axes)), j, a.offsets[0])
	here, err := s.probe(base.x, direction, 0)
	if err != nil || here.deviation <= 10*s.scales.noise() {
		return false, err
	}
	smooth := !s.nonsmooth
	err = s.explain(base.x, direction, here, aside, false)
	return smooth && s.nonsmooth || s.scales.scatter > 0, err
}

// correctUnits narrows the first stencil, and the first trust region with it,
// where so small a part of a unit already bends the value by much of its size.
// That variable's unit is far too large. It reports whether there was one.
func (s *Surrogate) correctUnits(base sample, axes []axis, widths []float64) (changed bool) {
	const factor, least = 300, 1e-12
	finest := s.scales.spacings(base.x, 0)
	for j, a := range axes {
		bend, width := math.Abs(a.curvature)*a.width*a.width, a.width/factor
		if base.value != 0 && bend > max(math.Abs(base.value)/10, 1e4*s.scales.noise()) && width > max(least*s.box.Unit[j], 30*finest[j]) {
			widths[j], s.radius[j], changed = width, min(s.radius[j], 10*a.width), true
		}
	}
	return changed
}
