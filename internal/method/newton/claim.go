package newton

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// claim says that no step gains more than the tolerance. The agents first inspect their
// blocks, which may change the plan; then the judge takes over.
func (m *newton) claim(tolerance float64) status.Ending {
	// Agents may have evaluated at the widths of their inspection, so those stay unless it found noise.
	if inspected := slices.ContainsFunc(m.blocks, func(b blockState) bool { return b.task == message.Inspect }); !inspected || m.noisy() || m.rough() {
		m.suggestWidths(tolerance)
	}
	if m.ask(message.Inspect, func(i int) bool { return !m.models[i].Inspected }) {
		m.watch.noteInspection()
		for i := range m.blocks {
			m.blocks[i].share = tolerance
		}
		return status.Ending{}
	}
	noise := make([]float64, len(m.models))
	for i := range noise {
		noise[i] = m.models[i].Noise
	}
	m.judge.Begin(verdict.Claim{Point: m.x, Gain: tolerance, Noise: noise, Walls: m.walls(), Rough: m.rough(), Widths: m.widths})
	m.ask(message.Bracket, func(int) bool { return true })
	m.phase = bracketingAxes
	return m.goOnBracketing()
}

// suggestWidths places each variable's bracket where the models foresee a clear rise.
func (m *newton) suggestWidths(tolerance float64) {
	m.widths = make([]float64, len(m.x))
	noise, steepest := make([]float64, len(m.x)), make([]float64, len(m.x))
	for i, block := range m.region.Blocks {
		for _, j := range block.Entries {
			if noise[j] = math.Hypot(noise[j], m.models[i].Noise); m.models[i].Nonsmooth {
				steepest[j] = m.stepper.pull[j]
			}
		}
	}
	noisy := m.noisy()
	for j, x := range m.x {
		signal, scale := verdict.Signal(tolerance, noise[j], false), m.region.Scale(j, x)
		reaching := func(rise float64) float64 { return math.Sqrt(2 * rise / m.stepper.curvature[j]) }
		width := min(max(min(reaching(signal), exactWidth*scale), reaching(verdict.Signal(tolerance, noise[j], true))), firstWidth*scale)
		if noisy {
			width = min(reaching(signal), scale*noisyWidth)
		}
		if slope := math.Abs(m.stepper.problem.Q[j]); min(x-m.region.Lower[j], m.region.Upper[j]-x) < width && slope > 0 && len(m.region.Rows) == 0 {
			width = min(width, max(signal/slope, cornerWidth*scale))
		}
		if steepest[j] > 0 {
			width = min(width, max(signal/steepest[j], kinkWidth*scale))
		}
		if m.widths[j] = leastWidth * scale; width > 0 {
			m.widths[j] = max(width, leastWidth*math.Abs(x))
		}
	}
}

// verdictsWanted returns how many verdicts in a row an ending needs. One is enough if the
// models came to rest by themselves. Otherwise they first get another try, on the brackets' samples.
func (m *newton) verdictsWanted(ending status.Ending) int {
	switch {
	case ending.Status == status.NoiseFloor:
		return method.NoisyVerdicts
	case ending.Status == status.Converged && m.atRest:
		return 1
	case ending == unconfirmed:
		return method.MostSetbacks
	default:
		return 2
	}
}

func (m *newton) walls() [][]model.Surface {
	walls := make([][]model.Surface, len(m.models))
	for i := range walls {
		walls[i] = m.models[i].Walls
	}
	return walls
}

func (m *newton) hearBrackets(replies []message.Reply) status.Ending {
	var advice model.Advice
	for i := range m.blocks {
		if advice.Clear(); !m.judge.Ask(i, &advice) {
			continue
		}
		if replies[i].Outcome == message.Failed {
			return m.failure(i, replies[i].Failure)
		}
		if replies[i].Failure != "" {
			m.failed, m.cause = i, replies[i].Failure
		}
		m.blocks[i].value, m.blocks[i].real = replies[i].Value, replies[i].Report.Real
	}
	m.judge.Hear(func(i int) []float64 { return replies[i].Report.Rises })
	return m.goOnBracketing()
}

// goOnBracketing sets the judge's next round, or acts on its ruling.
func (m *newton) goOnBracketing() status.Ending {
	lowest, gain, refuted := m.judge.Lowest()
	if lowest != nil {
		m.record.ConsiderSum(lowest, m.objective()-gain)
	}
	if !m.judge.Busy() && !refuted && m.phase == bracketingAxes {
		m.phase = bracketingMore
		m.suggestDirections()
	}
	if m.judge.Busy() {
		return status.Ending{}
	}
	defer m.judge.Dismiss()
	ending := noProgress
	if !refuted {
		ending, lowest = m.ending(m.judge.Findings()), m.x
		if m.rough() && !m.atRest && ending.Status == status.Converged {
			ending = unconfirmed
		}
		if m.watch.Confirmations++; m.watch.Confirmations >= m.verdictsWanted(ending) {
			return ending
		}
	}
	if !m.watch.setback() {
		return ending
	}
	m.watch.visit(lowest)
	m.moveTo(lowest, m.judge.Radii(gain))
	return status.Ending{}
}
