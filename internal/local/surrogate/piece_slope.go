package surrogate

import (
	"math"
	"slices"
)

// measurePiece adds the piece at a station, which is stride from the last one.
// Steps end on kinks, where differences would mix the pieces' slopes, so it
// measures a little way off, at a spacing that is smaller again.
func (s *Surrogate) measurePiece(at *station, stride float64) error {
	spacing, nudge := s.standOff(stride)
	for try := 0; ; try++ {
		base, err := s.sampleNear(at.x, nudge)
		if err != nil {
			return err
		}
		t, err := s.forwardSlope(base, spacing)
		if err != nil {
			return err
		}
		pure, err := s.isPure(&t, at.actual, spacing)
		if err != nil {
			return err
		}
		if pure || try == retries {
			s.addPiece(t)
			if at == &s.centre {
				s.adopt(t)
			} else if s.scales.rise == 0 { // so far the block has been level, and has no scale
				s.calibrate(&t)
			}
			return nil
		}
		nudge *= 3
	}
}

// isPure reports whether t's differences all fell on one piece. A slope mixed
// from two is no subgradient, and can make a ridge look like a minimum. A pure
// one foresees a value nearby: the station's, unless that lies across a kink.
func (s *Surrogate) isPure(t *tangent, station sample, spacing float64) (bool, error) {
	foresees := func(other sample) bool {
		span := s.span(t.x, other.x)
		allowed := (3*s.slopeSize(s.slopeError)+s.scales.variation*(1e-4+min(span, 1e-3)))*span + 4*s.scales.noise()
		return math.Abs(other.value-s.valueOf(t, s.hessian, other.x)) <= allowed
	}
	if foresees(station) {
		return true, nil
	}
	other, err := s.sampleNear(t.x, spacing)
	return err == nil && foresees(other), err
}

// standOff returns the spacing of a piece's differences, and how far from its
// station they are taken, in natural lengths.
func (s *Surrogate) standOff(stride float64) (spacing, nudge float64) {
	const ratio = 50 // so that about one difference in as many crosses the kink
	narrow := s.scales.narrow()
	nudge = min(stride, 0.1) / 100
	spacing = min(max(nudge/ratio, narrow/ratio, 100*s.scales.roughness()), narrow)
	for j, least := range s.scales.spacings(s.centre.x, 0) {
		spacing = max(spacing, least/s.scales.length[j])
	}
	return spacing, max(nudge, min(ratio*spacing, math.Sqrt(spacing)/10))
}

// piecesReachCentre reports whether a piece passes through the centre's value,
// or the last was measured as near the centre as any can be. Otherwise the very
// piece that the centre lies on may be missing.
func (s *Surrogate) piecesReachCentre() bool {
	if _, nudge := s.standOff(0); s.span(s.anchor.x, s.centre.x) <= 10*nudge*math.Sqrt(float64(len(s.radius))) {
		return true
	}
	for k := range s.pieces {
		if s.gap(&s.pieces[k]) <= 1e4*s.scales.noise() {
			return true
		}
	}
	return false
}

// rebuildPieces keeps only the pieces near the centre, and adds a fresh one.
func (s *Surrogate) rebuildPieces() error {
	s.dropLifts()
	stride := s.reach() / 10
	if err := s.measurePiece(&s.centre, stride); err != nil {
		return err
	}
	fresh := len(s.pieces) - 1
	s.pieces = append(slices.DeleteFunc(s.pieces[:fresh:fresh], func(p piece) bool { return s.span(p.x, s.centre.x) > s.reach() }), s.pieces[fresh])
	s.blend()
	return nil
}
