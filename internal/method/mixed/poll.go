package mixed

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
)

// verdict is the state of the attempt to find a better neighbour of the centre.
type verdict struct {
	// changes are this round's of the poll. Those of one entry go stride places.
	changes []change
	stride  int
	// neighbours wait to be visited, and rivals are visits that could not be dismissed.
	neighbours     []change
	visits, rivals []visit
	// cutShort says that a search on the models met its limit, and unsure that a rival's leg confirmed nothing.
	cutShort, unsure bool
	// failures counts the neighbours at which a block or a formula failed.
	failures int
	// milestone is the best centre that has had a verdict, since which there have been setbacks more.
	milestone joint.Point
	setbacks  int
}

// beginVerdict first has the search try once more, on models from the finest stencil.
func (m *Method) beginVerdict() {
	m.searchOn()
	m.search.open(m.centre.X, verdictReach, verdictReach)
	m.newLedger(m.centre).widen(m.search.radius)
	v := &m.verdict
	if m.search.sharp, v.setbacks = true, v.setbacks+1; len(v.milestone.X) == 0 || m.beats(m.standing(m.centre), m.standing(v.milestone)) {
		v.milestone, v.setbacks = m.centre, 0
	}
}

// beginPoll asks for each discrete variable's next values. Those at 0 also move up together, as a
// product of more than a pair needs.
func (m *Method) beginPoll() {
	v := &m.verdict
	m.phase, v.changes, v.stride = polling, nil, 1
	var together change
	for j, set := range m.region.Lattice {
		for _, side := range [...]float64{-1, 1} {
			if to := set.Next(m.centre.X[j], side); set.Discrete() && !math.IsInf(to, 0) && m.region.Inside(j, to) == to {
				v.changes = append(v.changes, change{{Entry: j, To: to}})
				if side > 0 && m.centre.X[j] == 0 {
					together = append(together, model.Move{Entry: j, To: to})
				}
			}
		}
	}
	if len(together) > 2 && m.newLedger(m.centre).keepsRows(together, true) {
		v.changes = append(v.changes, together)
	}
}

// hearPoll goes further where a move showed little, even if it gained: that may be noise, on a long slope.
// It polls pairs too, unless the verdict is refuted already.
func (m *Method) hearPoll(figures *method.Figures) status.Ending {
	v, l := &m.verdict, m.newLedger(m.centre)
	outcomes := make([]outcome, len(v.changes))
	var next []change
	for k, c := range v.changes {
		outcomes[k] = outcome{c, l.after(c, m.sheet.values)}
		near := v.stride == 1 || len(c) > 1
		switch {
		case !l.keepsRows(c, true):
		case near && m.mixed && l.reachesContinuous(c):
			v.neighbours = append(v.neighbours, c)
		case near && failed(outcomes[k].Standing):
			v.failures++
		}
		if further := l.further(c, v.stride*strideGrowth, m.sheet.values); further != nil {
			next = append(next, further)
		}
	}
	m.newLedger(m.centre).combine(&m.sheet, outcomes)
	if v.stride == 1 && !m.overrules(m.centre) {
		next = append(next, l.pairs(outcomes, m.models)...)
	}
	if v.changes, v.stride = next, v.stride*strideGrowth; len(next) > 0 {
		return status.Ending{}
	}
	return m.goOnVisiting(figures)
}

// reachesContinuous reports whether a change can move the best values of continuous variables.
func (l *ledger) reachesContinuous(c change) bool {
	return !l.plain() ||
		slices.ContainsFunc(l.touched(c), func(i int) bool { return slices.ContainsFunc(l.region.Blocks[i].Entries, l.region.Continuous) }) ||
		slices.ContainsFunc(c, func(move model.Move) bool {
			return slices.ContainsFunc(l.rowsOf[move.Entry], func(t term) bool { return !t.rigid })
		})
}

// further returns the change that goes so many places the same way as one whose effect was faint, or else nil.
func (l *ledger) further(c change, places int, from source) change {
	j, x := c[0].Entry, l.x[c[0].Entry]
	if len(c) > 1 || places > longestStride {
		return nil
	}
	longer := change{{Entry: j, To: l.region.Inside(j, l.region.Lattice[j].Away(x, places*cmp.Compare(c[0].To, x)))}}
	if longer[0] == c[0] || !l.keepsRows(longer, false) {
		return nil
	}
	defer l.swap(l.swap(c))
	for _, i := range l.blocksOf[j] {
		for o, value := range from(i, l.x) { // a failure shows nothing either
			if before := l.values[i][o]; math.Abs(value-before) > faint*math.Abs(before) {
				return nil
			}
		}
	}
	return longer
}

// pairs returns the changes of two variables that keep the rigid rows, and that the models like best. They
// are the only neighbours where such a row is an equation.
func (l *ledger) pairs(singles []outcome, models []quadratic) (best []change) {
	singles = slices.DeleteFunc(slices.Clone(singles), func(o outcome) bool { return len(o.change) > 1 })
	slices.SortStableFunc(singles, func(a, b outcome) int { return cmp.Compare(a.Objective, b.Objective) })
	var partners []model.Move
	taken := map[bool]int{}
	for _, s := range singles {
		if up := s.change[0].To > l.x[s.change[0].Entry]; taken[up] < mostPartners {
			partners, taken[up] = append(partners, s.change[0]), taken[up]+1
		}
	}
	predict := func(i int, x []float64) []float64 {
		l.region.Watch.Spend(len(models[i].Hessians))
		return models[i].predict(&l.region.Blocks[i], x, true)
	}
	var pairs []outcome
	for a, first := range partners {
		for _, second := range partners[:a] {
			if c := (change{second, first}); first.Entry != second.Entry && l.keepsRows(c, true) {
				pairs = append(pairs, outcome{c, l.after(c, predict)})
			}
		}
	}
	if l.mixed { // continuous variables may yet mend a constraint, at about its price
		slices.SortStableFunc(pairs, func(a, b outcome) int { return cmp.Compare(a.Merit, b.Merit) })
	} else {
		slices.SortStableFunc(pairs, byRank)
	}
	for _, pair := range pairs[:min(len(pairs), max(leastPairs, len(partners)/2))] {
		best = append(best, pair.change)
	}
	return best
}

func (v *verdict) code(c *codec.Codec, b *book) {
	for _, changes := range [...]*[]change{&v.changes, &v.neighbours} {
		codec.Length(c, changes, 1)
		for k := range *changes {
			(*changes)[k].code(c, len(b.region.Start))
		}
	}
	for _, visits := range [...]*[]visit{&v.visits, &v.rivals} {
		codec.Length(c, visits, 1)
		for k := range *visits {
			(*visits)[k].code(c, b)
		}
	}
	for _, count := range [...]*int{&v.stride, &v.failures, &v.setbacks} {
		c.Int(count)
	}
	c.Bool(&v.cutShort)
	c.Bool(&v.unsure)
	b.codePoint(c, &v.milestone)
}

func (moves *change) code(c *codec.Codec, n int) {
	codec.Length(c, (*[]model.Move)(moves), 1)
	c.Require(len(*moves) > 0)
	for k := range *moves {
		c.Int(&(*moves)[k].Entry)
		c.Float(&(*moves)[k].To)
		c.Require((*moves)[k].Entry < n)
	}
}
