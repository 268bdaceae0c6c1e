package surrogate

import (
	"math"
	"slices"
)

const (
	// firstRadius is in units.
	firstRadius = 0.3
	// The trust region shrinks after a trial with more than poorFit of misfit,
	// and grows after one with less than goodFit.
	poorFit, goodFit = 0.7, 0.25
)

// learnFromTrial moves the centre to an accepted trial, and fits the trust
// region to how the trial went.
func (s *Surrogate) learnFromTrial(move Move) error {
	accepted := slices.Equal(move.Centre, s.trial.x)
	misfit := move.Misfit
	if located, err := s.learnWalls(math.IsNaN(s.trial.value)); located || err != nil {
		return err
	}
	evaluated := s.trial.evaluated()
	switch {
	case evaluated && s.nonsmooth:
		part, err := s.learnPieces(move, accepted)
		if err != nil {
			return err
		}
		misfit *= part
	case s.nonsmooth:
		s.dropLifts()
	case evaluated && !accepted:
		if err := s.suspect(misfit); err != nil || s.nonsmooth {
			return err
		}
		if !s.nearAudit() {
			s.learnRise()
			s.auditedAt = s.auditedAt[:0]
		}
	}
	switch {
	case misfit > poorFit:
		s.shrink(min(max(0.5/math.Sqrt(misfit), 0.1), 0.5))
	case accepted && misfit < goodFit:
		s.grow(min(max(math.Sqrt(2*goodFit/math.Abs(misfit)), 2), 10))
	}
	s.noteLag(misfit, accepted)
	if accepted && !math.IsNaN(s.trial.value) {
		s.centre, s.trial = s.trial, s.centre
	}
	return nil
}

// shrink sets the trust region to a part of the trial step. A variable is held
// to that part of the step's span too, unless it is a shorter one that it needs.
func (s *Surrogate) shrink(part float64) {
	used, span := s.usedRadius(), s.longestStride(s.centre.x, s.trial.x)
	if span == 0 {
		return
	}
	least := 100 * s.scales.narrow() // pieces cannot be told apart much closer
	for j, length := range s.scales.length {
		s.radius[j] = part * min(used*s.radius[j], span*length)
		if s.nonsmooth {
			s.radius[j] = max(s.radius[j], least*length)
		}
	}
	if s.nonsmooth && part*span < least && used > 0.99 && s.scales.shrink > remoteness {
		s.scales.shrink /= 2
		s.calibrate(&s.anchor)
	}
}

// grow lets each variable go further than it just went by the given factor, but
// never widens the range that it has covered by more than that: steps to and fro
// vouch for no new ground. One that its radius held back to a step of no
// consequence may go much further: that is how a variable in large units finds its scale.
func (s *Surrogate) grow(factor float64) {
	span := s.longestStride(s.centre.x, s.trial.x)
	if s.nonsmooth && span > 0.1 {
		s.scales.shrink = min(2*s.scales.shrink, 1)
	}
	for j, length := range s.scales.length {
		stride := math.Abs(s.trial.x[j] - s.centre.x[j])
		covered := max(s.scales.travel[j], math.Abs(s.trial.x[j]-s.scales.origin[j]))
		s.radius[j] = max(s.radius[j], min(factor*stride, (factor-1)*covered), min(min(span, 0.1)*length, 100*stride))
	}
}

// usedRadius returns the largest part of its radius that a variable moved.
func (s *Surrogate) usedRadius() float64 {
	var used float64
	for j, radius := range s.radius {
		if radius > 0 {
			used = max(used, math.Abs(s.trial.x[j]-s.centre.x[j])/radius)
		}
	}
	return used
}

// longestStride returns the most natural lengths by which a variable differs.
func (s *Surrogate) longestStride(a, b []float64) float64 {
	var longest float64
	for j, length := range s.scales.length {
		longest = max(longest, math.Abs(a[j]-b[j])/length)
	}
	return longest
}
