package qp

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/sparse"
)

// crossing is the moment when a term enters its next piece, on the way from
// the inner iterate (time 0) to Newton's point (time 1). Time is wide because a
// stiff term can cross a whole piece within the rounding of a float.
type crossing struct {
	time sparse.Wide
	term int32
	from piece
	rate float64 // of the term's value
}

// search moves the inner iterate to the subproblem's least value on the way to
// Newton's point, and returns the slope at which it set out.
//
// The slope is piecewise linear in time, and would reach zero at time 1 but for
// the crossings. So it follows from curvatures alone, with no gradient, whose
// penalty terms would be mostly rounding.
func (s *Solver) search() float64 {
	direction := s.vector[:s.n]
	smooth := 0.0
	for j := range direction {
		direction[j] = s.target[j] - s.step[j]
		smooth += s.pull[j] * direction[j] * direction[j]
	}
	smooth += max(0, s.p.P.quadraticForm(direction, s.sums))
	curvature := sparse.Widen(smooth)
	s.crossings = s.crossings[:0]
	for k := range s.terms {
		t := &s.terms[k]
		rate := (t.to - t.at) * t.pace(t.piece)
		if t.piece.held() && rate != 0 {
			curvature = curvature.Plus(rate * rate / t.give)
		}
		s.listCrossings(k, rate)
	}
	slices.SortFunc(s.crossings, func(a, b crossing) int {
		if d := a.time.Minus(b.time); d != 0 {
			return int(math.Copysign(1, d))
		}
		return cmp.Or(cmp.Compare(a.term, b.term), int(a.from-b.from)*int(math.Copysign(1, a.rate)))
	})

	initial := -curvature.Float()
	slope, passed := initial, 0
	var now sparse.Wide
	for _, c := range s.crossings {
		next := slope + max(curvature.Float(), smooth)*c.time.Minus(now)
		if next >= 0 {
			break
		}
		change := c.rate * c.rate / s.terms[c.term].give
		if c.from.held() {
			change = -change
		}
		slope, now, curvature = next, c.time, curvature.Plus(change)
		passed++
	}
	if slope < 0 {
		s.advance(s.crossings[:passed], now, min(-slope/max(curvature.Float(), smooth), 1-now.Float()))
	}
	return initial
}

// listCrossings adds those that term k makes before time 1.
func (s *Solver) listCrossings(k int, rate float64) {
	if rate == 0 || !s.terms[k].astray {
		return
	}
	t := s.terms[k] // a copy, to walk ahead
	direction := piece(math.Copysign(1, rate))
	var time sparse.Wide
	for {
		low, end := t.span(t.piece)
		if direction < 0 {
			end = low
		}
		time = time.Plus(max(0, (end-t.at)*t.pace(t.piece)/rate))
		if !(time.Float() <= 1) {
			return
		}
		s.crossings = append(s.crossings, crossing{time: time, term: int32(k), from: t.piece, rate: rate})
		t.enter(direction)
	}
}

// advance moves the inner iterate through some crossings, the last of them at
// time last, and on for a further time.
func (s *Solver) advance(passed []crossing, last sparse.Wide, further float64) {
	time := last.Float() + further
	for j := range s.step {
		s.step[j] += time * (s.target[j] - s.step[j])
	}
	for k := range s.terms {
		t := &s.terms[k]
		t.at += time * (t.to - t.at)
	}
	for _, c := range passed {
		t := &s.terms[c.term]
		t.enter(piece(math.Copysign(1, c.rate)))
		t.at += (last.Minus(c.time) + further) * c.rate / t.pace(t.piece)
	}
}
