package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// piece is one smooth part of a function with kinks, which is modelled as the
// highest of its pieces. The hub sees each as a cut, and one Hessian for all.
type piece struct {
	tangent
	hessian []float64
	// weight is the piece's multiplier in the hub's latest step.
	weight float64
	// lift is how far the piece's own Hessian rose above the common one over a
	// rejected step. Granting it lets the next step follow a ridge that curves.
	lift float64
}

// addPiece keeps t. It inherits the Hessian of a piece that it continues, and
// takes that piece's place if there is no doubt that they are one.
func (s *Surrogate) addPiece(t tangent) {
	s.flattenPieces(t.sample)
	added := piece{tangent: t}
	mate, certain := s.continued(&t)
	if mate >= 0 {
		old := &s.pieces[mate]
		s.hessian = append(s.hessian[:0], old.hessian...)
		pair, _ := secantOf(&old.tangent, &t)
		model.Multiply(s.work, s.hessian, pair.step)
		if foreseen, seen := s.slopeSize(s.work), s.slopeSize(pair.turn)+2*s.slopeSize(s.slopeError); foreseen > 2*seen {
			floats.Scale(seen/foreseen, s.hessian) // it had learnt from a kink
		}
		s.convexify()
		s.learnSecant(&old.tangent, &t, s.slopeError)
		added.weight, old.weight = old.weight, 0
	}
	added.hessian = slices.Clone(s.hessian)
	if !certain {
		mate = s.spare()
	}
	if mate >= 0 {
		s.pieces = slices.Delete(s.pieces, mate, mate+1)
	}
	s.pieces = append(s.pieces, added)
	s.blend()
}

// flattenPieces scales down the curvature that lifts a piece far above a real
// value, which no piece may exceed. Such curvature was learnt across a kink. One
// that is too high even when flat lies beyond a concave kink, and is left alone.
func (s *Surrogate) flattenPieces(seen sample) {
	flattened := false
	for k := range s.pieces {
		p := &s.pieces[k]
		excess := s.valueOf(&p.tangent, p.hessian, seen.x) - seen.value - 4*s.scales.noise()
		bend := model.Energy(p.hessian, floats.SubTo(s.step, seen.x, p.x))
		span := s.span(seen.x, p.x)
		excess -= 2 * s.slopeSize(s.slopeError) * span
		s.concave = s.concave || excess-bend > 1e-3*s.scales.variation*span*min(span, 1)
		if bend > 0 && excess > bend/2 && excess < 1.1*bend {
			floats.Scale(max(1-excess/bend, 0), p.hessian)
			flattened = true
		}
	}
	if flattened {
		s.blend()
	}
}

// continued returns the nearest piece that a smooth stretch seems to join to t,
// or −1. On such a stretch the trapezoid rule is nearly exact, and the more so the
// shorter it is. Across a kink it is off by a random part of the bend. A slope
// that turns sharply, and at right angles to the step, has changed sides on a ridge.
func (s *Surrogate) continued(t *tangent) (mate int, certain bool) {
	mate, nearest := -1, math.Inf(1)
	blur := 2 * s.slopeSize(s.slopeError)
	for k := range s.pieces {
		pair, defect := secantOf(&s.pieces[k].tangent, t)
		span, turn, bend := s.span(t.x, s.pieces[k].x), s.slopeSize(pair.turn), math.Abs(floats.Dot(pair.turn, pair.step))
		excess, allowed := math.Abs(defect)-blur*span-4*s.scales.noise(), min(0.1, 10*span)*(bend+turn*span/100)
		sideways := bend < turn*span/20 && turn > s.slopeSize(t.slope)/10
		if excess <= allowed && !sideways && turn-blur <= 10*s.scales.variation*span && span < nearest {
			mate, nearest, certain = k, span, excess <= allowed/100
		}
	}
	return mate, certain
}

// spare returns the piece to drop for a new one, or −1 if there is room. A
// vertex takes a piece more than there are variables; there is room for twice that.
func (s *Surrogate) spare() int {
	lowest, widest := -1, math.Inf(-1)
	for k := 0; k < len(s.pieces) && len(s.pieces) >= 2*(len(s.radius)+2); k++ {
		if gap := s.gap(&s.pieces[k]); gap > widest && s.pieces[k].weight == 0 || lowest < 0 {
			lowest, widest = k, gap
		}
	}
	return lowest
}

// blend sets the common Hessian to that of the Lagrangian: the pieces' own,
// weighed by their multipliers.
func (s *Surrogate) blend() {
	var total float64
	for k := range s.pieces {
		total += s.pieces[k].weight
	}
	if total > 0 {
		clear(s.hessian)
		for k := range s.pieces {
			floats.AddScaled(s.hessian, s.pieces[k].weight/total, s.pieces[k].hessian)
		}
	}
	s.convexify()
}

// weigh takes the multipliers of the cuts last described. The rest of 1 is the slope's.
func (s *Surrogate) weigh(weights []float64) {
	if len(weights) != len(s.pieces)-1 {
		return
	}
	for k, weight := range weights {
		s.pieces[k].weight = weight
	}
	s.pieces[len(weights)].weight = max(1-floats.Sum(weights), 0)
	s.blend()
}

// gap returns how far below the centre's value a piece is placed. One that
// passes above, as on a nonconvex function, is placed as far below. None is
// trusted beyond what its distance allows, so that a far piece cannot pose as a
// kink at the centre. But a flat piece of a convex function holds at any distance.
func (s *Surrogate) gap(p *piece) float64 {
	span, distrust := s.span(p.x, s.centre.x), s.scales.variation
	switch {
	case s.audited():
	case s.concave:
		distrust /= 100
	default:
		var bend float64
		for j, length := range s.scales.length {
			bend = max(bend, math.Abs(p.hessian[diagonal(len(p.x), j)])*length*length)
		}
		distrust = min(distrust/100, bend)
	}
	return max(math.Abs(s.centre.value-s.valueOf(&p.tangent, p.hessian, s.centre.x)), distrust*span*min(span, 1))
}

// describePieces gives m the pieces as cuts at the centre. The highest, which it
// moves to the end of the list, is the slope.
func (s *Surrogate) describePieces(m *model.Local) {
	highest, least := 0, math.Inf(1)
	for k := range s.pieces {
		p := &s.pieces[k]
		gap := s.gap(p)
		s.carry(s.work, &p.tangent, p.hessian, s.centre.x)
		m.Cuts, least = model.AppendPlane(m.Cuts, s.work, gap-p.lift), min(least, gap)
		if m.Cuts[k].Gap <= m.Cuts[highest].Gap {
			highest = k
		}
		m.Corrected = m.Corrected || p.lift != 0
	}
	last := len(m.Cuts) - 1
	m.Cuts[highest], m.Cuts[last] = m.Cuts[last], m.Cuts[highest]
	s.pieces[highest], s.pieces[last] = s.pieces[last], s.pieces[highest]
	copy(m.Slope, m.Cuts[last].Normal)
	for k := range last {
		m.Cuts[k].Gap -= m.Cuts[last].Gap
	}
	m.Offset, m.Cuts = least-m.Cuts[last].Gap, m.Cuts[:last]
}

// dropLifts reports whether there were any.
func (s *Surrogate) dropLifts() (dropped bool) {
	for k := range s.pieces {
		dropped, s.pieces[k].lift = dropped || s.pieces[k].lift != 0, 0
	}
	return dropped
}

// missedAtTrial returns how far the trial's value is from the highest piece.
func (s *Surrogate) missedAtTrial() float64 {
	highest := math.Inf(-1)
	for k := range s.pieces {
		p := &s.pieces[k]
		rise := s.valueOf(&p.tangent, p.hessian, s.trial.x) - s.valueOf(&p.tangent, p.hessian, s.centre.x)
		highest = max(highest, rise-s.gap(p))
	}
	return math.Abs(s.trial.value - s.centre.value - highest)
}

// The trust region answers for only these parts of a shortfall that the pieces'
// curvature, or a new piece, has explained.
const blameIfCurved, blameIfCut = 0.05, 0.25

// learnPieces accounts for a trial's shortfall, by the pieces' own curvature or
// else by a new piece. It returns the part of the shortfall that the trust region
// must answer for.
func (s *Surrogate) learnPieces(move Move, accepted bool) (float64, error) {
	w := takeWorkspace()
	s.Describe(&w.model)
	shortfall := s.trial.value - s.centre.value - w.model.Change(floats.SubTo(s.step, s.trial.x, s.centre.x))
	workspaces.Put(w)
	corrected := s.dropLifts()
	s.weigh(move.Weights)
	if !(shortfall > 0) || move.Misfit < goodFit {
		return 1, nil
	}
	curved := s.missedAtTrial() < shortfall/2
	switch {
	case accepted && curved && !corrected:
		return s.missedAtTrial() / shortfall, nil
	case accepted || curved && corrected:
		return 1, nil
	case !curved:
		// Far enough off to change the value by the shortfall, it would be on an old piece.
		stride := min(s.span(s.trial.x, s.centre.x), 10*shortfall/s.scales.variation)
		if err := s.measurePiece(&s.trial, stride); err != nil {
			return 1, err
		}
		if s.missedAtTrial() >= shortfall/2 {
			return 1, nil
		}
	}
	step := floats.SubTo(s.step, s.trial.x, s.centre.x)
	for k := range s.pieces {
		p := &s.pieces[k]
		p.lift = model.Energy(p.hessian, step) - model.Energy(s.hessian, step)
	}
	s.liftStride = s.longestStride(s.centre.x, s.trial.x)
	if curved {
		return blameIfCurved, nil
	}
	return blameIfCut, nil
}
