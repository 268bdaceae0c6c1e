package mixed

import (
	"slices"

	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// gate is a switch and a continuous variable of one block, by their places in it. Unless the switch
// is open the rows pin the variable, so (switch − open)(variable − pin) is 0 wherever they hold.
type gate struct {
	toggle, variable int
	open, pin        float64
}

// findGates returns each block's gates.
func (b *book) findGates() [][]gate {
	r, gates := b.region, make([][]gate, len(b.region.Blocks))
	for k, terms := range b.rowsOf {
		for _, j := range b.switchesOf(k, terms) {
			for _, ends := range [...][2]float64{{r.Lower[j], r.Upper[j]}, {r.Upper[j], r.Lower[j]}} {
				pin, pinned := b.pinUnder(k, j, ends[0])
				for _, i := range b.blocksOf[k] {
					if entries := r.Blocks[i].Entries; pinned && slices.Contains(entries, j) {
						gates[i] = append(gates[i], gate{slices.Index(entries, j), slices.Index(entries, k), ends[1], pin})
					}
				}
			}
		}
	}
	return gates
}

// switchesOf lists the variables of two values that are alone in a row with the continuous entry k.
func (b *book) switchesOf(k int, terms []term) (switches []int) {
	r := b.region
	for _, t := range terms {
		if entries := r.Rows[t.row].Entries; len(entries) == 2 && r.Continuous(k) {
			if j := entries[0] + entries[1] - k; r.Lattice[j].Discrete() && r.Lattice[j].Next(r.Lower[j], 1) == r.Upper[j] && !slices.Contains(switches, j) {
				switches = append(switches, j)
			}
		}
	}
	return switches
}

// pinUnder returns the one value, if there is only one, that the rows of entries k and j leave k where j has the given value.
func (b *book) pinUnder(k, j int, value float64) (float64, bool) {
	room := region.Room{Lower: b.region.Lower[k], Upper: b.region.Upper[k]}
	for _, t := range b.rowsOf[k] {
		switch row := &b.region.Rows[t.row]; {
		case len(row.Entries) == 1:
			room.Narrow(row, t.coefficient, 0)
		case len(row.Entries) == 2 && slices.Contains(row.Entries, j):
			room.Narrow(row, t.coefficient, row.Coefficients[slices.Index(row.Entries, j)]*value)
		}
	}
	return room.Lower, room.Closed()
}

// ungated returns the model with no product of a gate's two variables. Where the rows hold it is the
// same, but a cost such as on·f(p) is then convex, which branch and bound needs.
func (q *quadratic) ungated(gates []gate) compose.Model {
	m, n := q.Model, len(q.about)
	if len(gates) == 0 || len(m.Hessians) == 0 {
		return m
	}
	m.Slopes, m.Hessians = slices.Clone(m.Slopes), slices.Clone(m.Hessians)
	for _, g := range gates {
		first, second := min(g.toggle, g.variable), max(g.toggle, g.variable)
		for o := range m.Values {
			product := &m.Hessians[o*model.Triangle(n)+model.Diagonal(n, first)+second-first]
			m.Slopes[o*n+g.toggle] -= *product * (q.about[g.variable] - g.pin)
			m.Slopes[o*n+g.variable] -= *product * (q.about[g.toggle] - g.open)
			*product = 0
		}
	}
	return m
}
