package verdict

import (
	"math"
	"slices"
)

// Lowest returns the lowest feasible point that the judge has seen and its gain, or nil
// if none is below the centre. It also reports whether that gain refutes the claim.
func (j *Judge) Lowest() (x []float64, gain float64, refuted bool) {
	var low point
	axis, oblique := -1, -1
	for e := range j.axes {
		if l := &j.axes[e]; l.purpose != gauge {
			if refuted = refuted || l.refutes(j.limits); l.lowest().rise < low.rise {
				low, axis = l.lowest(), e
			}
		}
	}
	for d := range j.oblique {
		l := &j.oblique[d]
		if refuted = refuted || l.refutes(j.limits); l.lowest().rise < low.rise {
			low, oblique = l.lowest(), d
		}
	}
	switch {
	case oblique >= 0:
		x = make([]float64, len(j.centre))
		for e, d := range j.directions[oblique] {
			x[e] = j.along(e, low.t*d)
		}
	case axis >= 0:
		x = slices.Clone(j.centre)
		x[axis] = j.along(axis, low.t)
	}
	return x, -low.rise, refuted
}

// Measured returns the slope and the curvature of the blocks' sum in one variable, as its
// bracket shows them.
func (j *Judge) Measured(e int) (slope, curvature float64, found bool) {
	a, b, found := j.axes[e].pair()
	if !found {
		return 0, 0, false
	}
	for _, p := range [...]*point{&a, &b} {
		p.t = j.along(e, p.t) - j.centre[e]
		p.rise -= j.region.EntryChange(e, j.centre[e], p.t)
	}
	slope, curvature = parabola(a, b)
	return slope, curvature, !math.IsNaN(slope - slope + curvature - curvature)
}

// Radii returns, for each variable, how far a step may go for about the given gain.
func (j *Judge) Radii(gain float64) []float64 {
	radii := make([]float64, len(j.axes))
	for e := range radii {
		radii[e] = max(j.axes[e].radius(gain, j.limits), j.axes[e].grain())
	}
	return radii
}

// Findings lists the variables whose brackets did not simply rise.
type Findings struct {
	// Flat ones have no effect here. Endless ones keep lowering the objective, by too
	// little to refute the claim, or have gone so far that it no longer shows. Abrupt ones meet a jump or a failure that no wall stands for.
	Flat, Endless, Abrupt []int
	// Stairs change the objective only in steps, each as wide as its entry of Grains.
	Stairs []int
	Grains []float64
	// Isolated says that some variable fails on both sides, however near the centre.
	Isolated bool
	// Blurred says that noise could hide a gain that would refute the claim.
	Blurred bool
}

// Findings returns what the variables' brackets have shown so far.
func (j *Judge) Findings() (found Findings) {
	for e := range j.axes {
		switch l := &j.axes[e]; {
		case l.grain() > 0:
			found.Stairs, found.Grains = append(found.Stairs, e), append(found.Grains, l.grain())
		case l.endless() || l.flat(j.limits) && math.Abs(j.centre[e]) > farthest*max(j.region.Unit[e], 1):
			found.Endless = append(found.Endless, e)
		case l.abrupt(j.limits):
			found.Abrupt = append(found.Abrupt, e)
			found.Isolated = found.Isolated || !slices.ContainsFunc(l.points, func(p point) bool { return !math.IsNaN(p.rise) })
		case l.flat(j.limits):
			found.Flat = append(found.Flat, e)
		}
		found.Blurred = found.Blurred || j.axes[e].margin > j.limits.slight
	}
	return found
}

// Dismiss forgets the claim.
func (j *Judge) Dismiss() { *j = Judge{region: j.region} }
