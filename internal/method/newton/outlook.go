package newton

import (
	"math"
)

// outlook is what the models promise of a step.
type outlook struct {
	// gain is the predicted decrease, of which the slopes' errors could explain doubt.
	gain, doubt float64
	// distance is the step's length, relative to the variables' scales.
	distance float64
	// resolution is what a tenth of the tolerance can be worth across a kink.
	resolution float64
	// exact says that the QP was solved, and held that a trust region held the step back.
	exact, held bool
}

// solve sets step and trial.
func (a *auto) solve() outlook {
	step, exact := a.stepper.solve(a.x, a.models)
	for j, d := range step {
		lower, upper := a.region.Lower[j], a.region.Upper[j]
		switch {
		case d <= lower-a.x[j]:
			a.trial[j] = lower
		case d >= upper-a.x[j]:
			a.trial[j] = upper
		default:
			a.trial[j] = min(max(a.x[j]+d, lower), upper)
		}
		a.step[j] = d
	}
	result := outlook{gain: -a.region.RegularizerChange(a.x, a.step), exact: exact, distance: a.watch.distance(a.x, a.step)}
	for j, d := range step {
		result.held = result.held || math.Abs(d) >= a.stepper.radius[j]
	}
	for i := range a.models {
		part := a.partOfStep(i)
		result.gain -= a.models[i].Change(part)
		result.doubt += a.models[i].Doubt(part)
		for k, j := range a.region.Blocks[i].Entries {
			if a.models[i].Nonsmooth {
				result.resolution = max(result.resolution, math.Abs(a.models[i].Slope[k])*a.watch.scale(j, a.x[j])*a.watch.tol/10)
			}
		}
	}
	return result
}

func (a *auto) partOfStep(block int) []float64 {
	a.part = a.region.Blocks[block].Gather(a.part, a.step)
	return a.part
}

// resolved reports whether the noise in the slopes moves no variable by more
// than the tolerance.
func (a *auto) resolved() bool {
	for i, block := range a.region.Blocks {
		for k, j := range block.Entries {
			if m := &a.models[i]; m.Noise > 0 && m.Error[k] > a.watch.tol*a.watch.scale(j, a.x[j])*a.curvature[j] {
				return false
			}
		}
	}
	return true
}

func (a *auto) sumCurvature() {
	copy(a.curvature, a.region.L2)
	for i, block := range a.region.Blocks {
		metric := a.models[i].Metric()
		for k, j := range block.Entries {
			a.curvature[j] += math.Abs(metric[0])
			metric = metric[len(block.Entries)-k:]
		}
	}
}

// flat reports whether some free variable has neither slope nor curvature.
func (a *auto) flat(objective float64) bool {
	for j, unit := range a.region.Unit {
		change := (math.Abs(a.stepper.problem.Q[j]) + a.region.L1[j] + a.curvature[j]*unit) * unit
		if change <= a.watch.tol*math.Abs(objective) && a.region.Lower[j] < a.region.Upper[j] {
			return true
		}
	}
	return false
}
