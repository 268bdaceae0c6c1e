// Package newton is the default method: a trust-region method on the sum of the agents'
// models. Its agents solve no subproblem, and it holds no z, y, λ or β.
package newton

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// auto takes a step that minimises the sum of the models, once real values bear it out.
type auto struct {
	region  *region.Region
	stepper *stepper
	watch   watch

	x []float64
	// step leads from x to trial, and should lower the objective by predicted.
	step, trial []float64
	predicted   float64
	// pending ends the run after the trial, if the trial bears it out. A firm one
	// stands unless the trial refutes it.
	pending status.Ending
	firm    bool
	blocks  []blockState
	models  []model.Local
	// curvature is the diagonal of the sum of the blocks' metrics.
	curvature []float64

	part, product, pulls []float64
}

// blockState is the hub's note of one block.
type blockState struct {
	task message.Task
	// value is the block's at x, and may be its model's.
	value float64
	// share and misfit are as in the terms.
	share, misfit float64
}

// New returns the default method.
func New(region *region.Region, tol float64) method.Policy {
	n := len(region.Unit)
	return &auto{
		region: region, stepper: newStepper(region), watch: newWatch(region, tol),
		x: make([]float64, n), step: make([]float64, n), trial: make([]float64, n),
		curvature: make([]float64, n), pulls: make([]float64, n),
		blocks: make([]blockState, len(region.Blocks)),
		models: make([]model.Local, len(region.Blocks)),
	}
}

func (a *auto) Begin(x, values []float64) {
	copy(a.x, x)
	for i, value := range values {
		a.blocks[i] = blockState{task: message.Centre, value: value}
	}
	a.watch.begin(x, a.objective())
}

func (a *auto) Point() []float64 { return a.x }

func (a *auto) Multipliers() []float64 {
	if duals := a.stepper.solution.RowDual; len(duals) >= len(a.region.Rows) {
		return duals[:len(a.region.Rows)]
	}
	return nil
}

func (a *auto) Terms(block int, terms *message.Terms) {
	state, b := &a.blocks[block], &a.region.Blocks[block]
	terms.Task, terms.Share, terms.Misfit = state.task, state.share, state.misfit
	switch state.task {
	case message.Idle:
	case message.Try:
		terms.Point = b.Gather(terms.Point, a.trial)
	case message.Centre:
		terms.Curvature = b.Gather(terms.Curvature, a.curvature)
		terms.Weights = a.stepper.weights(terms.Weights[:0], block, len(a.models[block].Cuts))
		fallthrough
	default:
		terms.Point = b.Gather(terms.Point, a.x)
	}
}

func (a *auto) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	if a.predicted > 0 {
		return a.judge(replies, figures)
	}
	for i := range a.blocks {
		switch state, reply := &a.blocks[i], &replies[i]; {
		case state.task == message.Idle:
		case reply.Outcome == message.Failed:
			return a.watch.failure(a.region.Blocks[i].Name, a.region.Blocks[i].Gather(nil, a.x), reply.Failure)
		default:
			a.models[i].Set(&reply.Model)
			state.value = reply.Value
		}
	}
	figures.Objective = a.objective()
	if v := a.watch.noteModels(); v.Ends() {
		return v
	}
	return a.plan(figures)
}

// plan solves the x̄ update, and decides what the next round does about it: mend
// the models, try the step, or nothing, if its verdict is not zero.
func (a *auto) plan(figures *method.Figures) status.Ending {
	a.sumCurvature()
	outlook, objective := a.solve(), figures.Objective
	a.residuals(figures, outlook.gain)
	figures.Distance, figures.Gain, figures.Violation, figures.Radius = outlook.distance, outlook.gain, a.region.Violation(a.x), 1
	for j, radius := range a.stepper.radius {
		figures.Radius = min(figures.Radius, radius/a.watch.scale(j, a.x[j]))
	}
	settled := a.watch.settled(outlook, objective) || a.watch.calm(outlook, objective)
	stuck, clouded := a.watch.stuck(objective, a.models), outlook.doubt > outlook.gain/2
	switch {
	case (settled || stuck || clouded) && a.ask(message.Sharpen, func(i int) bool { return a.models[i].Corrected }):
	case clouded && a.sharpen(outlook, settled):
	case !settled && !stuck && outlook.gain > outlook.doubt:
		a.try(outlook.gain)
	case a.audit():
		return a.watch.noteAudit(objective)
	default:
		return a.decide(outlook, objective, stuck)
	}
	return status.Ending{}
}

// decide acts on audited models that promise next to nothing. A verdict waits
// for one last trial, unless the step is lost in the slopes' errors.
func (a *auto) decide(outlook outlook, objective float64, stuck bool) status.Ending {
	v := a.watch.conclude(outlook, objective, stuck, a.models, a.resolved())
	if v.Status == status.Converged && objective >= a.watch.first && a.flat(objective) {
		v = FlatStart
	}
	lost := outlook.gain <= outlook.doubt
	switch {
	case !v.Ends() && (stuck || outlook.gain <= 0):
		return a.reaudit()
	case v.Ends() && outlook.gain <= 0, v.Status == status.Converged && lost && outlook.distance > a.watch.tol:
		return v
	}
	a.pending, a.firm = v, stuck || a.watch.kinks || lost
	a.try(outlook.gain)
	return status.Ending{}
}

// sharpen asks for better slopes from the blocks whose errors cloud the step,
// and reports whether there are any. If the step is settled, an audit comes
// next and measures every slope well, so only stale ones are worth asking for.
func (a *auto) sharpen(outlook outlook, settled bool) bool {
	fair := max(outlook.gain, 0) / 4 / float64(len(a.blocks))
	for _, stale := range [...]bool{true, false} {
		asked := a.ask(message.Sharpen, func(i int) bool {
			m := &a.models[i]
			return !m.Sharp && m.Fresh != stale && m.Doubt(a.partOfStep(i)) > fair
		})
		if asked || settled {
			return asked
		}
	}
	return false
}

// audit brings every model up to the standard on which a verdict may rest, and
// reports whether that needs a round.
func (a *auto) audit() bool {
	return a.ask(message.Audit, func(i int) bool { return !a.models[i].Audited }) ||
		a.ask(message.Sharpen, func(i int) bool { return !a.models[i].Sharp })
}

// reaudit follows an audit that did not get the run going again.
func (a *auto) reaudit() status.Ending {
	if v := a.watch.setback(); v.Ends() {
		return v
	}
	if !a.ask(message.Audit, func(i int) bool { return a.blocks[i].misfit > 0.1 }) {
		a.ask(message.Audit, func(int) bool { return true })
	}
	return status.Ending{}
}

// ask sets a task for the chosen blocks, and reports whether there are any.
func (a *auto) ask(task message.Task, chosen func(block int) bool) (asked bool) {
	for i := range a.blocks {
		a.blocks[i].task = message.Idle
		if chosen(i) {
			a.blocks[i].task, asked = task, true
		}
	}
	return asked
}

func (a *auto) objective() float64 {
	var sum float64
	for i := range a.blocks {
		sum += a.blocks[i].value
	}
	return sum + a.region.Regularizer(a.x)
}

func (a *auto) Code(c *codec.Codec) {
	c.Fixed(a.x, a.step, a.trial, a.curvature)
	c.Float(&a.predicted)
	a.pending.Code(c)
	c.Bool(&a.firm)
	for i := range a.blocks {
		state := &a.blocks[i]
		codec.Integer(c, &state.task)
		c.Float(&state.value)
		c.Float(&state.share)
		c.Float(&state.misfit)
		a.models[i].Code(c)
		c.Require(len(a.models[i].Slope) == 0 || a.models[i].Valid(len(a.region.Blocks[i].Entries)))
	}
	a.stepper.code(c)
	a.watch.code(c)
}

// FlatStart is the ending of a start that is stationary for want of any slope or
// curvature, as 0 is for xyz. It may be no minimum, so a second start follows.
var FlatStart = status.Converged.Because("Fresh evaluations confirm that the start is stationary. The objective is flat there, and no lower point was found nearby.")
