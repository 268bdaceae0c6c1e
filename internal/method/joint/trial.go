package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/message"
)

// try sends the step to the blocks that it moves.
func (m *Method) try(next phase, task message.Task) {
	m.askAll(next, message.Idle)
	for i, block := range m.region.Blocks {
		if slices.ContainsFunc(block.Entries, func(j int) bool { return m.step.X[j] != m.centre.X[j] }) {
			m.tasks[i] = task
		}
	}
}

// tried returns the step's end, with the outputs that the blocks have reported.
func (m *Method) tried(replies []message.Reply) Point {
	trial := Point{m.step.X, slices.Clone(m.centre.Outputs)}
	for i, task := range m.tasks {
		if task != message.Idle {
			trial.Outputs[i] = m.row(replies, i, 0)
		}
	}
	return trial
}

// gained returns the real fall in merit from the centre to a point. A relapse towards the trap gains nothing.
func (pos *position) gained(p Point) float64 {
	now, then := pos.standing(pos.centre), pos.consider(p)
	if len(pos.watch.trap.X) > 0 && then.Infeasibility > max(now.Infeasibility, relapse*pos.standing(pos.watch.trap).Infeasibility) {
		return -math.Abs(now.Merit-then.Merit) - pos.margin()
	}
	return now.Merit - then.Merit
}

// judgeTrial accepts a step if the real merit falls. Only measured noise excuses a rise.
func (m *Method) judgeTrial(replies []message.Reply, figures *method.Figures) {
	trial, excuse := m.tried(replies), 0.0
	if m.models.noisy() {
		excuse = m.margin() * method.ExcusedMargin
	}
	gained := m.gained(trial)
	accepted := gained+excuse > 0

	figures.Ratio = max(gained/m.step.Gain, -math.MaxFloat32)
	shortfall := (m.step.Gain - gained) / (m.step.Gain + excuse)
	if !accepted {
		shortfall = max(shortfall, 1)
	}
	m.blame(trial, min(max(shortfall, -1), method.FailedMisfit))
	if m.watch.Idle++; accepted {
		if gained > 0 && figures.Distance >= method.LongStep {
			m.watch.stride = gained
		}
		m.centre = trial
		figures.OuterIterations++
	}
	m.phase = modelling
}

// blame sets the misfits, and the next round. The block that erred most bears the whole shortfall,
// and the others in proportion. If some failed, they bear it alone.
func (m *Method) blame(trial Point, shortfall float64) {
	errors := []float64{shortfall}
	if len(m.tasks) != 1 {
		errors = m.composer.Blame(m.around(), trial.X, m.used(trial))
	}
	var worst float64
	for _, e := range errors {
		worst = max(worst, e*math.Copysign(1, shortfall))
	}
	for i, e := range errors {
		switch {
		case m.tasks[i] == message.Idle:
			continue
		case math.IsInf(e, 1):
			m.misfits[i] = method.FailedMisfit
		case worst > 0:
			m.misfits[i] = bounded(e / worst * math.Abs(shortfall))
		default:
			m.misfits[i] = shortfall
		}
		m.tasks[i] = message.Centre
	}
}
