package qp

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/sparse"
)

// recentre makes the inner iterate the centre, with each variable and each
// multiplier exactly on its piece.
func (s *Solver) recentre() {
	for k := range s.terms {
		t := &s.terms[k]
		low, high := t.duals(t.piece)
		if t.piece.held() {
			t.dual += t.at
		}
		t.dual = clamp(t.dual, low, high)
	}
	for j := range s.x {
		t := &s.terms[j]
		low, high := t.values(t.piece)
		s.x[j] = clamp(s.x[j]+s.step[j], low, high)
	}
}

// evaluate computes the rows' values and the gradient of the Lagrangian at the
// centre, free of rounding, and the sizes of what was summed.
func (s *Solver) evaluate() {
	p, variables, rows := s.p, s.terms[:s.n], s.terms[s.n:]
	for j := range variables {
		t := &variables[j]
		t.value, t.valueSize = sparse.Widen(s.x[j]), math.Abs(s.x[j])
		if t.pinned() {
			t.dual = 0
		}
		s.sums[j], t.dualSize = sparse.Widen(p.Q[j]).Plus(t.dual), math.Abs(p.Q[j])+math.Abs(t.dual)
	}
	x, sums := s.x, s.sums
	add := func(j int, a, b float64) {
		if b != 0 {
			sums[j] = sums[j].PlusProduct(a, b)
			variables[j].dualSize += math.Abs(a * b)
		}
	}
	if slices.ContainsFunc(x, func(v float64) bool { return v != 0 }) {
		row, column := p.P.Row, p.P.Column
		for e, v := range p.P.Value {
			i, j := row[e], column[e]
			add(i, v, x[j])
			if i != j {
				add(j, v, x[i])
			}
		}
	}
	for i := range rows {
		rows[i].value, rows[i].valueSize, rows[i].dualSize = sparse.Wide{}, 0, math.Inf(1)
	}
	for e, v := range p.A.Value {
		t, j := &rows[p.A.Row[e]], p.A.Column[e]
		t.value = t.value.PlusProduct(v, s.x[j])
		t.valueSize += math.Abs(v * s.x[j])
		add(j, v, t.dual)
	}
	for j := range variables {
		s.residual[j] = s.sums[j].Float()
		if t := &variables[j]; t.pinned() {
			t.dual, s.residual[j] = -s.residual[j], 0
		}
	}
	for e, v := range p.A.Value {
		if t, size := &rows[p.A.Row[e]], variables[p.A.Column[e]].dualSize; size < t.dualSize*math.Abs(v) {
			t.dualSize = size / math.Abs(v)
		}
	}
	for i := range rows {
		if math.IsInf(rows[i].dualSize, 1) {
			rows[i].dualSize = 0
		}
	}
}

// measure returns the centre's backward error: the largest relative change of
// the data, equation by equation, that it takes to make the centre optimal.
//
// An equation whose terms should all be zero would never pass such a test, so
// it counts as met once they are mere noise.
func (s *Solver) measure() float64 {
	worst := 0.0
	for k := range s.terms {
		t := &s.terms[k]
		size := t.dualSize
		if k < s.n {
			t.miss = math.Abs(s.residual[k])
		} else {
			low, high := t.values(t.piece)
			t.miss, size = max(t.gap(low), -t.gap(high), 0), t.valueSize
		}
		size += t.miss
		if t.unmet = !(t.miss <= goal*size || size <= t.noise); t.unmet {
			worst = max(worst, t.miss/size)
		}
	}
	return worst
}

// feasible reports whether the centre satisfies the rows.
func (s *Solver) feasible() bool {
	for k := s.n; k < len(s.terms); k++ {
		t := &s.terms[k]
		if max(t.gap(t.knot[0]), -t.gap(t.knot[t.last>>1])) > good*t.valueSize+t.noise {
			return false
		}
	}
	return true
}
