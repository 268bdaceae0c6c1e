package newton

import (
	"math"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// try sends the trial to the blocks that it moves. Half of the predicted decrease is
// shared out evenly, and half by how much the step bends each block.
func (m *newton) try(gain float64) {
	m.phase, m.predicted = trying, gain
	for j, d := range m.stepper.step {
		m.trial[j] = m.region.Move(j, m.x[j], d)
	}
	var bending float64
	for i := range m.blocks {
		m.blocks[i].share = math.Abs(model.Energy(m.models[i].Metric(), m.stepper.part(i)))
		bending += m.blocks[i].share
	}
	for i, block := range m.region.Blocks {
		state := &m.blocks[i]
		if bending > 0 {
			state.share /= bending
		}
		state.share = gain * (state.share + 1/float64(len(m.blocks))) / 2
		state.task, state.misfit = message.Idle, 0
		for _, j := range block.Entries {
			if m.trial[j] != m.x[j] {
				state.task = message.Try
			}
		}
	}
}

// outcome is what the blocks report of a trial.
type outcome struct {
	// shortfall is how much less it gained than predicted. Values that were guessed could
	// be off by doubt, and the others have the given variance.
	shortfall, doubt, variance float64
	failed, real               bool
}

// judgeTrial accepts a step if the objective surely falls. Doubt counts against the step,
// and only measured noise excuses a rise.
func (m *newton) judgeTrial(replies []message.Reply, figures *method.Figures) {
	found := m.hearTrial(replies)
	gained, excuse := m.predicted-found.shortfall, verdict.Margin(math.Sqrt(found.variance))*method.ExcusedMargin
	accepted := !found.failed && gained-found.doubt+excuse > 0

	if found.real && !found.failed {
		m.record.Consider(m.trial, m.values)
	}
	figures.Ratio = gained / m.predicted
	shortfall := found.shortfall / (m.predicted + excuse)
	if !accepted {
		shortfall = max(shortfall, 1)
	}
	m.blame(replies, shortfall)
	m.watch.noteTrial(m.trial, accepted, m.predicted, gained, figures.Distance)
	if accepted {
		copy(m.x, m.trial)
		figures.OuterIterations++
	}
	m.phase = modelling
}

// hearTrial adds up the replies, and leaves each block's own error as its misfit.
func (m *newton) hearTrial(replies []message.Reply) outcome {
	found := outcome{real: true}
	for i := range m.blocks {
		state, reply := &m.blocks[i], &replies[i]
		switch {
		case state.task == message.Idle:
			m.values[i], found.real = state.value, found.real && state.real
		case reply.Outcome == message.Failed:
			found.failed = true
		default:
			m.values[i], found.real = reply.Value, found.real && reply.Report.Real
			state.misfit = reply.Report.Change - m.models[i].Change(m.stepper.part(i))
			found.shortfall, found.doubt = found.shortfall+state.misfit, found.doubt+reply.Report.Doubt
			found.variance += m.models[i].Noise * m.models[i].Noise
		}
	}
	return found
}

// blame turns each block's error into its misfit, and sets the next round. The block
// that erred most bears the whole shortfall, and the others in proportion. If some
// failed, they bear it alone.
func (m *newton) blame(replies []message.Reply, shortfall float64) {
	var worst float64
	for i, state := range m.blocks {
		if worst = max(worst, state.misfit*math.Copysign(1, shortfall)); state.task != message.Idle && replies[i].Outcome == message.Failed {
			worst = math.Inf(1)
		}
	}
	for i := range m.blocks {
		state := &m.blocks[i]
		switch {
		case state.task == message.Idle:
			continue
		case replies[i].Outcome == message.Failed:
			state.misfit = method.FailedMisfit
		case worst > 0:
			state.misfit = min(max(state.misfit/worst*min(math.Abs(shortfall), math.MaxFloat32), -math.MaxFloat32), math.MaxFloat32)
		default:
			state.misfit = shortfall
		}
		state.task = message.Centre
	}
}
