package qp

import "math"

// Each term has two scales: reach, for its value, and force, for its
// multiplier. Regularising in proportion to them does the work of
// equilibration: a move of one reach, or of one force, leaves the same relative
// error in every equation, whatever the units. A row's scales follow from its
// variables' in such a way that pull·give is at least (tight·A[i][j])², which
// keeps the factorisation stable.

// guessScales sets the scales from the data. A variable that has no gradient,
// or neither curvature nor box, borrows from its rows. In judging what is noise,
// a reach counts for 1 at most, so that a wide box cannot hide a small answer.
func (s *Solver) guessScales() {
	p, variables := s.p, s.terms[:s.n]
	clear(s.curvature)
	for e, v := range p.P.Value {
		if j := p.P.Row[e]; j == p.P.Column[e] {
			s.curvature[j] += v
		}
	}
	for j := range variables {
		t := &variables[j]
		t.reach, t.force = 0, t.dualSize+math.Abs(t.slope[0])
	}
	s.borrow(func(t *term) *float64 { return &t.force }, math.Abs)
	for j := range variables {
		t := &variables[j]
		t.reach = p.Upper[j] - p.Lower[j]
		if t.force > 0 && s.curvature[j]*t.reach > t.force {
			t.reach = t.force / s.curvature[j]
		}
		if math.IsInf(t.reach, 1) {
			t.reach = 0
		}
		t.reach = max(min(t.reach, farthest), t.valueSize)
	}
	s.borrow(func(t *term) *float64 { return &t.reach }, func(a float64) float64 { return 1 / math.Abs(a) })
	for j := range variables {
		t := &variables[j]
		if t.reach == 0 {
			t.reach = 1
		}
		if t.force == 0 && s.curvature[j] == 0 {
			t.force = 1
		}
		t.noise = noise * max(t.force, s.curvature[j]*min(t.reach, 1))
		t.force = max(t.force, s.curvature[j]*t.reach)
	}
	s.scaleRows()
	for k := s.n; k < len(s.terms); k++ {
		s.terms[k].noise = 0
	}
	for e, v := range p.A.Value {
		if t := &variables[p.A.Column[e]]; t.last > 0 {
			s.terms[s.n+p.A.Row[e]].noise += noise * math.Abs(v) * min(t.reach, 1)
		}
	}
}

// borrow gives each variable whose scale is zero the largest that its rows
// suggest, where convert turns an entry of A into the ratio of the two scales.
func (s *Solver) borrow(scale func(*term) *float64, convert func(float64) float64) {
	lacking := false
	for j := range s.n {
		t := &s.terms[j]
		lacking = lacking || t.last > 0 && *scale(t) == 0
	}
	if !lacking || len(s.terms) == s.n {
		return
	}
	s.scaleRows()
	a, offer := s.p.A, s.vector[:s.n]
	clear(offer)
	for e, v := range a.Value {
		if row, j := &s.terms[s.n+a.Row[e]], a.Column[e]; v != 0 && !row.unbounded() {
			offer[j] = max(offer[j], *scale(row)*convert(v))
		}
	}
	for j := range offer {
		if own := scale(&s.terms[j]); *own == 0 {
			*own = offer[j]
		}
	}
}

// scaleRows derives the rows' scales from those of their variables that can
// move. A row's force is the least multiplier that would upset one of them.
func (s *Solver) scaleRows() {
	a, rows := s.p.A, s.terms[s.n:]
	for i := range rows {
		rows[i].reach, rows[i].force, rows[i].work = 0, 0, 0
	}
	for e, v := range a.Value {
		row, t := &rows[a.Row[e]], &s.terms[a.Column[e]]
		if v = math.Abs(v); v == 0 || t.last == 0 {
			continue
		}
		row.reach += v * t.reach
		row.work += t.force * t.reach
		if t.force > 0 && (row.force == 0 || t.force < v*row.force) {
			row.force = t.force / v
		}
	}
}

// reviseScales raises the scales that the centre has outgrown, and lowers
// those that are too coarse for an unmet equation.
func (s *Solver) reviseScales() {
	a, reach := s.p.A, s.vector[:s.n]
	for j := range reach {
		reach[j] = s.terms[j].reach
	}
	for e, v := range a.Value {
		if row, j := &s.terms[s.n+a.Row[e]], a.Column[e]; row.unmet && v != 0 {
			reach[j] = min(reach[j], (row.valueSize+row.miss)/math.Abs(v))
		}
	}
	for j := range reach {
		t := &s.terms[j]
		if t.unmet {
			reach[j] = max(reach[j], math.Abs(s.step[j]))
			t.force *= shrinkage
		}
		t.reach = max(reach[j], shrinkage*t.reach, t.valueSize, negligible)
		t.force = max(t.force, t.dualSize, s.curvature[j]*t.reach, negligible)
	}
	s.scaleRows()
}

// regularise sets the proximal terms to a fraction of their scales. A long row
// would be far too soft by its weakest variable, so it goes by their mean force,
// work/reach, as far as stability allows.
func (s *Solver) regularise(fraction float64) {
	s.fraction = fraction
	for j := range s.n {
		t := &s.terms[j]
		t.give, s.pull[j] = fraction*t.reach/t.force, fraction*t.force/t.reach
		if t.last == 0 {
			t.give = 0
		}
	}
	for k := s.n; k < len(s.terms); k++ {
		t := &s.terms[k]
		if t.give = t.reach * max(fraction*t.reach/t.work, tight/t.force); t.reach == 0 {
			t.give = 1 // nothing can move the row
		}
	}
}
