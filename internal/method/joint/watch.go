package joint

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/compose"
	"github.com/parley-opt/parley/internal/method/verdict"
)

// watch follows a start's progress. The merit changes with the penalty, so it keeps a point, not a number.
type watch struct {
	// first is the objective at the start, and stride the gain of the latest long step.
	first, stride float64
	// milestone is the centre at the last sign of progress.
	milestone Point
	method.Patience
	// trap is the latest point at which the constraints seemed to conflict, and from which a verdict
	// found a way out. Its merit may be low, since prices suit only the centre.
	trap Point
}

func (w *watch) begin(start Point, objective float64) {
	if len(w.milestone.X) == 0 {
		w.milestone, w.first, w.stride = start, w.first+objective, math.Inf(1)
	}
}

// Inherit tells a method that has not begun how far the objective had fallen on the way to its start.
func (m *Method) Inherit(fall float64) { m.watch.first = fall }

func (w *watch) code(c *codec.Codec) {
	c.Float(&w.first)
	c.Float(&w.stride)
	w.Code(c)
}

// tolerance returns the gain that no longer matters. From an infeasible start the objective may rise.
func (m *Method) tolerance(now compose.Standing) float64 {
	tolerance := verdict.Tolerance{Tol: m.tol, Fall: math.Abs(m.watch.first - now.Objective), Stride: m.watch.stride}.Claim(now.Objective, len(m.walled()) > 0)
	if !now.Feasible() {
		return bounded(unmended * (now.Merit - now.Objective))
	}
	return bounded(tolerance)
}

// stuck reports whether the run has used up its patience.
func (m *Method) stuck(now compose.Standing, tolerance float64) bool {
	w, patience := &m.watch, 0
	size := min(math.Abs(now.Objective), math.Abs(w.first-now.Objective))
	progress := method.Progress(m.tol, size, tolerance, m.margin())
	if m.barred() {
		progress = max(progress, creeping*max(math.Abs(now.Objective), math.Abs(w.first-now.Objective)))
	}
	if now.Merit < m.standing(w.milestone).Merit-progress {
		w.milestone, w.Patience = m.centre, method.Patience{}
	}
	for i, block := range m.region.Blocks {
		patience = max(patience, method.IdleTrials(len(block.Entries), m.models[i].Company))
	}
	return w.Idle >= patience
}
