package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// model is a quadratic that interpolates the black box, as a function of the
// step from the iterate. When its points degenerate it drops them, and goes on
// predicting until it gets new ones.
type model struct {
	quadratic
	samples []sample  // nil if dropped
	basis   *lagrange // of the samples
	centre  int       // the sample that is the iterate
}

// adopt takes new samples and their basis, and fits them.
func (m *model) adopt(samples []sample, basis *lagrange, centre int) {
	m.samples, m.basis, m.centre = samples, basis, centre
	if basis == nil {
		m.drop()
		return
	}
	m.fit()
}

func (m *model) drop() { m.samples, m.basis, m.centre = nil, nil, 0 }

// fit interpolates the samples with the least change to the Hessian.
func (m *model) fit() {
	x := m.samples[m.centre]
	misses := make([]float64, len(m.samples))
	for j, s := range m.samples {
		misses[j] = s.value - x.value
	}
	// Assumption 2 wants bounded Hessians, so forget one that has overflowed, or is
	// far larger than the least that fits the samples.
	needed := math.Sqrt(2 * math.Abs(floats.Dot(m.basis.solve(misses)[:len(misses)], misses)))
	held := m.clone()
	if held.stretch(m.basis.unit); !(held.curvature() <= hessianExcess*needed) || floats.HasNaN(m.g) {
		m.quadratic = newQuadratic(len(x.point))
	}
	for j, s := range m.samples {
		misses[j] -= m.at(difference(s.point, x.point))
	}
	m.add(m.basis.expand(m.basis.solve(misses), x.point))
}

// learn takes in the trial point from x, which becomes the iterate if accepted.
// It replaces the point whose loss helps the geometry most, preferring far ones.
func (m *model) learn(x, trial sample, accepted bool, reach []float64) {
	if accepted {
		m.shift(difference(trial.point, x.point))
		x = trial
	}
	if m.basis == nil {
		return
	}
	e := m.basis.consider(trial.point)
	leaver, best := 0, 0.0
	for j, s := range m.samples {
		far := max(1, distance(s.point, x.point, reach))
		weight := far * far * far // an interpolation error grows as the cube
		if merit := m.basis.gain(e, j) * weight * weight; merit > best && (accepted || j != m.centre) {
			leaver, best = j, merit
		}
	}
	if !accepted && best < leastMerit {
		return
	}
	samples, centre := slices.Clone(m.samples), m.centre
	samples[leaver] = trial
	if accepted {
		centre = leaver
	}
	basis := m.basis
	if !basis.replace(e, leaver) {
		basis = newLagrange(samples, x.point, reach)
	}
	m.adopt(samples, basis, centre)
}

// distance returns ‖a − b‖ in units of reach.
func distance(a, b, reach []float64) float64 {
	sum := 0.0
	for i, r := range reach {
		d := (a[i] - b[i]) / r
		sum += d * d
	}
	return math.Sqrt(sum)
}
