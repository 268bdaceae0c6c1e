// Package newton is the default method: a trust-region method on the sum of the agents'
// models. Its agents solve no subproblem, and it holds no z, y, λ or β.
//
// A step is planned here, solved in step.go, accepted or rejected in trial.go, and put to
// the verdict in claim.go.
package newton

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// phase says what the round under way asks of the agents.
type phase uint8

const (
	modelling      phase = iota // their models at x
	trying                      // their change from x to the trial
	bracketingAxes              // real values along each variable
	bracketingMore              // real values along further directions
	phases
)

type newton struct {
	region  *region.Region
	record  *method.Record
	stepper *stepper
	judge   *verdict.Judge
	watch   watch

	phase phase
	x     []float64
	// trial is x plus the stepper's step, and should lower the objective by predicted.
	trial     []float64
	predicted float64
	blocks    []blockState
	models    []model.Local
	// widths are the spacings of a coming verdict, or the radii that follow one.
	widths    []float64
	reopening bool
	// atRest says that the latest step gained too little although no radius held it back.
	atRest bool
	// cause is that of the latest point that failed in a bracket, in the block failed.
	failed int
	cause  string

	values []float64
}

// blockState is the hub's note of one block.
type blockState struct {
	task message.Task
	// value is the block's at x. Unless it is real, it is its model's.
	value float64
	real  bool
	// share and misfit are as in model.Advice.
	share, misfit float64
}

// New returns the default method, which keeps the record up to date.
func New(region *region.Region, record *method.Record, tol float64) method.Policy {
	n, blocks := len(region.Unit), len(region.Blocks)
	return &newton{
		region: region, record: record, stepper: newStepper(region), judge: verdict.NewJudge(region), watch: newWatch(region, tol),
		x: make([]float64, n), trial: make([]float64, n),
		blocks: make([]blockState, blocks), models: make([]model.Local, blocks), values: make([]float64, blocks),
	}
}

func (m *newton) Begin(x, values []float64) {
	copy(m.x, x)
	for i, value := range values {
		m.blocks[i] = blockState{task: message.Centre, value: value, real: true}
	}
	m.phase = modelling
	m.watch.begin(x, m.objective(), m.record.Fall)
}

func (m *newton) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	switch m.phase {
	case trying:
		m.judgeTrial(replies, figures)
		return status.Ending{}
	case bracketingAxes, bracketingMore:
		return m.hearBrackets(replies)
	default:
		if failure := m.takeModels(replies); failure.Ends() {
			return failure
		}
		return m.plan(figures)
	}
}

// plan solves for a step, and decides what the next round does about it.
func (m *newton) plan(figures *method.Figures) status.Ending {
	objective, noise := m.objective(), m.noise()
	step := m.stepper.solve(m.x, m.models)
	m.report(figures, step)

	tolerance := m.tolerance()
	passedOver := m.record.Objective < objective-max(verdict.Margin(noise), tolerance, worthReturning*step.gain) && !slices.Equal(m.record.Point, m.x)
	spent := step.gain <= method.Negligible(tolerance, noise) || step.gain <= tolerance && (figures.Distance <= m.watch.tol || m.rough() || figures.Ratio < method.PoorRatio)
	m.atRest = spent && (!step.held || m.rough() && step.gain <= step.doubt)
	stuck := m.watch.stuck(objective, tolerance, noise, m.patience())
	clouded := step.doubt > step.gain/2
	switch {
	case m.watch.dithering():
		return noProgress
	case passedOver:
		m.moveTo(m.record.Point, nil)
	case (spent || stuck) && m.ask(message.Sharpen, func(i int) bool {
		return !m.models[i].Sharp && (m.models[i].Inspected || m.models[i].Nonsmooth || len(m.models[i].Walls) > 0)
	}):
	case clouded && !spent && m.ask(message.Sharpen, func(i int) bool { return m.clouds(i, step) }):
	case !spent && !stuck:
		m.try(step.gain)
	default:
		return m.claim(tolerance)
	}
	return status.Ending{}
}

func (m *newton) takeModels(replies []message.Reply) status.Ending {
	m.reopening = false
	for i := range m.blocks {
		switch state, reply := &m.blocks[i], &replies[i]; {
		case state.task == message.Idle:
		case reply.Outcome == message.Failed:
			return m.failure(i, reply.Failure)
		default:
			m.models[i].Set(&reply.Report.Model)
			state.value, state.real = reply.Value, reply.Report.Real
		}
	}
	allReal := true
	for i, state := range m.blocks {
		m.values[i], allReal = state.value, allReal && state.real
	}
	if allReal {
		m.record.Consider(m.x, m.values)
	}
	return status.Ending{}
}

// clouds reports whether the error in a block's slope could explain more than its part of
// the step's gain, and could be lowered. Beside a wall, that would cost a new wall too.
func (m *newton) clouds(i int, step outlook) bool {
	return !m.models[i].Sharp && len(m.models[i].Walls) == 0 && m.models[i].Doubt(m.stepper.part(i)) > step.gain/4/float64(len(m.blocks))
}

// moveTo makes x the centre with no trial. Radii, unless nil, replace the trust regions.
func (m *newton) moveTo(x, radii []float64) {
	for i := range m.blocks {
		m.blocks[i].task, m.blocks[i].share, m.blocks[i].misfit = message.Centre, 0, 0
	}
	copy(m.x, x)
	m.phase, m.widths, m.reopening = modelling, radii, radii != nil
}

// ask sets a task for the chosen blocks, and reports whether there are any.
func (m *newton) ask(task message.Task, chosen func(block int) bool) (asked bool) {
	for i := range m.blocks {
		m.blocks[i].task = message.Idle
		if chosen(i) {
			m.blocks[i].task, asked = task, true
		}
	}
	return asked
}

func (m *newton) Terms(block int, terms *message.Terms) {
	state, b, advice := &m.blocks[block], &m.region.Blocks[block], &terms.Advice
	if terms.Task = state.task; state.task == message.Idle {
		return
	}
	terms.Point, advice.Share, advice.Misfit = b.Gather(terms.Point, m.x), state.share, state.misfit
	switch state.task {
	case message.Try:
		terms.Point = b.Gather(terms.Point, m.trial)
		if state.share >= m.predicted*mainShare { // no step rests on a guess alone
			advice.Share = 0
		}
	case message.Bracket:
		if !m.judge.Ask(block, advice) {
			terms.Task = message.Idle
		}
	case message.Centre, message.Inspect:
		m.stepper.advise(block, &m.models[block], advice)
		if m.reopening || state.task == message.Inspect {
			advice.Widths = b.Gather(advice.Widths, m.widths)
		}
	default:
	}
}

func (m *newton) Point() []float64 { return m.x }

func (m *newton) Multipliers() []float64 { return m.stepper.multipliers() }

func (m *newton) objective() float64 {
	var sum float64
	for i := range m.blocks {
		sum += m.blocks[i].value
	}
	return sum + m.region.Regularizer(m.x)
}

// tolerance returns the gain that no longer matters. An objective that has never left 0 has
// no size but that of its forces.
func (m *newton) tolerance() float64 {
	objective := m.objective()
	if objective != 0 || m.watch.first != 0 {
		return m.watch.tolerance(objective, m.rough())
	}
	var size float64
	for j, x := range m.x {
		scale := m.region.Scale(j, x)
		size = max(size, (m.stepper.pull[j]+m.stepper.curvature[j]*scale)*scale)
	}
	return min(size, 1) * m.watch.tol * m.watch.tol
}

// noise returns the measured deviation of the objective.
func (m *newton) noise() float64 {
	var variance float64
	for i := range m.models {
		variance += m.models[i].Noise * m.models[i].Noise
	}
	return math.Sqrt(min(variance, math.MaxFloat64))
}

// rough reports whether some block has kinks or edges.
func (m *newton) rough() bool {
	for i := range m.models {
		if m.models[i].Nonsmooth || len(m.models[i].Walls) > 0 {
			return true
		}
	}
	return false
}

// patience returns how many trials may pass with no progress.
func (m *newton) patience() int {
	trials := 0
	for i := range m.models {
		trials = max(trials, method.IdleTrials(len(m.models[i].Slope), m.models[i].Company))
	}
	return trials
}

func (m *newton) report(figures *method.Figures, step outlook) {
	figures.Objective, figures.Gain, figures.Violation = m.objective(), step.gain, m.region.Violation(m.x)
	figures.Distance, figures.Radius = m.stepper.distance(m.x), 1
	for j, radius := range m.stepper.radius {
		figures.Radius = min(figures.Radius, radius/m.region.Scale(j, m.x[j]))
	}
}

func (m *newton) Code(c *codec.Codec) {
	codec.Integer(c, &m.phase)
	c.Fixed(m.x, m.trial)
	c.Float(&m.predicted)
	c.Optional(&m.widths, len(m.x))
	c.Bool(&m.reopening)
	c.Bool(&m.atRest)
	c.Int(&m.failed)
	codec.Text(c, &m.cause)
	for i := range m.blocks {
		state := &m.blocks[i]
		codec.Integer(c, &state.task)
		c.Float(&state.value)
		c.Bool(&state.real)
		c.Float(&state.share)
		c.Float(&state.misfit)
		m.models[i].Code(c)
		c.Require(len(m.models[i].Slope) == 0 || m.models[i].Valid(len(m.region.Blocks[i].Entries)))
	}
	c.Require(m.phase < phases && m.failed < len(m.blocks))
	m.stepper.code(c)
	m.judge.Code(c)
	m.watch.code(c)
}
