// Package mixed is the default method for problems with integer or catalogue variables.
//
// A search (search.go) takes trust-region steps on the lattice, on models that the hub fits to
// stencils of real values. Where it comes to rest, a leg (leg.go) holds the discrete variables, and
// leaves the others to the method for continuous problems, with its verdict. The neighbours are
// then evaluated (poll.go), and solved again in their continuous variables (visit.go).
package mixed

import (
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// phase says what the round under way asks of the agents.
type phase uint8

const (
	modelling   phase = iota // the stencil at the centre
	trying                   // the step's end
	correcting               // the stencil of the continuous variables there
	solving                  // what a leg's method asks
	landing                  // the point at which a leg has ended
	polling                  // neighbours, with the continuous variables as they are
	visiting                 // the stencils of neighbours that are being solved
	challenging              // a neighbour that may be better
	phases
)

// Method is the method.Policy of one start. For a problem with a Joint it also does what joint.Method adds to that.
type Method struct {
	*book
	tol float64

	phase phase
	// shown is the latest point that the hub has evaluated itself.
	shown, centre joint.Point
	models        []quadratic
	search        search
	leg           leg
	// settled is what the leg found that ended at the centre.
	settled settlement
	verdict verdict
	// sheet has this round's questions, which follow from all the above.
	sheet sheet
}

var _ method.Policy = (*Method)(nil)

// New returns the method of a problem that has a lattice. It keeps the hub's record of a plain problem up to date.
func New(problem *region.Region, record *method.Record, tol float64) *Method {
	blocks := len(problem.Blocks)
	return &Method{
		book: newBook(problem, record), tol: tol, models: make([]quadratic, blocks), search: newSearch(problem),
		settled: settlement{traits: make([]trait, blocks)},
	}
}

// Begin starts the search from x, where a problem with a Joint must have been shown.
func (m *Method) Begin(x, values []float64) {
	if m.plain() {
		m.Show(joint.Point{X: slices.Clone(x), Outputs: slices.Collect(slices.Chunk(slices.Clone(values), 1))})
	}
	if len(m.centre.X) == 0 {
		m.first = m.standing(m.shown).Objective + max(m.first, m.hubRecord.Fall)
	}
	m.leg.method, m.centre = nil, m.shown
	m.search.open(m.centre.X, firstRadius, firstGaps)
	m.searchOn()
	m.prepare()
}

// Inherit tells a method that has not begun how far the objective had fallen on the way to its start.
func (m *Method) Inherit(fall float64) { m.first = fall }

// Terms sets a block's task.
func (m *Method) Terms(block int, terms *message.Terms) {
	if m.phase == solving {
		m.leg.terms(block, terms, m.region)
		return
	}
	m.sheet.terms(block, terms)
}

// Update takes a round's replies. It goes on through any rounds that would ask nothing.
func (m *Method) Update(replies []message.Reply, figures *method.Figures) (ending status.Ending) {
	m.sheet.hear(replies)
	for {
		ending = m.hear(replies, figures)
		if m.prepare(); m.phase == solving {
			return ending
		}
		if now := m.standing(m.centre); ending.Ends() || !m.sheet.blank() {
			figures.Objective, figures.Violation = now.Objective, max(now.Excess, m.region.Violation(m.centre.X))
			return ending
		}
	}
}

func (m *Method) hear(replies []message.Reply, figures *method.Figures) status.Ending {
	switch m.phase {
	case modelling:
		m.hearModels(figures)
	case trying:
		m.hearTrial(figures)
	case correcting:
		m.hearCorrection()
	case solving:
		m.hearLeg(replies, figures)
	case landing:
		return m.land(figures)
	case polling:
		return m.hearPoll(figures)
	case visiting:
		return m.hearVisits(figures)
	default:
		return m.hearChallenge(figures)
	}
	return status.Ending{}
}

// prepare writes down the points that the phase needs.
func (m *Method) prepare() {
	m.sheet = newSheet(m.region, m.centre)
	switch m.phase {
	case modelling:
		stencil := m.stencil()
		for i := range m.region.Blocks {
			stencil.ask(&m.sheet, i, m.centre.X, m.search.paired(&stencil, i))
		}
	case trying:
		m.sheet.askAll(m.search.trial)
	case correcting:
		m.scout().ask(m.search.trial, true)
	case solving:
	case landing:
		m.sheet.askAll(m.leg.end)
	case polling:
		m.newLedger(m.centre).ask(&m.sheet, m.verdict.changes)
	case visiting:
		scout := m.scout()
		for _, v := range m.verdict.visits {
			scout.ask(v.to, v.passes > 0)
		}
	default:
		m.sheet.askAll(m.verdict.rivals[0].from)
		m.sheet.askAll(m.verdict.rivals[0].to)
	}
}

// Point returns x̄, which keeps to the lattice, the bounds and the rows.
func (m *Method) Point() []float64 {
	if m.phase == solving {
		return m.leg.method.Point()
	}
	return m.centre.X
}

// Multipliers returns the duals with the discrete variables held, once a leg has found them at x̄.
func (m *Method) Multipliers() []float64 {
	if m.search.sharp && m.phase != solving {
		return m.settled.multipliers
	}
	return nil
}

// Show takes a point that the hub has evaluated, and reports whether the formulas have values there.
func (m *Method) Show(p joint.Point) bool {
	if failed(m.consider(p)) {
		return false
	}
	m.shown = p
	return true
}

// Feasible reports whether the constraints hold at x̄.
func (m *Method) Feasible() bool {
	if inner := m.jointLeg(); inner != nil {
		return inner.Feasible()
	}
	return m.standing(m.centre).Feasible()
}

// Result returns the point at which to end: x̄ if that is confirmed, and otherwise the best so far.
func (m *Method) Result(confirmed bool) joint.Point {
	p := m.centre
	if inner := m.jointLeg(); inner != nil {
		p = inner.Result(confirmed)
	}
	if !confirmed && m.beats(m.standing(m.record), m.standing(p)) {
		return m.record
	}
	return p
}

// Describe returns what holds at a point with real values.
func (m *Method) Describe(p joint.Point) joint.Description {
	d := m.describe(p)
	if d.Scatters = m.settled.scatters; m.jointLeg() != nil {
		d.Scatters = m.jointLeg().Describe(p).Scatters
	}
	if d.Fit != nil && m.search.sharp && slices.Equal(p.X, m.centre.X) {
		d.Fit.Uncertainty = m.settled.uncertainty
	}
	return d
}

// Code saves the method, or restores it into one that New has just made.
func (m *Method) Code(c *codec.Codec) {
	codec.Integer(c, &m.phase)
	m.codeRecord(c)
	m.codePoint(c, &m.shown)
	m.codePoint(c, &m.centre)
	for i := range m.models {
		m.models[i].code(c, &m.region.Blocks[i], m.phase == modelling)
	}
	m.search.code(c)
	m.leg.code(c, m.book, m.tol)
	m.settled.code(c, m.region)
	m.verdict.code(c, m.book)
	c.Require(m.consistent())
	if c.Reading() && c.Err() == nil && len(m.centre.X) > 0 {
		m.prepare()
	}
}

// consistent reports whether the phase has what it works on.
func (m *Method) consistent() bool {
	switch begun := len(m.centre.X) > 0 && len(m.record.X) > 0; m.phase {
	case modelling:
		return begun || len(m.centre.X) == 0
	case trying, correcting:
		return begun && len(m.search.trial) > 0
	case solving:
		return begun && m.leg.method != nil
	case landing:
		return begun && m.leg.method != nil && len(m.leg.end) > 0
	case challenging:
		return begun && len(m.verdict.rivals) > 0
	default:
		return begun && m.phase < phases
	}
}
