package region

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/branch"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Continuous reports whether entry j can move by as little as one likes.
func (r *Region) Continuous(j int) bool {
	return r.Lower[j] < r.Upper[j] && !r.Lattice.At(j).Discrete()
}

// Rigid reports whether a row has no continuous entry.
func (r *Region) Rigid(row *layout.Row) bool { return !slices.ContainsFunc(row.Entries, r.Continuous) }

// Holding returns the continuous problem that is left with the discrete entries as in x, and those
// that they pin. Rows with nothing left to move keep their places but lose their bounds, which
// rounding could put out of reach.
func (r *Region) Holding(x []float64) *Region {
	held, l := *r, *r.Layout
	held.Layout, l.Lattice, l.Lower, l.Upper, l.Rows = &l, nil, slices.Clone(l.Lower), slices.Clone(l.Upper), slices.Clone(l.Rows)
	r.Lattice.Hold(x, l.Lower, l.Upper)
	for j := range r.pins(x) {
		l.Lower[j], l.Upper[j] = x[j], x[j]
	}
	for k := range l.Rows {
		if row := &l.Rows[k]; held.Rigid(row) {
			row.Lower, row.Upper = math.Inf(-1), math.Inf(1)
		}
	}
	return &held
}

// Room is what some rows leave to one entry.
type Room struct{ Lower, Upper float64 }

// Narrow takes in a row in which the entry has the given coefficient, and the others add up to rest.
func (r *Room) Narrow(row *layout.Row, coefficient, rest float64) {
	a, b := (row.Lower-rest)/coefficient, (row.Upper-rest)/coefficient
	r.Lower, r.Upper = max(r.Lower, min(a, b)), min(r.Upper, max(a, b))
}

// Closed reports whether a single value is left.
func (r *Room) Closed() bool {
	return !math.IsInf(r.Lower, 0) && math.Abs(r.Upper-r.Lower) <= SumRounding*math.Abs(r.Lower)
}

// pins lists the continuous entries that the discrete ones leave a single value, as 0 ≤ p ≤ 600·on does, with that value.
func (r *Region) pins(x []float64) iter.Seq2[int, float64] {
	rooms := make([]Room, len(x))
	for j := range rooms {
		rooms[j] = Room{r.Lower[j], r.Upper[j]}
	}
	for _, row := range r.Rows {
		k := slices.IndexFunc(row.Entries, r.Continuous)
		if k < 0 || slices.ContainsFunc(row.Entries[k+1:], r.Continuous) {
			continue
		}
		var rest float64
		for m, j := range row.Entries {
			if m != k {
				rest += row.Coefficients[m] * x[j]
			}
		}
		rooms[row.Entries[k]].Narrow(&row, row.Coefficients[k], rest)
	}
	return func(yield func(int, float64) bool) {
		for j, room := range rooms {
			if r.Continuous(j) && room.Closed() && !yield(j, r.Inside(j, room.Lower)+0) {
				return
			}
		}
	}
}

// Mend rounds x to the lattice, and moves its continuous entries as far as the rows then
// need. It reports whether those hold.
func (r *Region) Mend(x []float64) bool {
	r.Lattice.Round(x)
	for j := range x {
		x[j] = r.Inside(j, x[j])
	}
	for j, value := range r.pins(x) {
		x[j] = value
	}
	if r.ViolatedRow(x, SumRounding) == nil {
		return true
	}
	held := r.Holding(x)
	for k := range r.Rows {
		if row := &r.Rows[k]; held.Rigid(row) && r.violates(row, x, SumRounding) {
			return false
		}
	}
	return !held.project(x).Ends()
}

func (r *Region) projectOnLattice(x []float64) status.Ending {
	if rounded := slices.Clone(x); r.Mend(rounded) {
		copy(x, rounded)
		return status.Ending{}
	}
	// Even a run that is refused returns a point of the lattice.
	wanted := slices.Clone(x)
	for j := range x {
		x[j] = r.Inside(j, r.Lattice[j].Nearest(x[j]))
	}
	if refusal := r.project(slices.Clone(x)); refusal.Ends() {
		return refusal
	}
	found := r.nearestOnLattice(wanted, startEffort)
	switch {
	case found.X != nil && r.Mend(found.X):
		copy(x, found.X)
		return status.Ending{}
	case found.X == nil && found.Complete:
		return status.Infeasible.Because("No allowed values of the discrete variables satisfy these constraints within the bounds: " + r.latticeConflict(wanted) + ". Relax or remove one.")
	default:
		return status.Stalled.Because("The search for discrete values that satisfy the linear constraints was cut short, and found none. There may be none. Give a start that satisfies them, or tighter bounds.")
	}
}

func (r *Region) nearestOnLattice(x []float64, effort float64) branch.Result {
	return branch.Minimise(&branch.Problem{Problem: r.nearest(x), Lattice: r.Lattice, Origin: make([]float64, len(x)), Effort: effort})
}

// latticeConflict names rows that have no solution. It drops those that it can show not to be needed: by halves, and then by less.
func (r *Region) latticeConflict(x []float64) string {
	fewer, l := *r, *r.Layout
	fewer.Layout = &l
	rows, tries := r.Rows, 0
	for span := len(rows) / 2; span > 0; span /= 2 {
		for k := 0; k < len(rows) && tries < mostConflictTries; tries++ {
			l.Rows = slices.Concat(rows[:k], rows[min(k+span, len(rows)):])
			if found := fewer.nearestOnLattice(x, 1.0/mostConflictTries); found.X == nil && found.Complete {
				rows = l.Rows
			} else {
				k += span
			}
		}
	}
	return numeral.List(len(rows), func(k int) string { return fmt.Sprintf("%q", rows[k].Name) })
}
