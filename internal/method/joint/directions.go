package joint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/verdict"
)

// bracketMore adds the directions in which axes and slopes would both miss a way down.
func (m *Method) bracketMore() {
	m.phase = bracketingMore
	if direction, curvature := m.composer.Softest(m.within(1)); direction != nil {
		width := firstWidth
		if foreseen := math.Sqrt(2 * verdict.Signal(m.claim.tolerance, m.step.Noise, false) / curvature); foreseen < width || m.models.noisy() && foreseen > 0 {
			width = foreseen
		}
		m.claim.judge.Bracket(direction, width, nil)
	}
	m.glanceTogether()
}

// glanceTogether makes the moves that a product needs where several of its factors are 0. Such
// variables have no effect alone, or else have a price and lie on their bounds.
func (m *Method) glanceTogether() {
	found := m.claim.judge.Findings()
	flat := slices.Concat(found.Flat, found.Endless)
	for _, direction := range m.claim.judge.Together(flat) {
		m.glance(direction, unknownReaches[:]...)
	}
	var cornered []int
	for j, x := range m.centre.X {
		if m.region.Cornered(j, x) || slices.Contains(flat, j) {
			cornered = append(cornered, j)
		}
	}
	if directions := m.claim.judge.Together(cornered); len(cornered) > len(flat) && directions != nil {
		if m.step.Conflict != nil {
			m.glance(directions[0], unknownReaches[:]...)
		} else {
			m.glance(directions[0], firstWidth)
		}
	}
}

// glance has the judge look at each reach along a direction, bent to follow the constraints. It
// aims twice as far and looks halfway, since rounding could put the aim itself outside them.
func (m *Method) glance(direction []float64, reaches ...float64) {
	for _, reach := range reaches {
		move := floats.ScaleTo(make([]float64, len(direction)), 2*reach, direction)
		to := m.composer.Follow(m.within(1), move)
		if to != nil && m.region.Distance(m.centre.X, to) < closer*reach {
			// Cut so short, the move ends in a corner, where some factor is 0 again.
			floats.Scale(floats.Distance(to, m.centre.X, 1)/floats.Norm(move, 1), move)
			to = m.composer.Follow(m.within(1), move)
		}
		if to != nil {
			m.claim.judge.Glance(floats.SubTo(move, to, m.centre.X), nil, 0.5)
		}
	}
}
