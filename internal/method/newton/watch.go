package newton

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/method/verdict"
)

// watch follows a start's progress.
type watch struct {
	region *region.Region
	tol    float64
	// first is the objective at the start, and stride the gain of the latest long step.
	first, stride float64
	// waypoints are two earlier centres, a long step apart, the older first.
	waypoints [2][]float64
	// At the last sign of progress the objective was milestone. Since then there have been
	// idle trials, and as many setbacks: verdicts and failures that did not end the run.
	milestone      float64
	idle, setbacks int
	// confirmations counts the verdicts since then that noise kept from finding more.
	confirmations int
	// leastGain is that of the shortest good trial, to a factor.
	leastGain float64
	// inquiries counts the plans since the latest trial or verdict.
	inquiries int
}

func newWatch(region *region.Region, tol float64) watch {
	return watch{region: region, tol: tol, leastGain: math.Inf(1), stride: math.Inf(1)}
}

func (w *watch) begin(x []float64, objective float64) {
	if len(w.waypoints[0]) == 0 {
		w.waypoints, w.first, w.milestone = [2][]float64{slices.Clone(x), slices.Clone(x)}, objective, objective
	}
}

// tolerance returns the gain that no longer matters.
func (w *watch) tolerance(objective float64, rough bool) float64 {
	return verdict.Tolerance{Tol: w.tol, Fall: w.first - objective, Stride: w.stride}.Claim(objective, rough)
}

// distance returns the length of a step from x, relative to the scales.
func (w *watch) distance(x, step []float64) float64 {
	var longest float64
	for j, d := range step {
		longest = max(longest, math.Abs(d)/w.region.Scale(j, x[j]))
	}
	return longest
}

func (w *watch) noteTrial(x []float64, accepted bool, gained, distance float64) {
	w.idle, w.inquiries = w.idle+1, 0
	if !accepted || gained <= 0 {
		return
	}
	if distance >= longStep {
		w.stride = gained
	}
	if gained < w.leastGain/closingIn { // Newton's steps shrink fast, and that is progress too
		w.leastGain, w.idle = gained, 0
	}
	w.visit(x)
}

func (w *watch) visit(x []float64) {
	if w.region.Distance(x, w.waypoints[1]) >= waypointGap {
		w.waypoints = [2][]float64{w.waypoints[1], append(w.waypoints[0][:0], x...)}
	}
}

// stuck reports whether the run has used up its patience.
func (w *watch) stuck(objective, tolerance, noise float64, patience int) bool {
	size := min(math.Abs(objective), w.first-objective)
	if objective < w.milestone-max(min(w.tol*size, clearProgress*tolerance), tolerance, verdict.Margin(noise)) {
		w.milestone, w.idle, w.setbacks, w.confirmations = objective, 0, 0, 0
	}
	w.milestone = max(w.milestone, objective-2*verdict.Margin(noise)) // it may have been a guess
	return w.idle >= patience
}

// dithering notes a plan, and reports whether too many have led to no trial.
func (w *watch) dithering() bool {
	w.inquiries++
	return w.inquiries > mostInquiries
}

// setback notes one, and reports whether the run may go on.
func (w *watch) setback() bool {
	w.idle, w.inquiries, w.setbacks = 0, 0, w.setbacks+1
	return w.setbacks <= mostSetbacks
}

func (w *watch) code(c *codec.Codec) {
	for k := range w.waypoints {
		c.Optional(&w.waypoints[k], len(w.region.Unit))
	}
	for _, size := range [...]*float64{&w.first, &w.stride, &w.milestone, &w.leastGain} {
		c.Float(size)
	}
	for _, count := range [...]*int{&w.idle, &w.setbacks, &w.confirmations, &w.inquiries} {
		c.Int(count)
	}
}
