package mixed

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// change moves some entries of a point.
type change []model.Move

// source gives a block's used outputs at its part of a point, or nil.
type source func(block int, x []float64) []float64

// ledger judges changes to a point. In a plain problem that takes time only for the blocks and rows that they touch.
type ledger struct {
	*book
	x      []float64
	values [][]float64
	now    compose.Standing
	// sums has each row's value, and sizes its largest term.
	sums, sizes []float64
}

func (b *book) newLedger(p joint.Point) *ledger {
	l := &ledger{book: b, x: slices.Clone(p.X), values: b.used(p), now: b.standing(p)}
	for r := range b.region.Rows {
		row, size := &b.region.Rows[r], 0.0
		for k, j := range row.Entries {
			size = max(size, math.Abs(row.Coefficients[k])*b.region.Scale(j, p.X[j]))
		}
		l.sums, l.sizes = append(l.sums, region.Activity(row, p.X)), append(l.sizes, size)
	}
	return l
}

// widen lets each continuous variable match the largest term of its rows. One that a switch
// holds at 0 has no size of its own.
func (l *ledger) widen(radius []float64) {
	for j, terms := range l.rowsOf {
		for _, t := range terms {
			if l.region.Continuous(j) {
				radius[j] = min(max(radius[j], l.sizes[t.row]/math.Abs(t.coefficient)), l.region.Upper[j]-l.region.Lower[j])
			}
		}
	}
}

// touched lists the blocks that a change moves.
func (l *ledger) touched(c change) (blocks []int) {
	for _, move := range c {
		blocks = append(blocks, l.blocksOf[move.Entry]...)
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

// swap makes a change to x, and returns the one that undoes it.
func (l *ledger) swap(c change) (back change) {
	for _, move := range c {
		back, l.x[move.Entry] = append(back, model.Move{Entry: move.Entry, To: l.x[move.Entry]}), move.To
	}
	return back
}

func (l *ledger) ask(s *sheet, changes []change) {
	for _, c := range changes {
		back := l.swap(c)
		for _, i := range l.touched(c) {
			s.ask(i, l.x)
		}
		l.swap(back)
	}
}

// keepsRows reports whether a change breaks no row, or no rigid one, beyond rounding.
func (l *ledger) keepsRows(c change, onlyRigid bool) bool {
	shifts := map[int]float64{}
	for _, move := range c {
		for _, t := range l.rowsOf[move.Entry] {
			if t.rigid || !onlyRigid {
				shifts[t.row] += t.coefficient * (move.To - l.x[move.Entry])
			}
		}
	}
	for r, shift := range shifts {
		row, sum := &l.region.Rows[r], l.sums[r]
		if max(min(row.Lower, sum)-sum-shift, sum+shift-max(row.Upper, sum)) > region.SumRounding*l.sizes[r] {
			return false
		}
	}
	return true
}

// after returns the standing that a change would bring.
func (l *ledger) after(c change, from source) compose.Standing {
	back, blocks, s := l.swap(c), l.touched(c), l.now
	defer l.swap(back)
	var rise float64
	for _, i := range blocks {
		before := l.values[i]
		defer func() { l.values[i] = before }()
		if l.values[i] = from(i, l.x); l.values[i] == nil {
			return failure
		}
		rise += l.values[i][0] - before[0]
	}
	if !l.plain() {
		return l.assess(l.x, l.values)
	}
	for _, move := range back {
		rise += l.region.EntryChange(move.Entry, move.To, l.x[move.Entry]-move.To)
	}
	s.Objective, s.Merit = s.Objective+rise, s.Merit+rise
	return s
}

// outcome is a change with the standing that it brings.
type outcome struct {
	change
	compose.Standing
}

func byRank(a, b outcome) int { return rank(a.Standing, b.Standing) }

// combine makes the best of the changes, and with it each other that touches other blocks and
// gains too. It shows the result to the record. The ledger is of no use afterwards.
func (l *ledger) combine(s *sheet, outcomes []outcome) {
	outcomes = slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return rank(o.Standing, l.now) >= 0 })
	slices.SortStableFunc(outcomes, byRank)
	p, taken := joint.Point{X: l.x, Outputs: slices.Clone(s.centre.Outputs)}, make([]bool, len(l.values))
	for _, o := range outcomes {
		blocks := l.touched(o.change)
		if slices.ContainsFunc(blocks, func(i int) bool { return taken[i] }) || !l.keepsRows(o.change, false) ||
			slices.ContainsFunc(o.change, func(move model.Move) bool { return l.x[move.Entry] != s.centre.X[move.Entry] }) {
			continue
		}
		then := l.after(o.change, s.values)
		if rank(then, l.now) >= 0 {
			continue
		}
		for _, move := range o.change {
			for _, t := range l.rowsOf[move.Entry] {
				l.sums[t.row] += t.coefficient * (move.To - l.x[move.Entry])
			}
		}
		l.swap(o.change)
		for _, i := range blocks {
			p.Outputs[i], l.values[i], taken[i] = s.row(i, l.x), s.values(i, l.x), true
		}
		l.now = then
	}
	l.consider(p)
}

// considerStencil shows the record those of a stencil's points at which every block has a value.
func (l *ledger) considerStencil(s *sheet, stencil *stencil, paired []bool) {
	var outcomes []outcome
	add := func(c change) {
		if l.keepsRows(c, false) {
			outcomes = append(outcomes, outcome{c, l.after(c, s.values)})
		}
	}
	for j, x := range s.centre.X {
		for _, to := range stencil.sides(j, x) {
			add(change{{Entry: j, To: to}})
		}
	}
	for i, block := range l.region.Blocks {
		stencil.walk(i, s.centre.X, paired[i], func(point []float64, first, second int) {
			if j, k := block.Entries[first], block.Entries[second]; j != k && l.region.Private[j] && l.region.Private[k] {
				add(change{{Entry: j, To: point[j]}, {Entry: k, To: point[k]}})
			}
		})
	}
	l.combine(s, outcomes)
}
