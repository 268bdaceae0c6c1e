package branch

import (
	"math"
	"slices"
)

// fixing gives a variable its value.
type fixing struct {
	variable int
	at       float64
}

// split takes out the given variables, those whose bounds meet, and the rows that cannot bind. It
// returns a point with the fixed values, their part of the objective, and the independent parts that
// are left. It reports false if some row or bound can plainly not be met.
func (p *part) split(fixings []fixing) (x []float64, constant float64, parts []*part, ok bool) {
	lower, upper := slices.Clone(p.Lower), slices.Clone(p.Upper)
	for _, f := range fixings {
		lower[f.variable], upper[f.variable] = f.at, f.at
	}
	x, free := make([]float64, len(p.Q)), make([]bool, len(p.Q))
	for j := range x {
		if lower[j] > upper[j] {
			return nil, 0, nil, false
		}
		if free[j] = lower[j] < upper[j]; !free[j] {
			x[j] = lower[j]
		}
	}
	rows, ok := p.rowsWithin(lower, upper)
	if !ok {
		return nil, 0, nil, false
	}
	parts, owners, places := p.deal(free, p.groups(free, rows))
	for e, h := range p.P.Value {
		switch i, j := p.P.Row[e], p.P.Column[e]; {
		case free[i] && free[j]:
			add(&owners[i].P, places[i], places[j], h)
		case free[i]:
			owners[i].Q[places[i]] += h * x[j]
		case free[j]:
			owners[j].Q[places[j]] += h * x[i]
		}
	}
	rowPlaces := slices.Repeat([]int{-1}, len(rows))
	for e, a := range p.A.Value {
		if r, j := p.A.Row[e], p.A.Column[e]; rows[r].binds && free[j] {
			q := owners[j]
			if rowPlaces[r] < 0 {
				rowPlaces[r] = len(q.slack)
				q.RowLower, q.RowUpper, q.slack = append(q.RowLower, rows[r].lower), append(q.RowUpper, rows[r].upper), append(q.slack, rows[r].slack)
			}
			add(&q.A, rowPlaces[r], places[j], a)
		}
	}
	return x, p.value(x), parts, true
}

// row is what a row asks of its free variables.
type row struct {
	lower, upper, slack float64
	binds               bool
}

// rowsWithin returns the rows within the given bounds, and reports whether each can be met.
func (p *part) rowsWithin(lower, upper []float64) (_ []row, ok bool) {
	rows, least, most := make([]row, len(p.slack)), make([]float64, len(p.slack)), make([]float64, len(p.slack))
	for r := range rows {
		rows[r] = row{lower: p.RowLower[r], upper: p.RowUpper[r], slack: p.slack[r]}
	}
	for e, a := range p.A.Value {
		r, j := p.A.Row[e], p.A.Column[e]
		if low, high := a*lower[j], a*upper[j]; lower[j] == upper[j] {
			rows[r] = row{lower: rows[r].lower - low, upper: rows[r].upper - low, slack: rows[r].slack + rowRounding*math.Abs(low)}
		} else {
			least[r], most[r] = least[r]+min(low, high), most[r]+max(low, high)
		}
	}
	for r := range rows {
		w := &rows[r]
		if w.lower > w.upper || least[r] > w.upper+w.slack || most[r] < w.lower-w.slack {
			return nil, false
		}
		w.binds = least[r] < w.lower-w.slack || most[r] > w.upper+w.slack
		w.lower, w.upper = min(w.lower, most[r]), max(w.upper, least[r])
	}
	return rows, true
}

// forest is a union-find structure: each variable's parent.
type forest []int

func (f forest) root(j int) int {
	for f[j] != j {
		f[j], j = f[f[j]], f[j]
	}
	return j
}

// groups joins the free variables that share a term or a row that binds.
func (p *part) groups(free []bool, rows []row) forest {
	f, firsts := make(forest, len(free)), slices.Repeat([]int{-1}, len(rows))
	for j := range f {
		f[j] = j
	}
	for e, i := range p.P.Row {
		if j := p.P.Column[e]; free[i] && free[j] {
			f[f.root(j)] = f.root(i)
		}
	}
	for e, r := range p.A.Row {
		if j := p.A.Column[e]; free[j] && rows[r].binds {
			if firsts[r] < 0 {
				firsts[r] = j
			}
			f[f.root(j)] = f.root(firsts[r])
		}
	}
	return f
}

// deal makes a part for each group, with no matrices yet, and says where each free variable has gone.
func (p *part) deal(free []bool, groups forest) (parts, owners []*part, places []int) {
	owners, places = make([]*part, len(free)), make([]int, len(free))
	for j := range free {
		if root := groups.root(j); free[j] {
			if owners[root] == nil {
				owners[root] = new(part)
				parts = append(parts, owners[root])
			}
			q := owners[root]
			owners[j], places[j], q.source = q, len(q.source), append(q.source, j)
		}
	}
	for _, q := range parts {
		q.Q, q.L1, q.Kink, q.Lower, q.Upper = pick(p.Q, q.source), pick(p.L1, q.source), pick(p.Kink, q.source), pick(p.Lower, q.source), pick(p.Upper, q.source)
		q.index, q.grids, q.Watch = pick(p.index, q.source), pick(p.grids, q.source), p.Watch
	}
	return parts, owners, places
}

func pick[T any](from []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, j := range indices {
		picked[k] = from[j]
	}
	return picked
}
