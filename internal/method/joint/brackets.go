package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

func (m *Method) bracketAxes() status.Ending {
	noise := slices.Repeat([]float64{m.step.Noise}, len(m.models))
	m.claim.judge.Begin(verdict.Claim{Point: m.centre.X, Gain: m.claim.tolerance, Noise: noise, Widths: m.models.spacings(m.region)})
	m.claim.judge.SkipGauges()
	m.claim.lowest, m.phase = m.centre, bracketingAxes
	return m.goOnBracketing()
}

// goOnBracketing sets the judge's next round, or acts on its ruling.
func (m *Method) goOnBracketing() status.Ending {
	c := &m.claim
	_, _, refuted := c.judge.Lowest()
	if !c.judge.Busy() && (!refuted || m.barred()) && m.phase == bracketingAxes {
		m.bracketMore()
	}
	if c.judge.Busy() {
		m.setPlaces()
		return status.Ending{}
	}
	defer c.judge.Dismiss()
	if refuted {
		return m.goOnFrom(c.lowest, noProgress)
	}
	now, record := m.standing(m.centre), m.standing(m.record)
	if record.Feasible() && (!now.Feasible() || now.Merit-record.Merit > m.slight()) {
		return m.goOnFrom(m.record, passedOver)
	}
	ending := m.ending(now, c.judge.Findings())
	if m.watch.Confirmations++; m.watch.Confirmations >= verdictsWanted(ending) {
		return ending
	}
	return m.goOnFrom(m.centre, ending)
}

func verdictsWanted(ending status.Ending) int {
	switch ending.Status {
	case status.Converged:
		return 1
	case status.NoiseFloor:
		return method.NoisyVerdicts
	default:
		return 2
	}
}

// setPlaces bends the judge's moves to follow the constraints, and asks the blocks that they move.
func (m *Method) setPlaces() {
	c := &m.claim
	c.places = c.judge.Places()
	for k := range c.places {
		if place := &c.places[k]; place.Move != nil {
			place.Entry, place.Move = curved, m.composer.Follow(m.within(1), place.Move)
		}
	}
	for i := range m.tasks {
		var advice model.Advice
		if m.tasks[i] = message.Idle; c.ask(&m.region.Blocks[i], m.centre.X, &advice) {
			m.tasks[i] = message.Bracket
		}
	}
}

// curved is the Entry of a place on a curve. They come after those on axes, which are in order.
const curved = math.MaxInt32

// placesOf returns the indices of the places that move a block, in the order of its rows.
func (c *claim) placesOf(block *layout.Block, centre []float64) (indices []int) {
	from := func(entry int) int {
		k, _ := slices.BinarySearchFunc(c.places, entry, func(p verdict.Place, e int) int { return p.Entry - e })
		return k
	}
	for _, j := range block.Entries {
		for k := from(j); k < len(c.places) && c.places[k].Entry == j; k++ {
			indices = append(indices, k)
		}
	}
	for k := from(curved); k < len(c.places); k++ {
		if x := c.places[k].Move; len(x) > 0 && slices.ContainsFunc(block.Entries, func(j int) bool { return x[j] != centre[j] }) {
			indices = append(indices, k)
		}
	}
	return indices
}

// ask adds to advice the points at which this round wants a block's values, and reports whether there are any.
func (c *claim) ask(block *layout.Block, centre []float64, advice *model.Advice) bool {
	indices := c.placesOf(block, centre)
	for _, k := range indices {
		if place := &c.places[k]; place.Entry == curved {
			advice.Points = append(advice.Points, block.Gather(nil, place.Move)...)
		} else {
			advice.Moves = append(advice.Moves, model.Move{Entry: slices.Index(block.Entries, place.Entry), To: place.To})
		}
	}
	return len(indices) > 0
}

func (m *Method) hearBrackets(replies []message.Reply) status.Ending {
	c := &m.claim
	type answer struct{ block, row int }
	answers := make([][]answer, len(c.places))
	for i := range m.region.Blocks {
		for row, k := range c.placesOf(&m.region.Blocks[i], m.centre.X) {
			answers[k] = append(answers[k], answer{i, row})
		}
	}
	now, lowest := m.standing(m.centre), m.standing(c.lowest)
	rises := slices.Repeat([]float64{math.NaN()}, len(c.places))
	for k, place := range c.places {
		p := Point{place.Move, slices.Clone(m.centre.Outputs)}
		if place.Entry != curved {
			p.X = slices.Clone(m.centre.X)
			p.X[place.Entry] = place.To
		} else if len(p.X) == 0 {
			continue
		}
		for _, a := range answers[k] {
			p.Outputs[a.block] = m.row(replies, a.block, a.row)
		}
		if s := m.standing(p); !math.IsInf(s.Merit, 1) {
			if rises[k] = m.rise(now, s); rises[k] < m.rise(now, lowest) {
				c.lowest, lowest = p, s
			}
		}
	}
	m.consider(c.lowest)
	c.judge.HearWhole(rises)
	return m.goOnBracketing()
}

// rise returns that of the merit or, where the constraints conflict, that of its penalty alone.
func (m *Method) rise(from, to compose.Standing) float64 {
	if m.step.Conflict != nil {
		// Far away, the objective's rounding could pass for a fall in the penalty.
		return (from.Merit - from.Objective) * (to.Infeasibility/from.Infeasibility - 1)
	}
	return to.Merit - from.Merit
}
