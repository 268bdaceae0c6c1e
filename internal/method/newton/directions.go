package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// suggestDirections gives the judge the directions in which axes alone would miss a way down.
func (m *newton) suggestDirections() {
	slope, curvature := m.measured()
	walls := m.walls()
	if m.coupled() {
		// The Newton step on measured slopes, which also gives the best multipliers.
		m.bracket(m.stepper.descend(m.x, m.models, slope, nil), walls)
		if m.stepper.constrained() { // the models' curvature may be wrong along the constraints
			m.bracket(m.stepper.descend(m.x, m.models, slope, curvature), walls)
		}
		if !m.rough() {
			m.bracket(m.stepper.concave(m.x, m.models), walls)
			for _, direction := range m.stepper.softest(m.x, m.models) {
				m.bracket(direction, walls)
			}
		}
	}
	m.judge.Glance(floats.SubTo(make([]float64, len(m.x)), m.x, m.watch.waypoints[0]), walls, onward)
	m.glanceTogether(walls)
}

// measured returns what the brackets show of each variable's slope, less what the models
// hold, and of its curvature. Across a kink they show nothing.
func (m *newton) measured() (slope, curvature []float64) {
	slope, curvature = make([]float64, len(m.x)), make([]float64, len(m.x))
	usable := make([]bool, len(m.x))
	for j := range slope {
		slope[j], curvature[j], usable[j] = m.judge.Measured(j)
	}
	for i, block := range m.region.Blocks {
		for k, j := range block.Entries {
			slope[j] -= m.models[i].Slope[k]
			usable[j] = usable[j] && !m.models[i].Nonsmooth
		}
	}
	for j := range slope {
		if curvature[j] = math.Abs(curvature[j]); !usable[j] {
			slope[j], curvature[j] = 0, m.stepper.curvature[j]
		}
	}
	return slope, curvature
}

// coupled reports whether any two variables meet in a block or a row.
func (m *newton) coupled() bool {
	return len(m.region.Rows) > 0 || slices.ContainsFunc(m.models, func(local model.Local) bool { return len(local.Slope) > 1 })
}

// bracket starts a direction's bracket where the models foresee a clear rise.
func (m *newton) bracket(direction []float64, walls [][]model.Surface) {
	if direction == nil {
		return
	}
	signal := verdict.Signal(m.tolerance(), m.noise(), m.rough())
	width := math.Inf(1)
	for j, d := range direction {
		width = min(width, firstWidth*m.region.Scale(j, m.x[j])/math.Abs(d))
	}
	if foreseen := math.Sqrt(signal / bend(m.region, m.models, direction)); foreseen < width || m.noisy() && foreseen > 0 {
		width = foreseen
	}
	m.judge.Bracket(direction, width, walls)
}

func (m *newton) noisy() bool {
	return slices.ContainsFunc(m.models, func(local model.Local) bool { return local.Noisy })
}

// glanceTogether makes the moves that a product needs where several of its factors are 0. Such variables
// have no effect alone, or else lie at a corner that is a kink, as under a root.
func (m *newton) glanceTogether(walls [][]model.Surface) {
	idle := slices.Concat(m.judge.Findings().Flat, m.judge.Tied())
	for _, direction := range m.judge.Together(idle) {
		m.glance(direction, walls, verdict.AcrossFlat)
	}
	var cornered []int
	for i, block := range m.region.Blocks {
		for _, j := range block.Entries {
			if m.models[i].Nonsmooth && m.region.Cornered(j, m.x[j]) {
				cornered = append(cornered, j)
			}
		}
	}
	if directions := m.judge.Together(cornered); directions != nil {
		m.glance(directions[0], walls, firstWidth)
	}
}

// glance has the judge look so far along a direction, turned to keep the rows. It then aims twice
// as far and looks halfway, since rounding could put the aim itself outside them.
func (m *newton) glance(direction []float64, walls [][]model.Surface, reach float64) {
	if len(m.region.Rows) == 0 {
		m.judge.Glance(direction, walls, reach)
		return
	}
	if aim := floats.AddScaledTo(make([]float64, len(m.x)), m.x, 2*reach, direction); !m.region.Project(aim).Ends() {
		m.judge.Glance(floats.SubTo(aim, aim, m.x), walls, 0.5)
	}
}
