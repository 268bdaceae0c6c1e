package mixed

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/status"
)

// visit is Newton's method on a neighbour's continuous variables. It has taken so many passes,
// the latest between two points, of which the first had the given standing.
type visit struct {
	from, to             []float64
	merit, infeasibility float64
	passes               int
}

// goOnVisiting takes up what is left of the verdict: rivals, visits, and then further neighbours.
func (m *Method) goOnVisiting(figures *method.Figures) status.Ending {
	v := &m.verdict
	if m.overrules(m.centre) {
		return m.refuted(figures)
	}
	for begun := len(v.visits) > 0; !begun && len(v.neighbours) > 0 && len(v.visits)+len(v.rivals) < mostVisits; v.neighbours = v.neighbours[1:] {
		x := slices.Clone(m.centre.X)
		for _, move := range v.neighbours[0] {
			x[move.Entry] = move.To
		}
		switch next := (visit{from: x, to: x, merit: math.Inf(1)}); {
		case !m.region.Mend(x):
		case m.settled.rough(): // a stencil on a kink shows no way along it
			v.rivals = append(v.rivals, next)
		default:
			v.visits = append(v.visits, next)
		}
	}
	switch {
	case len(v.rivals) > 0:
		m.phase = challenging
	case len(v.visits) > 0:
		m.phase = visiting
	default:
		return m.ending()
	}
	return status.Ending{}
}

// hearVisits takes a step in each. One that looks better than the centre, or does not behave, becomes a rival.
func (m *Method) hearVisits(figures *method.Figures) status.Ending {
	v, scout, goal := &m.verdict, m.scout(), m.standing(m.centre)
	slight, radius := m.margin+m.tol*m.size(goal.Objective), make([]float64, len(m.centre.X))
	var going []visit
	for _, last := range v.visits {
		for j, x := range last.to {
			radius[j] = firstRadius * math.Pow(growth, float64(last.passes)) * max(m.region.Scale(j, x), m.region.Scale(j, m.centre.X[j]))
		}
		o := scout.look(last.to, last.passes > 0, radius)
		next := visit{from: last.to, to: o.to, merit: o.now.Merit, infeasibility: o.now.Infeasibility, passes: last.passes + 1}
		switch {
		case failed(o.now) && last.passes == 0:
			v.failures++
		case o.now.Merit > last.merit+slight && o.now.Infeasibility >= last.infeasibility: // it may have left its basin
			v.rivals = append(v.rivals, last)
		case o.hopeless(goal, slight):
		case m.beats(o.then, goal) || next.passes == mostPasses:
			v.rivals = append(v.rivals, next)
		default:
			going = append(going, next)
		}
	}
	v.visits = going
	return m.goOnVisiting(figures)
}

// hearChallenge goes on from a rival that is better as it stands, and otherwise gives it a leg.
func (m *Method) hearChallenge(figures *method.Figures) status.Ending {
	v := &m.verdict
	p, other := m.sheet.point(v.rivals[0].to), m.sheet.point(v.rivals[0].from)
	if v.rivals = v.rivals[1:]; m.consider(other).Merit < m.consider(p).Merit {
		p = other
	}
	switch {
	case m.overrules(m.centre):
		return m.refuted(figures)
	case failed(m.standing(p)):
		v.failures++
		return m.goOnVisiting(figures)
	default:
		m.beginLeg(p, rivalling)
		return status.Ending{}
	}
}

func (v *visit) code(c *codec.Codec, b *book) {
	b.codePlace(c, &v.from)
	b.codePlace(c, &v.to)
	c.Require(len(v.from) > 0 && len(v.to) > 0)
	c.Float(&v.merit)
	c.Float(&v.infeasibility)
	c.Int(&v.passes)
}
