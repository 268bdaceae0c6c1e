// Package joint is the default method for blocks that formulas join: a trust-region method on
// the merit that compose makes of the outputs' models. Every centre has real values.
//
// A step is planned here, accepted or rejected in trial.go, and put to the verdict in
// claim.go, which probes measured slopes, and then in brackets.go.
package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// phase says what the round under way asks of the agents.
type phase uint8

const (
	modelling      phase = iota // their models at the centre
	trying                      // their outputs at the step
	inspecting                  // measured slopes at the centre
	probing                     // their outputs at a step on those
	bracketingAxes              // their outputs along each variable
	bracketingMore              // and along further curves
	phases
)

// Method is the method.Policy of one start. It also keeps that start's record.
type Method struct {
	position
	phase phase
	// shown is the latest point that the hub has evaluated itself.
	shown Point
	// tasks are this round's, and misfits as in model.Advice. Radii, unless empty, replace the trust regions.
	tasks          []message.Task
	misfits, radii []float64
	claim          claim
}

var _ method.Policy = (*Method)(nil)

// New returns the method of a problem that has a Joint.
func New(region *region.Region, tol float64) *Method {
	blocks := len(region.Blocks)
	return &Method{
		position: position{ledger: ledger{region: region, composer: compose.New(region)}, tol: tol, models: make(models, blocks)},
		claim:    claim{judge: verdict.NewJudge(region)}, tasks: make([]message.Task, blocks), misfits: make([]float64, blocks),
	}
}

// Begin starts from the point that Show was last given.
func (m *Method) Begin(_, _ []float64) {
	m.moveTo(m.shown, nil)
	m.watch.begin(m.centre, m.standing(m.centre).Objective)
}

// Update takes a round's replies.
func (m *Method) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	if i := m.failedBlock(replies); i >= 0 {
		return m.failure(i, replies[i].Failure)
	}
	switch m.phase {
	case trying:
		m.judgeTrial(replies, figures)
		return status.Ending{}
	case inspecting:
		m.takeModels(replies)
		return m.probe()
	case probing:
		return m.hearProbe(replies)
	case bracketingAxes, bracketingMore:
		return m.hearBrackets(replies)
	default:
		return m.plan(m.takeModels(replies), figures)
	}
}

// failedBlock returns one that could not do more than a trial, or −1.
func (m *Method) failedBlock(replies []message.Reply) int {
	for i, task := range m.tasks {
		if task.WantsModel() && replies[i].Outcome == message.Failed {
			return i
		}
	}
	return -1
}

// takeModels returns the whole points that the agents offer.
func (m *Method) takeModels(replies []message.Reply) (offers []Point) {
	m.radii, m.centre.Outputs = nil, slices.Clone(m.centre.Outputs)
	for i, task := range m.tasks {
		if task != message.Idle {
			m.models[i].Set(&replies[i].Report.Outputs.Model)
			m.centre.Outputs[i] = m.row(replies, i, 0)
		}
	}
	for i, block := range m.region.Blocks {
		n, points := len(block.Entries), replies[i].Report.Outputs.Offers
		for k := 0; m.tasks[i] != message.Idle && k*n < len(points); k++ {
			offer, usable := Point{slices.Clone(m.centre.X), slices.Clone(m.centre.Outputs)}, true
			offer.Outputs[i] = m.row(replies, i, 1+k)
			for a, j := range block.Entries {
				offer.X[j] = points[k*n+a]
				usable = usable && m.region.Private[j] && m.region.Inside(j, offer.X[j]) == offer.X[j]
			}
			if usable && m.region.AsFeasible(offer.X, m.centre.X) {
				offers = append(offers, offer)
			}
		}
	}
	return offers
}

// plan solves for a step, and decides what the next round does about it.
func (m *Method) plan(offers []Point, figures *method.Figures) status.Ending {
	at := m.trustRegion()
	m.step = m.composer.Step(at)
	now := m.consider(m.centre)
	m.report(figures, at, now)
	best, merit := m.centre, now.Merit
	for _, offer := range offers {
		if offered := m.consider(offer).Merit; offered < merit && m.gained(offer) > 0 {
			best, merit = offer, offered
		}
	}

	gain, tolerance := m.step.Gain, m.tolerance(now)
	passedOver := now.Merit-merit > max(m.margin(), tolerance, worthMoving*gain)
	spent := !(gain > method.Negligible(tolerance, m.step.Noise)) || gain <= tolerance && (figures.Distance <= m.tol || figures.Ratio < method.PoorRatio)
	stuck := m.stuck(now, tolerance)
	switch {
	case passedOver:
		m.moveTo(best, nil)
	case spent || stuck || m.step.Conflict != nil:
		m.inspect(tolerance)
	default:
		m.try(trying, message.Try)
	}
	return status.Ending{}
}

// moveTo makes p the centre with no trial.
func (m *Method) moveTo(p Point, radii []float64) {
	m.centre, m.radii = p, radii
	m.askAll(modelling, message.Centre)
	clear(m.misfits)
}

func (m *Method) askAll(next phase, task message.Task) {
	m.phase = next
	for i := range m.tasks {
		m.tasks[i] = task
	}
}

// Terms sets a block's task.
func (m *Method) Terms(block int, terms *message.Terms) {
	b, advice := &m.region.Blocks[block], &terms.Advice
	if terms.Task = m.tasks[block]; terms.Task == message.Idle {
		return
	}
	terms.Point = b.Gather(terms.Point, m.centre.X)
	switch terms.Task {
	case message.Try, message.Evaluate:
		terms.Point = b.Gather(terms.Point, m.step.X)
	case message.Bracket:
		m.claim.ask(b, m.centre.X, advice)
	case message.Inspect:
		advice.Share = m.claim.tolerance
		m.advise(block, advice)
	default:
		advice.Share, advice.Misfit = bounded(m.step.Gain), m.misfits[block]
		if m.advise(block, advice); len(m.radii) > 0 {
			advice.Widths = b.Gather(advice.Widths, m.radii)
		}
	}
}

// bounded returns a number that a message can carry, and that squares without overflow.
func bounded(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return min(max(v, -vast), vast)
}

// Code saves the method, or restores it into one that New has just made.
func (m *Method) Code(c *codec.Codec) {
	codec.Integer(c, &m.phase)
	for _, p := range [...]*Point{&m.centre, &m.record, &m.shown, &m.watch.milestone, &m.watch.trap, &m.claim.lowest} {
		p.code(c, m.region)
	}
	c.Fixed(m.misfits)
	c.Optional(&m.radii, len(m.region.Start))
	for i, block := range m.region.Blocks {
		codec.Integer(c, &m.tasks[i])
		m.models[i].Code(c)
		c.Require(m.phase == modelling && m.tasks[i] != message.Idle || m.models[i].Valid(len(block.Used), len(block.Entries)) || len(m.centre.X) == 0)
	}
	c.Require(m.phase < phases)
	m.composer.Code(c)
	m.composer.CodeStep(c, &m.step)
	m.watch.code(c)
	m.claim.code(c, len(m.region.Start))
}
