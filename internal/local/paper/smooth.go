package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// smooth is the paper's Algorithm 1, for one call of Solve.
//
// The paper's criticality test compares the radius with ‖g‖, which depends on the
// scale of h and is not small at an active bound. Here the length of the model's
// step stands for ‖g‖: it is short only if the projected gradient is below ‖H‖Δ.
type smooth struct {
	*Solver
	h         *objective
	tolerance float64
	// certified is set while the model is as model improvement left it.
	certified bool
}

// iterate runs Steps 1 to 5 once, and reports whether the radius tolerance is met.
func (a *smooth) iterate() (done bool, err error) {
	least := a.least()
	a.radius = max(a.radius, least)
	if ok, err := a.checkCriticality(least); err != nil || !ok {
		return a.retreat(least), err
	}
	linear := a.fullyLinear()

	q := a.total()
	step := a.step(q, a.radius)
	length, predicted := floats.Norm(step, 2), -q.at(step)
	ratio, err := a.try(q, step, linear)
	if err != nil {
		return false, err
	}

	switch {
	case linear && a.radius <= least && (ratio < goodRatio || length < nearlyFull*least):
		a.stationary = a.negligible(q, predicted)
		return true, nil
	case ratio >= goodRatio:
		a.radius = min(max(a.radius, grow*length), maxRadius)
	case linear:
		if math.IsInf(ratio, -1) {
			a.radius = min(a.radius, length) // nothing was learnt, so the same step would come again
		}
		a.radius *= shrink
		a.certified = false
	default:
		if ok, err := a.improve(a.radius); err != nil || !ok {
			return a.retreat(least), err
		}
	}
	return false, nil
}

// checkCriticality is Step 1. Its loop ends at the tolerance, which a zero gradient
// would pass. It skips a radius that the present model already rules out, but no
// more than one: a model learns nothing from a step far beyond its points.
func (a *smooth) checkCriticality(least float64) (ok bool, err error) {
	measure := func() float64 { return floats.Norm(a.step(a.total(), a.radius), 2) }
	length, radius := measure(), a.radius
	if length > max(criticalLength, least) {
		return true, nil
	}
	tooWide := func() bool { return radius > max(criticalRatio*length, least) }
	for first := true; first || tooWide(); first = false {
		for skips := 0; tooWide() && skips < maxShrinks; skips++ {
			radius = max(criticalShrink*radius, least)
		}
		if ok, err := a.improve(radius); err != nil || !ok {
			a.radius = radius
			return false, err
		}
		length = measure()
	}
	a.radius = min(max(radius, length), a.radius)
	return true, nil
}

// try is Step 3: it evaluates the step, accepts it or not, and returns ρ. A step
// to a failed point is tried again, shorter.
func (a *smooth) try(q quadratic, step []float64, linear bool) (ratio float64, err error) {
	for _, fraction := range stepFractions {
		point := a.h.move(a.x.point, fraction, step)
		predicted := -q.at(difference(point, a.x.point))
		if !(predicted > a.x.rounding()) {
			break
		}
		results, err := a.h.evaluate(point)
		if err != nil {
			return 0, err
		}
		trial := results[0]
		if trial.failed() {
			continue
		}
		ratio = a.h.decrease(a.x, trial) / predicted
		accepted := ratio >= goodRatio || ratio > 0 && linear
		a.model.learn(a.x, trial, accepted, a.h.reach(a.radius))
		a.certified = false
		if accepted {
			a.x = trial
		}
		return ratio, nil
	}
	return math.Inf(-1), nil
}

// retreat shrinks a region in which too many points fail, and reports whether it
// was already the least.
func (a *smooth) retreat(least float64) bool {
	done := a.radius <= least
	a.radius *= criticalShrink
	return done
}

func (a *smooth) improve(radius float64) (ok bool, err error) {
	a.certified, err = a.model.improve(a.h, a.x, radius)
	return a.certified, err
}

func (a *smooth) fullyLinear() bool {
	return a.certified || a.model.fullyLinear(a.h.reach(a.radius))
}

// total returns the model of h: that of f, plus the known quadratic.
func (a *smooth) total() quadratic {
	q := a.model.clone()
	floats.Add(q.g, a.h.knownSlope(a.x.point))
	for i, w := range a.h.weight {
		q.row(i)[i] += w
	}
	return q
}

// step is Step 2.
func (a *smooth) step(q quadratic, radius float64) []float64 {
	below, above := a.h.room(a.x.point)
	return q.step(radius, below, above)
}

// begin builds the first model, and starts from its best point, which takes a
// start off a saddle.
func (a *smooth) begin() error {
	if ok, err := a.improve(a.radius); err != nil || !ok {
		return err
	}
	best := slices.MaxFunc(a.model.samples, func(p, q sample) int {
		return int(math.Copysign(1, a.h.decrease(q, p)))
	})
	if a.h.decrease(a.x, best) > 0 {
		a.model.learn(a.x, best, true, a.h.reach(a.radius))
		a.x, a.certified = best, false
	}
	return nil
}

// negligible reports whether the decrease that q predicts within the least radius
// is what a gradient below ‖H‖Δ gives: the bound of the paper's Lemma 3.
func (a *smooth) negligible(q quadratic, predicted float64) bool {
	return predicted <= q.axialCurvature()*a.least()*a.least()+gainRounding*a.x.rounding()
}

// least returns the radius at which to stop.
func (a *smooth) least() float64 { return max(a.tolerance, a.x.resolution()) }
