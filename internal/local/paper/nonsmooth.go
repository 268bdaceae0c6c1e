package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// nonsmooth is the paper's Algorithm 2, for one call of Solve.
//
// The paper's slopes are random vectors of unit length, whatever the scale of h,
// and a small g̃ made of them says nothing of h. Here each slope is measured, at a
// point that the random vector nudges off any kink. The reset of Step 3 uses the
// random vector itself, as the paper's proof needs.
type nonsmooth struct {
	*Solver
	h         *objective
	tolerance float64
	failures  int // in a row, at the least radius
}

// iterate runs Steps 1 to 5 once, and reports whether the radius tolerance is met.
func (a *nonsmooth) iterate() (done bool, err error) {
	least := max(a.tolerance, resolvedSteps*a.x.resolution())
	a.radius = max(a.radius, least)
	direction := unitVector(&a.random, len(a.x.point))
	if a.bundle.prune(a.x.point, a.radius); len(a.bundle.cuts) == 0 {
		if err := a.bundle.measure(a.h, a.x, a.x.point, a.radius, direction); err != nil {
			return false, err
		}
	}

	points, residual, critical := a.propose(direction)
	trial, err := a.try(points)
	if err != nil {
		return false, err
	}
	length := floats.Distance(trial.point, a.x.point, 2)
	// Step 4. The paper asks for θ̄‖s‖², which no slope could give over a long step.
	accepted := a.h.decrease(a.x, trial) > max(sufficientDecrease*a.bundle.scale*length*min(length, 1), a.x.rounding())
	atLeast := a.radius <= least
	if accepted {
		a.x, a.failures = trial, 0
	} else if atLeast {
		a.failures++
	}

	near := residual <= (floats.Min(a.h.weight)+a.bundle.curvature)*least
	a.stationary = atLeast && critical && (!accepted || near)
	if a.stationary || a.failures > failuresPerVariable*len(direction)+spareFailures {
		return true, nil
	}
	a.resize(accepted, critical, length)
	if trial.failed() {
		trial = a.x
	}
	return false, a.bundle.measure(a.h, a.x, trial.point, max(a.radius, least), direction)
}

// propose is Steps 1 to 3. It returns the trial point of the model and, if g̃ is
// small, also that of the model reset to the one random direction.
func (a *nonsmooth) propose(direction []float64) (points [][]float64, residual float64, critical bool) {
	solve := func(cuts []cut) (residual float64) {
		step, residual := a.bundle.model(a.h, a.x, cuts).solve(a.h.box, a.x.point, a.radius)
		points = append(points, a.h.move(a.x.point, 1, step))
		return residual
	}
	scale := a.bundle.scale + floats.Max(a.h.weight)*math.Sqrt(a.radius)
	if len(a.bundle.cuts) > 0 {
		residual = solve(a.bundle.cuts)
		critical = residual <= criticalSlope*scale*math.Sqrt(min(a.radius, 1))
	}
	if critical || len(points) == 0 {
		slope := make([]float64, len(direction))
		floats.ScaleTo(slope, max(scale, a.bundle.curvature*a.radius), direction)
		floats.Sub(slope, a.h.knownSlope(a.x.point))
		solve([]cut{{a.x, slope}})
	}
	return points, residual, critical
}

// try evaluates the proposed points, and returns the best.
func (a *nonsmooth) try(points [][]float64) (sample, error) {
	points = slices.DeleteFunc(points, func(point []float64) bool { return slices.Equal(point, a.x.point) })
	if len(points) == 0 {
		return a.x, nil
	}
	trials, err := a.h.evaluate(points...)
	if err != nil {
		return sample{}, err
	}
	first, last := trials[0], trials[len(trials)-1]
	a.bundle.fitCurvature(a.x, first, a.radius)
	if first.failed() || a.h.decrease(first, last) > 0 {
		return last, nil
	}
	return first, nil
}

// resize is Step 5. The radius follows the length of the step, falling to about a
// tenth at most, since the run ends only when the radius is small.
func (a *nonsmooth) resize(accepted, critical bool, length float64) {
	switch {
	case accepted:
		a.radius = min(max(nonsmoothGrow*length, criticalShrink*a.radius), maxRadius)
	case critical:
		a.radius *= criticalShrink
	default:
		a.radius = nonsmoothShrink * min(a.radius, max(stepMargin*length, criticalShrink*a.radius))
	}
}
