package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/joint"
	judge "github.com/parley-opt/parley/internal/method/verdict"
)

// searchOn drops any verdict, and asks for models at the centre.
func (m *Method) searchOn() {
	m.phase, m.search.sharp, m.verdict = modelling, false, verdict{milestone: m.verdict.milestone, setbacks: m.verdict.setbacks}
}

// resume goes on from a point that has refuted a verdict.
func (m *Method) resume(p joint.Point, figures *method.Figures) {
	m.search.open(p.X, 0, resumeGaps)
	for j, x := range p.X {
		if !m.region.Lattice[j].Discrete() {
			m.search.radius[j] = resumeRadius * m.region.Scale(j, x)
		}
	}
	m.search.grow(m.centre.X, p.X, true)
	m.centre = p
	figures.OuterIterations++
	m.searchOn()
}

func (m *Method) stencil() stencil {
	s, fine := stencil{region: m.region, spacing: make([]float64, len(m.centre.X))}, m.settled.spacing(m.used(m.centre))
	for j, x := range m.centre.X {
		if !m.search.sharp {
			s.spacing[j] = m.search.spacing(j, x)
		} else if !m.region.Lattice[j].Discrete() {
			s.spacing[j] = fine * m.region.Scale(j, x)
		}
	}
	return s
}

// around returns the latest models and the trust region, as if they were at p.
func (m *Method) around(p joint.Point) *compose.Centre {
	at := &compose.Centre{X: p.X, Radius: m.search.radius}
	for i, values := range m.used(p) {
		q := m.models[i].ungated(m.gates[i])
		q.Values, q.Noise = values, m.settled.traits[i].noise
		at.Models = append(at.Models, q)
	}
	return at
}

func (m *Method) calibrate(p joint.Point) { m.margin = judge.Margin(m.composer.Calibrate(m.around(p))) }

func (m *Method) hearModels(figures *method.Figures) {
	stencil, paired := m.stencil(), make([]bool, len(m.models))
	for i := range m.models {
		paired[i] = m.search.paired(&stencil, i)
		m.models[i] = stencil.fit(&m.sheet, i, m.centre.X, paired[i], &m.models[i])
	}
	m.search.count(m.sheet.pages, paired)
	m.calibrate(m.centre)
	m.newLedger(m.centre).considerStencil(&m.sheet, &stencil, paired)
	m.plan(figures)
}

// plan solves for a step, and decides what the next round does about it.
func (m *Method) plan(figures *method.Figures) {
	s, now := &m.search, m.standing(m.centre)
	effort := searchEffort
	if s.sharp {
		effort = 1
	}
	leap := m.composer.Leap(m.around(m.centre), s.floor, effort)
	s.trial, s.gain, s.floor, s.corrections = leap.X, leap.Gain, leap.Floor, 0
	figures.Gain, figures.Distance = leap.Gain, m.region.Distance(m.centre.X, leap.X)
	m.verdict.cutShort = m.verdict.cutShort || s.sharp && !leap.Complete

	patient := s.idle < patience
	leaps := !m.region.Lattice.Agree(leap.X, m.centre.X) && leap.Gain > m.margin
	slides := m.mixed && !s.sharp && s.still < mostStill && leap.Gain > m.margin+fadedGain*m.size(now.Objective)
	passedOver := !m.region.Lattice.Agree(m.record.X, m.centre.X) && m.standing(m.record).Merit < m.standing(m.centre).Merit-m.margin
	switch {
	case patient && (leaps || slides):
		m.phase = trying
	case s.sharp:
		m.beginPoll()
	case patient && passedOver:
		idle := s.idle
		m.resume(m.record, figures)
		s.idle = idle + 1
	case patient && s.refine(m.centre.X):
		m.phase = modelling
	case m.mixed:
		m.beginLeg(m.centre, settling)
	default:
		m.centre = m.record
		m.beginVerdict()
	}
}

// hearTrial accepts a step if the real merit falls. One that moves discrete variables and
// fails may only have misplaced the continuous ones, so those are first solved again.
func (m *Method) hearTrial(figures *method.Figures) {
	s, trial, record := &m.search, m.sheet.point(m.search.trial), m.standing(m.record)
	now, then := m.standing(m.centre), m.consider(trial)
	gained, leaps := now.Merit-then.Merit, !m.region.Lattice.Agree(trial.X, m.centre.X)
	figures.Ratio = max(gained/s.gain, -math.MaxFloat32)
	if s.idle++; m.beats(then, record) {
		s.idle = 0
	}
	if s.still++; leaps {
		s.still = 0
	}
	switch {
	case s.sharp && m.beats(then, now):
		m.beginPoll()
	case !s.sharp && gained > m.margin:
		if math.Abs(figures.Ratio-1) > closeRatio {
			m.blame(trial, 1-figures.Ratio)
		}
		if s.grow(m.centre.X, trial.X, figures.Ratio >= goodRatio) {
			s.still = 0
		}
		m.centre, m.phase = trial, modelling
		figures.OuterIterations++
	case m.mixed && leaps && !failed(then) && s.corrections < mostCorrections:
		m.phase = correcting
	default:
		if s.sharp && m.mixed && gained > m.margin { // only a leg can tell whether it can be made feasible
			m.verdict.rivals = append(m.verdict.rivals, visit{from: trial.X, to: trial.X})
		}
		m.reject(trial, figures)
	}
}

func (m *Method) hearCorrection() {
	s := &m.search
	if o := m.scout().look(s.trial, true, s.radius); o.then.Merit < m.standing(m.centre).Merit-m.margin && !slices.Equal(o.to, s.trial) {
		s.trial, s.corrections, m.phase = o.to, s.corrections+1, trying
		return
	}
	// The trial's values are asked for again, at no cost, to share out the blame.
	s.corrections, s.idle, m.phase = mostCorrections, max(s.idle-1, 0), trying
}

func (m *Method) reject(trial joint.Point, figures *method.Figures) {
	m.search.shrink(m.centre.X, m.blame(trial, 1))
	if m.phase = modelling; m.search.sharp { // the stencil stays as it is
		m.plan(figures)
	}
}

// blame marks the blocks whose models erred most at the trial, in the given sign, and returns their entries. Those
// that no block takes are among them, and all are if no model erred.
func (m *Method) blame(trial joint.Point, sign float64) (entries []bool) {
	errors := m.composer.Blame(m.around(m.centre), trial.X, m.used(trial))
	floats.Scale(math.Copysign(1, sign), errors)
	worst := slices.Max(errors)
	for _, blocks := range m.blocksOf {
		entries = append(entries, len(blocks) == 0 || !(worst > 0))
	}
	for i, e := range errors {
		if e > 0 && e >= fairBlame*worst {
			m.search.accounts[i].blamed = true
			for _, j := range m.region.Blocks[i].Entries {
				entries[j] = true
			}
		}
	}
	return entries
}
