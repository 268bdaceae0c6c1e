package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// claim says that no step from the centre gains more than tolerance. The agents first measure
// their slopes. Steps on those are probed, ever shorter, and then the judge brackets.
type claim struct {
	tolerance float64
	// reach is how far the next probe may go, in scales.
	reach float64
	// defied says that real values contradict the measured slopes, or that no step on them could be solved.
	defied bool
	// rise is that of the latest probe.
	rise  float64
	judge *verdict.Judge
	// places are the judge's for this round. One that has a Move has a point on a curve in
	// its place, which is empty if none was found.
	places []verdict.Place
	lowest Point
}

func (m *Method) inspect(tolerance float64) {
	m.claim = claim{tolerance: tolerance, reach: firstReach, judge: m.claim.judge}
	m.askAll(inspecting, message.Inspect)
}

// spacings returns the widest at which each variable's slopes were measured.
func (m *Method) spacings() []float64 {
	spacings := make([]float64, len(m.centre.X))
	for i, block := range m.region.Blocks {
		for k, j := range block.Entries {
			spacings[j] = max(spacings[j], m.models[i].Radius[k])
		}
	}
	return spacings
}

// within returns the measured models, in a box of so many scales.
func (m *Method) within(reach float64) *compose.Centre {
	at := m.around()
	for j, spacing := range m.spacings() {
		at.Radius[j] = reach * max(m.composer.Scale(j, at.X[j]), leastSpacings*spacing)
	}
	return at
}

// slight returns the gain that refutes the claim.
func (m *Method) slight() float64 { return verdict.Slight(m.claim.tolerance) + m.margin() }

// unseen returns a variable's worth that probes within its scale might take for none.
func (m *Method) unseen() float64 {
	now := m.standing(m.centre).Objective
	worth := m.tol * min(math.Abs(now), math.Abs(m.watch.first-now))
	if m.noisy() {
		return max(worth, m.margin())
	}
	return max(worth, defiance*m.slight())
}

// probe tries the step on the measured slopes, if that promises enough to refute the claim.
func (m *Method) probe() status.Ending {
	for unsolved := 0; ; unsolved++ {
		m.step = m.composer.Step(m.within(m.claim.reach))
		m.claim.tolerance = m.tolerance(m.standing(m.centre))
		if m.step.Conflict == nil && m.step.Gain > m.slight() {
			m.try(probing, message.Evaluate)
			return status.Ending{}
		}
		if m.step.Solved || m.step.Conflict != nil || unsolved == mostUnsolved {
			if unseen := m.unseen(); m.composer.Widen(m.within(1), unseen, unseen/m.tol) {
				return m.goOnFrom(m.centre, noProgress)
			}
			m.claim.defied = m.claim.defied || unsolved == mostUnsolved
			return m.bracketAxes()
		}
		m.claim.reach *= closer
	}
}

func (m *Method) hearProbe(replies []message.Reply) status.Ending {
	trial := m.tried(replies)
	gained := m.standing(m.centre).Merit - m.consider(trial).Merit
	if gained > m.slight() {
		return m.goOnFrom(trial, noProgress)
	}
	// As probes shorten, a smooth function's rise fades with the square of their length, and an edge's does not.
	persists := m.claim.rise > 0 && -gained >= max(m.claim.rise*closer/2, defiance*m.slight())
	m.claim.defied = m.claim.defied || persists && m.region.Distance(m.centre.X, trial.X) <= firstWidth
	m.claim.rise = -gained
	near := true
	for j, spacing := range m.spacings() {
		near = near && (spacing == 0 || math.Abs(trial.X[j]-m.centre.X[j]) <= spacing)
	}
	m.claim.defied = m.claim.defied || near && m.step.Gain > defiance*m.slight()
	if m.claim.reach *= closer * min(m.step.Length, 1); m.claim.reach < model.Roundoff {
		m.claim.defied = true
		return m.bracketAxes()
	}
	return m.probe()
}

func (m *Method) bracketAxes() status.Ending {
	noise := slices.Repeat([]float64{m.step.Noise}, len(m.models))
	m.claim.judge.Begin(verdict.Claim{Point: m.centre.X, Gain: m.claim.tolerance, Noise: noise, Widths: m.spacings()})
	m.claim.judge.SkipGauges()
	m.claim.lowest, m.phase = m.centre, bracketingAxes
	return m.goOnBracketing()
}

// bracketMore adds the directions in which axes and slopes would both miss a way down.
func (m *Method) bracketMore() {
	m.phase = bracketingMore
	if direction, curvature := m.composer.Softest(m.within(1)); direction != nil {
		width := firstWidth
		if foreseen := math.Sqrt(2 * verdict.Signal(m.claim.tolerance, m.step.Noise, false) / curvature); foreseen < width || m.noisy() && foreseen > 0 {
			width = foreseen
		}
		m.claim.judge.Bracket(direction, width, nil)
	}
	flat := m.claim.judge.Findings().Flat
	if len(flat) < 2 {
		return
	}
	// A product changes its sign with any one factor, so a second direction turns one round.
	direction := make([]float64, len(m.centre.X))
	for k, j := range flat {
		x := m.centre.X[j]
		direction[j] = math.Copysign(m.region.Scale(j, x)*(1+math.Mod(float64(k+1)*math.Phi, 1))/2, m.region.Upper[j]-x-min(x-m.region.Lower[j], math.MaxFloat64))
	}
	m.claim.judge.Glance(direction, nil, -acrossFlat, acrossFlat)
	direction[flat[0]] = -direction[flat[0]]
	m.claim.judge.Glance(direction, nil, acrossFlat)
}

// goOnBracketing sets the judge's next round, or acts on its ruling.
func (m *Method) goOnBracketing() status.Ending {
	c := &m.claim
	_, _, refuted := c.judge.Lowest()
	if !c.judge.Busy() && !refuted && m.phase == bracketingAxes {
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
	if m.watch.confirmations++; m.watch.confirmations >= verdictsWanted(ending) {
		return ending
	}
	return m.goOnFrom(m.centre, ending)
}

func verdictsWanted(ending status.Ending) int {
	switch ending.Status {
	case status.Converged:
		return 1
	case status.NoiseFloor:
		return noisyVerdicts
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
		return (to.Merit - to.Objective) - (from.Merit - from.Objective)
	}
	return to.Merit - from.Merit
}

// goOnFrom follows a verdict that has not ended the run, unless there have been too many. The
// radii are as long as the way to the new centre.
func (m *Method) goOnFrom(p Point, otherwise status.Ending) status.Ending {
	if !m.watch.setback() {
		return otherwise
	}
	radii, spacings := m.within(1).Radius, m.spacings()
	var reach float64
	for j, scale := range radii {
		reach = max(reach, math.Abs(p.X[j]-m.centre.X[j])/scale)
	}
	if reach == 0 {
		reach = firstWidth
	}
	for j := range radii {
		radii[j] = bounded(max(radii[j]*min(reach, firstReach), math.Abs(p.X[j]-m.centre.X[j]), reopening*spacings[j]))
	}
	m.moveTo(p, radii)
	return status.Ending{}
}

func (c *claim) code(coder *codec.Codec, n int) {
	coder.Float(&c.tolerance)
	coder.Float(&c.reach)
	coder.Bool(&c.defied)
	coder.Float(&c.rise)
	c.judge.Code(coder)
	codec.Length(coder, &c.places, 1)
	for k := range c.places {
		place := &c.places[k]
		coder.Int(&place.Entry)
		coder.Float(&place.To)
		coder.Optional(&place.Move, n)
		coder.Require(place.Entry < n || place.Entry == curved)
	}
}
