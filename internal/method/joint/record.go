package joint

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// Point is x̄ with all of each block's real values, or nil for a block that failed. Points share
// their memory, so none is changed.
type Point struct {
	X       []float64
	Outputs [][]float64
}

func (p *Point) code(c *codec.Codec, problem *region.Region) {
	c.Optional(&p.X, len(problem.Start))
	codec.Length(c, &p.Outputs, 1)
	c.Require(len(p.Outputs) == len(problem.Blocks) || len(p.Outputs)+len(p.X) == 0)
	for i := 0; i < len(p.Outputs) && c.Err() == nil; i++ {
		c.Floats(&p.Outputs[i])
		c.Require(len(p.Outputs[i]) == problem.Blocks[i].Count())
	}
}

// ledger says what real values are worth, and keeps the best point that it was shown.
type ledger struct {
	region   *region.Region
	composer *compose.Composer
	record   Point
}

// row returns a copy of the kth row that a block has reported, or nil if it failed.
func (l *ledger) row(replies []message.Reply, block, k int) []float64 {
	if replies[block].Outcome != message.Done {
		return nil
	}
	width := l.region.Blocks[block].Count()
	return slices.Clone(replies[block].Report.Outputs.Rows[k*width:][:width])
}

// used returns the outputs that the formulas use, with NaN for those of a failed block.
func (l *ledger) used(p Point) [][]float64 {
	used := make([][]float64, len(p.Outputs))
	for i, row := range p.Outputs {
		if used[i] = model.Pick(row, l.region.Blocks[i].Used); row == nil {
			used[i] = slices.Repeat([]float64{math.NaN()}, len(l.region.Blocks[i].Used))
		}
	}
	return used
}

// standing returns what a point is worth. All of it is +Inf where a block or a formula fails.
func (l *ledger) standing(p Point) compose.Standing {
	used := l.used(p)
	for i, values := range used {
		if inf := math.Inf(1); p.Outputs[i] == nil || !model.Finite(values, len(values)) {
			return compose.Standing{Merit: inf, Objective: inf, Infeasibility: inf, Excess: inf, Violation: inf}
		}
	}
	return l.composer.Assess(p.X, used)
}

// consider returns a point's standing, and makes it the record if it is the best feasible
// one so far or, while there is none, the least infeasible.
func (l *ledger) consider(p Point) compose.Standing {
	s := l.standing(p)
	if !math.IsInf(s.Merit, 1) && (len(l.record.X) == 0 || beats(s, l.standing(l.record), 0)) {
		l.record = p
	}
	return s
}

// beats reports whether a is the better point to return, by a margin if both are feasible.
func beats(a, b compose.Standing, margin float64) bool {
	switch {
	case a.Feasible() != b.Feasible():
		return a.Feasible()
	case a.Feasible():
		return a.Objective < b.Objective-margin
	default:
		return a.Infeasibility < b.Infeasibility
	}
}

// Show takes a point that the hub has evaluated, and reports whether the formulas have values there.
func (m *Method) Show(p Point) bool {
	if math.IsInf(m.consider(p).Merit, 1) {
		return false
	}
	m.shown = p
	return true
}

// Feasible reports whether the constraints hold at x̄.
func (pos *position) Feasible() bool { return pos.standing(pos.centre).Feasible() }

// Result returns the point at which to end. That is x̄ if a verdict has confirmed it, or unless
// the record is better by more than the noise.
func (pos *position) Result(confirmed bool) Point {
	if !confirmed && beats(pos.standing(pos.record), pos.standing(pos.centre), pos.margin()) {
		return pos.record
	}
	return pos.centre
}

// Description is what holds at a point.
type Description struct {
	compose.Standing
	Readings []compose.Reading
	// Fit is nil unless the objective is a sum of squares. It has Errors only where a verdict measured the slopes.
	Fit *compose.Fit
	// Scatters, unless empty, has each block's noise as it was last measured.
	Scatters []Scatter
}

// Describe returns what holds at a point with real values.
func (m *Method) Describe(p Point) Description {
	d := Description{Standing: m.standing(p), Readings: m.composer.Readings(p.X, m.used(p))}
	d.Scatters = m.scatters()
	if m.phase > inspecting && slices.Equal(p.X, m.centre.X) {
		d.Fit = m.composer.Fit(m.within(1), m.models.accuracy(m.region))
	} else if residuals := m.composer.Residuals(p.X, m.used(p)); residuals != nil {
		d.Fit = &compose.Fit{Residuals: residuals}
	}
	return d
}
