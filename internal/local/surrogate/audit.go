package surrogate

import (
	"github.com/parley-opt/parley/internal/numeric/model"
)

const (
	// mostRepeats limits the averaging of noise: each fourfold effort lowers the
	// error of a slope by only a third.
	mostRepeats = 16
	// auditReach is how far, in natural lengths, an audit's findings hold.
	auditReach = 1e-3
	// auditRadius is the trust radius after an audit, in natural lengths.
	auditRadius = 1e-2
	// firstSuspicion is a span at which a smooth function seldom defies its model.
	firstSuspicion = 1e-2
	// distinctly is the ratio at which two probes' scatters cannot be the same noise.
	distinctly = 30
)

// Audit rebuilds the model at the centre from fresh evaluations, and first finds
// out whether the black box is as smooth and as exact there as it was taken for.
func (s *Surrogate) Audit() error {
	if err := s.evaluate(&s.centre); err != nil {
		return err
	}
	s.wary, s.suspicion = true, firstSuspicion
	if len(s.walls.planes) > 0 || s.walls.strikes >= 1 {
		if err := s.locateWalls(s.reach()); err != nil {
			return err
		}
	}
	shrink := s.scales.shrink
	if err := s.inspect(); err != nil {
		return err
	}
	rebuild := s.rebuild
	if s.nonsmooth {
		rebuild = s.rebuildPieces
	}
	assumed := s.scales.variation
	if err := rebuild(); err != nil {
		return err
	}
	// If the scales were far off, so were the probes and the margins of error.
	s.auditedAt = s.auditedAt[:0]
	if s.scales.shrink >= shrink && s.scales.variation >= assumed/distinctly || s.scales.variation < roundoff*roundoff*s.scales.peak {
		s.auditedAt = append(s.auditedAt, s.centre.x...)
	}
	for j, length := range s.scales.length {
		least := max(auditRadius, 3*s.scales.wide(1)) * length
		s.radius[j] = min(max(s.radius[j], least), least/s.scales.shrink)
	}
	return nil
}

func (s *Surrogate) reach() float64 { return max(auditReach, s.scales.wide(1)) }

// nearAudit reports whether the latest audit's findings hold at the centre.
// Beyond the reach of its probe, a block that seemed smooth may have a kink.
func (s *Surrogate) nearAudit() bool {
	reach := s.scales.wide(1)
	if s.nonsmooth {
		reach = s.reach()
	}
	return len(s.auditedAt) > 0 && s.span(s.auditedAt, s.centre.x) <= reach
}

// audited reports whether another audit would not improve the model.
func (s *Surrogate) audited() bool {
	averaging := s.scales.noisy() && !s.nonsmooth && s.repeats < mostRepeats
	cautious := len(s.walls.planes) > 0 && s.walls.tilt > 4*leastTilt
	return s.nearAudit() && !averaging && !cautious
}

// rebuild measures the slope and as much of the Hessian as the block can afford:
// its entries off the diagonal may add a quarter to what has been spent.
func (s *Surrogate) rebuild() error {
	if s.central && s.scales.noisy() && s.wary {
		s.repeats = min(4*s.repeats, mostRepeats)
	}
	s.central = true
	base := s.centre.actual
	axes, err := s.survey(base, s.scales.spacings(base.x, s.scales.wide(s.repeats)), true)
	if err != nil {
		return err
	}
	if ridge, err := s.ridgeInCorner(base, axes); ridge || err != nil {
		if err != nil {
			return err
		}
		s.becomeNonsmooth()
		return s.rebuildPieces()
	}
	s.adoptDiagonal(axes)
	if s.whole = model.Triangle(len(axes)-1)*s.repeats <= max(s.spent/4, 15); s.whole {
		if err := s.surveyPairs(base, axes); err != nil {
			return err
		}
	}
	s.convexify()
	s.adopt(s.tangentOf(base, axes))
	return nil
}
