package newton

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
)

// watch follows a start's progress.
type watch struct {
	region *region.Region
	tol    float64
	// start is empty if earlier runs had come a long way to it.
	start []float64
	// first is the objective at the start, and stride the gain of the latest long step.
	first, stride float64
	// waypoints are two earlier centres, a long step apart, the older first.
	waypoints [2][]float64
	// milestone is the objective at the last sign of progress.
	milestone float64
	method.Patience
	// leastGain is the least that a trial has promised since the last setback, to a factor.
	leastGain float64
	// inspected says that an inspection since then has renewed the models' patience.
	inspected bool
	// inquiries counts the plans since the latest trial or verdict.
	inquiries int
}

func newWatch(region *region.Region, tol float64) watch {
	return watch{region: region, tol: tol, leastGain: math.Inf(1), stride: math.Inf(1)}
}

func (w *watch) begin(x []float64, objective, fall float64) {
	if len(w.waypoints[0]) == 0 {
		if fall == 0 {
			w.start = slices.Clone(x)
		}
		w.waypoints, w.first, w.milestone = [2][]float64{slices.Clone(x), slices.Clone(x)}, objective+fall, objective
	}
}

// tolerance returns the gain that no longer matters.
func (w *watch) tolerance(objective float64, rough bool) float64 {
	return verdict.Tolerance{Tol: w.tol, Fall: w.first - objective, Stride: w.stride}.Claim(objective, rough)
}

func (w *watch) noteTrial(x []float64, accepted bool, predicted, gained, distance float64) {
	w.Idle, w.inquiries = w.Idle+1, 0
	if predicted < w.leastGain/closingIn { // models that promise ever less are making progress too
		w.leastGain, w.Idle = predicted, 0
	}
	if accepted && gained > 0 {
		if w.visit(x); distance >= method.LongStep*w.way(x) {
			w.stride = gained
		}
	}
}

// way returns how far x is from the start, up to one scale. A step is long in proportion to it.
func (w *watch) way(x []float64) float64 {
	if len(w.start) == 0 {
		return 1
	}
	return min(w.region.Distance(x, w.start), 1)
}

func (w *watch) visit(x []float64) {
	if w.region.Distance(x, w.waypoints[1]) >= waypointGap {
		w.waypoints = [2][]float64{w.waypoints[1], append(w.waypoints[0][:0], x...)}
	}
}

// stuck reports whether the run has used up its patience.
func (w *watch) stuck(objective, tolerance, noise float64, patience int) bool {
	size := min(math.Abs(objective), w.first-objective)
	if objective < w.milestone-method.Progress(w.tol, size, tolerance, verdict.Margin(noise)) {
		w.milestone, w.Patience, w.inspected = objective, method.Patience{}, false
	}
	w.milestone = max(w.milestone, objective-2*verdict.Margin(noise)) // it may have been a guess
	return w.Idle >= patience
}

// dithering notes a plan, and reports whether too many have led to no trial.
func (w *watch) dithering() bool {
	w.inquiries++
	return w.inquiries > mostInquiries
}

// noteInspection gives the models another chance, once: they may have learnt of a kink or of noise.
func (w *watch) noteInspection() {
	if !w.inspected {
		w.inspected, w.Idle, w.leastGain = true, 0, math.Inf(1)
	}
}

// setback notes one, and reports whether the run may go on.
func (w *watch) setback() bool {
	w.inquiries, w.leastGain, w.inspected = 0, math.Inf(1), false
	return w.Setback()
}

func (w *watch) code(c *codec.Codec) {
	c.Optional(&w.start, len(w.region.Unit))
	for k := range w.waypoints {
		c.Optional(&w.waypoints[k], len(w.region.Unit))
	}
	for _, size := range [...]*float64{&w.first, &w.stride, &w.milestone, &w.leastGain} {
		c.Float(size)
	}
	c.Bool(&w.inspected)
	w.Code(c)
	c.Int(&w.inquiries)
}
