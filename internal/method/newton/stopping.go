package newton

import (
	"cmp"
	"fmt"
	"math"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
)

// size is the amount to which a gain in the objective is relative: the
// objective itself, unless a constant in it outweighs all that it has fallen.
func (w *watch) size(objective float64) float64 {
	fall := max(w.first-objective, 0)
	return min(max(math.Abs(objective), w.tol*w.tol*w.tol*fall), fall)
}

// settled reports whether a step is short and gains next to nothing. Either
// alone can mislead, when a variable's scale is not what it seems.
func (w *watch) settled(step outlook, objective float64) bool {
	slight := step.gain <= w.tol*w.fineness()*max(w.first-objective, 0)
	return !step.held && (step.distance <= w.tol*w.tol || step.distance <= w.tol && slight && !w.tells(step.gain, objective))
}

// tells reports whether a gain shows in the leading digits of an objective that
// does not tend to 0. No fall, however long, makes such a gain slight.
func (w *watch) tells(gain, objective float64) bool {
	return gain > w.tol*math.Abs(objective) && !vanishing(gain, objective)
}

// vanishing reports whether a gain is much of what is left of the objective.
func vanishing(gain, objective float64) bool { return math.Abs(objective) <= 10*gain }

// fineness is what a step of tol gains, beyond a factor of tol. A smooth
// minimum is flat to first order, and one at a kink is not.
func (w *watch) fineness() float64 {
	if w.kinks {
		return math.Sqrt(w.tol)
	}
	return w.tol
}

// negligible reports whether a gain is within the tolerance of the objective
// itself or, where that tends to 0, is what a step of tol gains near the end.
func (w *watch) negligible(gain, objective float64, toZero bool) bool {
	return gain <= w.tol*w.size(objective) || toZero && gain <= w.tol*w.tol*min(w.strideGain, w.first-objective)
}

// calm reports whether a step gains too little to matter, however long it is.
// Where a minimum is flat or has kinks, steps stay long while gains vanish.
func (w *watch) calm(step outlook, objective float64) bool {
	if step.held && step.gain > 10*step.doubt { // it may lead a long way down
		return false
	}
	if w.kinks {
		return step.gain <= w.tol*w.size(objective)/30
	}
	size := min(w.strideGain/100, w.first-objective)
	if w.idle >= slowTrials && step.distance <= 0.01 {
		size = max(size, min(w.size(objective), w.nearbyFall(objective)))
	}
	return step.gain <= w.tol*w.tol*size && !w.tells(step.gain, objective)
}

// conclude returns the verdict, if any, that audited models give by their step.
func (w *watch) conclude(step outlook, objective float64, stuck bool, models []model.Local, resolved bool) status.Ending {
	flat := max(w.tol*w.tol*w.size(objective), w.dregs(objective)) // what a run that is stuck may leave
	if w.kinks {
		flat = max(w.tol*w.size(objective), step.resolution)
	}
	for i := range models {
		flat += 3 * models[i].Noise
	}
	spent := w.settled(step, objective) || w.calm(step, objective) || step.gain <= step.doubt || stuck && step.gain <= flat
	switch {
	case !step.exact || !spent:
		return status.Ending{}
	case !resolved:
		return w.noiseFloor(models)
	case step.distance <= w.tol:
		return status.Converged.Because("Fresh evaluations confirm a stationary point, to within the tolerance.")
	default:
		return status.Converged.Because("Fresh evaluations confirm a stationary point: no step from it gains enough to measure.")
	}
}

// nearbyFall is how far the objective has fallen, leaving out what it fell on a
// long way in.
func (w *watch) nearbyFall(objective float64) float64 {
	return min(w.first-objective, 1e3*cmp.Or(w.strideGain, math.Inf(1)))
}

// dregs is a gain that is lost beside the fall, as at a singular minimum of 0.
// A vast fall counts for less, since it may show only that the start was far off.
func (w *watch) dregs(objective float64) float64 {
	return w.tol * w.tol / 100 * min(w.first-objective, 10/w.tol)
}

func (w *watch) noiseFloor(models []model.Local) status.Ending {
	noisiest := 0
	for i := range models {
		if models[i].Noise > models[noisiest].Noise {
			noisiest = i
		}
	}
	return status.NoiseFloor.Because(fmt.Sprintf(
		"Noise hides any further gain: the values of block %q scatter by about %.2g. For a closer answer, have it compute or print more digits.",
		w.region.Blocks[noisiest].Name, models[noisiest].Noise))
}
