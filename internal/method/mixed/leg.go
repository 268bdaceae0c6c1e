package mixed

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/joint"
	"github.com/parley-opt/parley/internal/method/newton"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// purpose is where a leg began.
type purpose uint8

const (
	settling  purpose = iota // where the search came to rest
	returning                // at the record, which an earlier leg ended above
	rivalling                // at a neighbour of the centre
	purposes
)

// leg is a run of the method for continuous problems, with the discrete variables held.
type leg struct {
	number  int
	purpose purpose
	start   joint.Point
	held    *region.Region
	method  method.Policy
	// record serves the method of a plain problem.
	record *method.Record
	end    []float64
	found  settlement
}

// settlement is what a leg has found.
type settlement struct {
	ending      status.Ending
	multipliers []float64
	uncertainty compose.Uncertainty
	traits      []trait
	scatters    []joint.Scatter
}

// trait is what an agent has found out about its block.
type trait struct {
	// noise has each used output's deviation, unless the values are exact.
	noise []float64
	// rough says that there are kinks or edges.
	rough bool
}

var failsAround = status.Stalled.Because("A block fails at or all around this point, so the continuous variables could not be solved. Check the block, or start elsewhere.")

func (l *leg) newMethod(problem *region.Region, tol float64) {
	l.held = problem.Holding(l.start.X)
	if l.record = method.NewRecord(l.held); problem.Joint == nil {
		l.method = newton.New(l.held, l.record, tol)
	} else {
		l.method = joint.New(l.held, tol)
	}
}

func (l *leg) terms(block int, terms *message.Terms, problem *region.Region) {
	terms.Leg, terms.Held = l.number, terms.Held[:0]
	for k, j := range problem.Blocks[block].Entries {
		if problem.Continuous(j) && !l.held.Continuous(j) {
			terms.Held = append(terms.Held, k)
		}
	}
	l.method.Terms(block, terms)
}

func (m *Method) beginLeg(p joint.Point, why purpose) {
	m.phase, m.leg = solving, leg{number: m.leg.number + 1, purpose: why, start: p, found: settlement{traits: make([]trait, len(p.Outputs))}}
	m.leg.newMethod(m.problem, m.tol)
	// A leg often begins at its minimum, and so has no fall of its own by which to size its tolerance.
	values, objective := slices.Concat(p.Outputs...), m.standing(p).Objective
	m.leg.record.Fall = max(math.Abs(m.first-objective), leastFall*math.Abs(objective))
	if inner := m.jointLeg(); inner != nil {
		inner.Inherit(m.leg.record.Fall)
		inner.Show(p)
	} else {
		m.leg.record.Consider(p.X, values)
	}
	m.leg.method.Begin(p.X, values)
}

// jointLeg returns the method of the leg under way, if formulas join the blocks.
func (m *Method) jointLeg() *joint.Method {
	if inner, ok := m.leg.method.(*joint.Method); ok && m.phase == solving {
		return inner
	}
	return nil
}

func (m *Method) hearLeg(replies []message.Reply, figures *method.Figures) {
	l, terms := &m.leg, make([]message.Terms, len(replies))
	for i := range terms {
		if l.method.Terms(i, &terms[i]); terms[i].Task.WantsModel() && replies[i].Outcome == message.Done {
			l.found.traits[i] = traitOf(&replies[i], m.plain())
		}
	}
	l.record.TakeOffers(terms, replies)
	ending := l.method.Update(replies, figures)
	if m.plain() {
		m.hubRecord.ConsiderSum(l.record.Point, l.record.Objective)
	}
	if !ending.Ends() {
		return
	}
	if ending == method.Rescue {
		ending = failsAround
	}
	l.found.ending, l.found.multipliers, l.end = ending, slices.Clone(l.method.Multipliers()), slices.Clone(l.method.Point())
	if inner := m.jointLeg(); inner != nil {
		p := inner.Result(ending.Status.Success())
		d := inner.Describe(p)
		l.found.scatters = d.Scatters
		if fit := d.Fit; fit != nil {
			l.found.uncertainty = fit.Uncertainty
		}
		l.end = p.X
	} else if !ending.Status.Success() {
		l.end = slices.Clone(l.record.Point)
	}
	m.phase = landing
}

func traitOf(reply *message.Reply, plain bool) (t trait) {
	findings, noise := reply.Report.Outputs.Model.Findings, reply.Report.Outputs.Model.Noise
	t.rough = len(reply.Report.Outputs.Model.Walls) > 0
	if local := &reply.Report.Model; plain {
		findings, noise, t.rough = local.Findings, []float64{local.Noise}, len(local.Walls) > 0
	}
	if t.rough = t.rough || findings.Nonsmooth || findings.Jumps; findings.Noisy {
		t.noise = slices.Clone(noise)
	}
	return t
}

// land acts on the end of a leg. A point that stands becomes the centre, and is put to a verdict.
func (m *Method) land(figures *method.Figures) status.Ending {
	l, p := &m.leg, m.sheet.point(m.leg.end)
	if failed(m.consider(p)) {
		p, l.found.ending = l.start, failsAround
	}
	if l.purpose == rivalling && !m.beats(m.standing(p), m.standing(m.centre)) {
		m.verdict.unsure = m.verdict.unsure || !l.found.ending.Status.Success() && l.found.ending.Status != status.Infeasible && m.standing(p).Feasible()
		return m.goOnVisiting(figures)
	}
	m.centre, m.settled = p, l.found
	m.calibrate(p)
	switch {
	case l.purpose != returning && m.overrules(p):
		m.searchOn()
		m.beginLeg(m.record, returning)
	case l.found.ending == failsAround && m.beats(m.standing(p), m.standing(l.start)):
		m.searchOn()
		m.beginLeg(p, l.purpose)
	default:
		m.record = p
		m.beginVerdict()
	}
	return status.Ending{}
}

// spacing returns that of the continuous variables in a verdict, in scales, where the blocks have the given outputs.
func (s *settlement) spacing(used [][]float64) float64 {
	spacing := finestSpacing
	for i, t := range s.traits {
		for o, noise := range t.noise {
			if noise > 0 {
				spacing = max(spacing, min(math.Cbrt(noise/math.Abs(used[i][o])), widestSpacing))
			}
		}
	}
	return spacing
}

func (s *settlement) rough() bool {
	return slices.ContainsFunc(s.traits, func(t trait) bool { return t.rough })
}

func (s *settlement) code(c *codec.Codec, problem *region.Region) {
	s.ending.Code(c)
	c.Floats(&s.multipliers)
	s.uncertainty.Code(c, len(problem.Start))
	c.Require(len(s.multipliers) <= len(problem.Constraints()))
	joint.CodeScatters(c, &s.scatters, len(problem.Blocks))
	if c.Reading() {
		s.traits = make([]trait, len(problem.Blocks))
	}
	for i := range s.traits {
		c.Optional(&s.traits[i].noise, len(problem.Blocks[i].Used))
		c.Bool(&s.traits[i].rough)
	}
}

func (l *leg) code(c *codec.Codec, b *book, tol float64) {
	begun := l.method != nil
	c.Int(&l.number)
	if c.Bool(&begun); !begun {
		return
	}
	codec.Integer(c, &l.purpose)
	b.codePoint(c, &l.start)
	b.codePlace(c, &l.end)
	l.found.code(c, b.region)
	if c.Require(l.purpose < purposes && len(l.start.X) > 0); c.Err() != nil {
		return
	}
	if c.Reading() {
		l.newMethod(b.problem, tol)
	}
	l.record.Code(c)
	l.method.Code(c)
}
