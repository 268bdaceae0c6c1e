package joint

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// watch follows a start's progress. The merit changes with the penalty, so it keeps a point, not a number.
type watch struct {
	// first is the objective at the start, and stride the gain of the latest long step.
	first, stride float64
	// Since milestone, the last sign of progress, there have been so many idle trials, setbacks
	// (verdicts and failures that did not end the run) and verdicts that found nothing.
	milestone                     Point
	idle, setbacks, confirmations int
}

func (w *watch) begin(start Point, objective float64) {
	if len(w.milestone.X) == 0 {
		w.milestone, w.first, w.stride = start, w.first+objective, math.Inf(1)
	}
}

// Inherit tells a method that has not begun how far the objective had fallen on the way to its start.
func (m *Method) Inherit(fall float64) { m.watch.first = fall }

// setback notes one, and reports whether the run may go on.
func (w *watch) setback() bool {
	w.idle, w.setbacks = 0, w.setbacks+1
	return w.setbacks <= mostSetbacks
}

func (w *watch) code(c *codec.Codec) {
	c.Float(&w.first)
	c.Float(&w.stride)
	for _, count := range [...]*int{&w.idle, &w.setbacks, &w.confirmations} {
		c.Int(count)
	}
}

// tolerance returns the gain that no longer matters. From an infeasible start the objective may rise.
func (m *Method) tolerance(now compose.Standing) float64 {
	tolerance := verdict.Tolerance{Tol: m.tol, Fall: math.Abs(m.watch.first - now.Objective), Stride: m.watch.stride}.Claim(now.Objective, len(m.walled()) > 0)
	if !now.Feasible() {
		return bounded(unmended * (now.Merit - now.Objective))
	}
	return bounded(tolerance)
}

// stuck reports whether the run has used up its patience. A model learns about one direction from each sample.
func (m *Method) stuck(now compose.Standing, tolerance float64) bool {
	w, patience := &m.watch, 0
	size := min(math.Abs(now.Objective), math.Abs(w.first-now.Objective))
	if now.Merit < m.standing(w.milestone).Merit-max(min(m.tol*size, clearProgress*tolerance), tolerance, m.margin()) {
		w.milestone, w.idle, w.setbacks, w.confirmations = m.centre, 0, 0, 0
	}
	for i, block := range m.region.Blocks {
		patience = max(patience, model.Trials(leastPatience+patienceEach*len(block.Entries), m.models[i].Company))
	}
	return w.idle >= patience
}
