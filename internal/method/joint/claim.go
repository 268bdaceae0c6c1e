package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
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

// slight returns the gain that refutes the claim.
func (m *Method) slight() float64 { return verdict.Slight(m.claim.tolerance) + m.margin() }

// unseen returns a variable's worth that probes within its scale might take for none.
func (m *Method) unseen() float64 {
	now := m.standing(m.centre).Objective
	worth := m.tol * min(math.Abs(now), math.Abs(m.watch.first-now))
	if m.models.noisy() {
		return max(worth, m.margin())
	}
	return max(worth, defiance*m.slight())
}

// probe tries the step on the measured slopes, if that promises enough to refute the claim.
func (m *Method) probe() status.Ending {
	for unsolved := 0; ; unsolved++ {
		m.stepAtFairPrice()
		m.claim.tolerance = m.tolerance(m.standing(m.centre))
		if m.step.Conflict == nil && !m.barred() && m.step.Gain > m.slight() {
			m.try(probing, message.Evaluate)
			return status.Ending{}
		}
		if m.step.Solved || m.step.Conflict != nil || m.barred() || unsolved == mostUnsolved {
			if unseen := m.unseen(); m.composer.Widen(m.within(1), unseen, unseen/m.tol) {
				return m.goOnFrom(m.centre, noProgress)
			}
			m.claim.defied = m.claim.defied || unsolved == mostUnsolved
			return m.bracketAxes()
		}
		m.claim.reach *= closer
	}
}

// stepAtFairPrice solves again while the penalty is still falling to what the step needs. Its
// rounding counts as noise, and a price left from earlier could hide all that the objective gains.
func (m *Method) stepAtFairPrice() {
	for k, before := 0, math.Inf(1); k < mostRepricings; k++ {
		m.step = m.composer.Step(m.within(m.claim.reach))
		if hidden := m.step.Gain > verdict.Slight(m.claim.tolerance) && m.step.Gain <= m.slight(); !hidden || m.step.Noise > before/2 {
			return
		}
		before = m.step.Noise
	}
}

func (m *Method) hearProbe(replies []message.Reply) status.Ending {
	trial := m.tried(replies)
	gained := m.gained(trial)
	if gained > m.slight() {
		return m.goOnFrom(trial, noProgress)
	}
	// As probes shorten, a smooth function's rise fades with the square of their length, and an edge's does not.
	persists := m.claim.rise > 0 && -gained >= max(m.claim.rise*closer/2, defiance*m.slight())
	m.claim.defied = m.claim.defied || persists && m.region.Distance(m.centre.X, trial.X) <= firstWidth
	m.claim.rise = -gained
	near := true
	for j, spacing := range m.models.spacings(m.region) {
		near = near && (spacing == 0 || math.Abs(trial.X[j]-m.centre.X[j]) <= spacing)
	}
	m.claim.defied = m.claim.defied || near && m.step.Gain > defiance*m.slight()
	if m.claim.reach *= closer * min(m.step.Length, 1); m.claim.reach < model.Roundoff {
		m.claim.defied = true
		return m.bracketAxes()
	}
	return m.probe()
}

// goOnFrom follows a verdict that has not ended the run, unless there have been too many. The
// radii are as long as the way to the new centre.
func (m *Method) goOnFrom(p Point, otherwise status.Ending) status.Ending {
	if !m.watch.Setback() {
		if m.barred() {
			return atSeam
		}
		return otherwise
	}
	if m.step.Conflict != nil && !slices.Equal(p.X, m.centre.X) {
		m.watch.trap = m.centre
	}
	radii, spacings := m.within(1).Radius, m.models.spacings(m.region)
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
