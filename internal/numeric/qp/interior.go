package qp

import "slices"

// interior is Mehrotra's interior point method for one subproblem. Its number
// of steps hardly depends on how many terms must change piece, but it is never
// exact: it only brings the inner iterate near enough for Newton's method.
//
// Its iterate is the solver's step, and each term's Δdual in at.
type interior struct {
	*Solver
	// unmet is what remains of the linear equations' first residuals. Every
	// step cuts them all by one factor, so they are never recomputed.
	unmet float64
}

// segment is a free piece as the interior point method sees it: a part of its
// term's value that stays strictly between the piece's ends.
type segment struct {
	term   int32
	piece  piece
	slope  float64
	offset float64    // its share of the first mismatch between the parts and the value
	ends   [2]barrier // lower, upper
	give   float64    // change = give·(Δdual + excess)
	excess float64
	change float64
}

// barrier keeps a segment from one end. At an infinite end it has no push.
type barrier struct {
	slack, push float64
	aim         float64 // for slack·push
	change      float64 // of push
}

// inward is the change of slack at each end for a unit change of the part.
var inward = [2]float64{1, -1}

// approach sets step near to the subproblem's solution.
func (s *Solver) approach() {
	m := interior{Solver: s, unmet: 1}
	clear(s.step)
	first := m.placeSegments()
	for steps, gap := 0, first; steps < maxInteriorSteps && max(m.unmet, gap/first) > nearby; steps++ {
		if !m.factorSegments() {
			break
		}
		m.aim(0, false)
		ratio := m.meanGap(min(1, m.direction())) / gap
		m.aim(ratio*ratio*ratio*gap, true)
		length := min(1, toBoundary*m.direction())
		if !(length > 0) {
			break
		}
		gap = m.meanGap(length)
		m.take(length)
	}
	s.regularise(s.fraction)
	m.choosePieces()
}

// choosePieces holds each term whose push against an end outweighs its slack there.
// The step cannot tell: a faint multiplier moves it by less than its rounding.
func (m *interior) choosePieces() {
	for k := range m.terms {
		if t := &m.terms[k]; t.piece == 2 {
			t.piece = 0
		} else {
			t.piece = t.guess(t.value.Float(), t.dual+t.at)
		}
	}
	for i := range m.segments {
		g := &m.segments[i]
		t := &m.terms[g.term]
		switch push := (g.ends[1].push - g.ends[0].push) * t.reach / t.force; {
		case push > g.ends[1].slack:
			t.piece = g.piece + 1
		case -push <= g.ends[0].slack:
			t.piece = g.piece
		}
	}
	m.valuesAlong(m.step)
	for k, change := range m.vector {
		t := &m.terms[k]
		if !t.piece.held() {
			t.at = change - t.give*t.freeDual()
		}
		low, high := t.span(t.piece)
		t.at = clamp(t.at, low, high)
	}
}

// placeSegments starts each segment a reach inside its ends, with the same
// slack·push at every end, and returns that product. It marks a term that has
// segments with piece 2, one that is a point with 0, and a free one with 1.
func (m *interior) placeSegments() (gap float64) {
	for j := range m.n {
		if t := &m.terms[j]; t.last > 0 {
			gap += t.reach * t.force / float64(m.n)
		}
	}
	m.segments = slices.Grow(m.segments[:0], len(m.terms))
	for k := range m.terms {
		t := &m.terms[k]
		switch t.at = 0; {
		case t.knot[t.last>>1]-t.knot[0] <= narrow*t.reach:
			t.piece = 0
		case t.unbounded() && t.last == 2, t.reach == 0:
			t.piece = 1
		default:
			t.piece = 2
			m.addSegments(k, gap)
		}
	}
	return gap
}

func (m *interior) addSegments(k int, gap float64) {
	t := &m.terms[k]
	for p := piece(1); p < t.last; p += 2 {
		low, high := t.span(p)
		margin := min(t.reach, (t.knot[p>>1+1]-t.knot[p>>1])/2)
		part := clamp(0, low+margin, high-margin)
		g := segment{term: int32(k), piece: p, slope: t.slope[p>>1], offset: part}
		if p == 3 {
			g.offset -= low
		}
		for side, slack := range [2]float64{max(part-low, margin), max(high-part, margin)} {
			g.ends[side] = barrier{slack: slack, push: gap / slack}
		}
		m.segments = append(m.segments, g)
	}
}

// factorSegments factorises the matrix in which each term also gives as its segments do.
func (m *interior) factorSegments() bool {
	m.regularise(m.fraction)
	for i := range m.segments {
		g := &m.segments[i]
		g.give = 1 / (g.ends[0].push/g.ends[0].slack + g.ends[1].push/g.ends[1].slack)
		m.terms[g.term].give += g.give
	}
	return m.factor()
}

// aim sets the product of slack and push that the next direction aims at,
// corrected if need be for the second-order term of the last direction.
func (m *interior) aim(gap float64, correct bool) {
	for i := range m.segments {
		g := &m.segments[i]
		t := &m.terms[g.term]
		g.excess = t.dual - g.slope + t.at
		for side := range g.ends {
			end := &g.ends[side]
			if end.aim = gap; correct {
				end.aim -= inward[side] * g.change * end.change
			}
			g.excess += inward[side] * end.aim / end.slack
		}
	}
}

// direction finds Newton's direction, and returns the length at which a slack
// or a push would reach zero.
func (m *interior) direction() (length float64) {
	m.solveLinearised()
	fastest := 0.0
	for i := range m.segments {
		g := &m.segments[i]
		g.change = g.give * (m.terms[g.term].to + g.excess)
		for side := range g.ends {
			if end := &g.ends[side]; end.push > 0 {
				rate := inward[side] * g.change / end.slack
				end.change = end.aim/end.slack - end.push*(1+rate)
				fastest = max(fastest, -rate, -end.change/end.push)
			}
		}
	}
	return 1 / fastest
}

// solveLinearised leaves the change of step in vector, and that of each Δdual in to.
func (m *interior) solveLinearised() {
	// Until the solve, to is what a held term's value must move if its multiplier does not.
	for k := range m.terms {
		t := &m.terms[k]
		if t.to = 0; t.piece == 0 {
			t.to = m.unmet * t.heldGap()
		}
	}
	for i := range m.segments {
		g := &m.segments[i]
		m.terms[g.term].to += m.unmet*g.offset + g.give*g.excess
	}
	for k := range m.terms {
		switch t := &m.terms[k]; {
		case k >= m.n:
			m.vector[k] = t.to
		case t.piece.held():
			m.vector[k] = t.to/t.give - m.unmet*m.residual[k]
		default:
			m.vector[k] = -m.unmet * m.residual[k]
		}
	}
	m.system.Solve(m.vector)
	for k := range m.terms {
		switch t := &m.terms[k]; {
		case k >= m.n:
			t.to = m.vector[k]
		case t.piece.held() && !t.pinned():
			t.to = (m.vector[k] - t.to) / t.give
		}
	}
}

// meanGap returns the mean of slack·push after a step of this length.
func (m *interior) meanGap(length float64) float64 {
	sum, count := 0.0, 0
	for i := range m.segments {
		g := &m.segments[i]
		for side := range g.ends {
			if end := &g.ends[side]; end.push > 0 {
				sum += (end.slack + length*inward[side]*g.change) * (end.push + length*end.change)
				count++
			}
		}
	}
	return sum / float64(max(count, 1))
}

func (m *interior) take(length float64) {
	m.unmet *= 1 - length
	for j := range m.step {
		m.step[j] += length * m.vector[j]
	}
	for k := range m.terms {
		m.terms[k].at += length * m.terms[k].to
	}
	for i := range m.segments {
		g := &m.segments[i]
		for side := range g.ends {
			g.ends[side].slack += length * inward[side] * g.change
			g.ends[side].push += length * g.ends[side].change
		}
	}
}
