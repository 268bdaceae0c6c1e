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
func (pos *position) Inherit(fall float64) { pos.watch.first = fall }

func (w *watch) code(c *codec.Codec) {
	c.Float(&w.first)
	c.Float(&w.stride)
	w.Code(c)
}

// tolerance returns the gain that no longer matters. From an infeasible start the objective may rise.
func (pos *position) tolerance(now compose.Standing) float64 {
	tolerance := verdict.Tolerance{Tol: pos.tol, Fall: math.Abs(pos.watch.first - now.Objective), Stride: pos.watch.stride}.Claim(now.Objective, len(pos.walled()) > 0)
	if !now.Feasible() {
		return bounded(unmended * (now.Merit - now.Objective))
	}
	return bounded(tolerance)
}

// stuck reports whether the run has used up its patience.
func (pos *position) stuck(now compose.Standing, tolerance float64) bool {
	w, patience := &pos.watch, 0
	size := min(math.Abs(now.Objective), math.Abs(w.first-now.Objective))
	progress := method.Progress(pos.tol, size, tolerance, pos.margin())
	if pos.barred() {
		progress = max(progress, creeping*max(math.Abs(now.Objective), math.Abs(w.first-now.Objective)))
	}
	if now.Merit < pos.standing(w.milestone).Merit-progress {
		w.milestone, w.Patience = pos.centre, method.Patience{}
	}
	for i, block := range pos.region.Blocks {
		patience = max(patience, method.IdleTrials(len(block.Entries), pos.models[i].Company))
	}
	return w.Idle >= patience
}
