package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// flaw returns the point that most keeps the model from being fully linear, or
// −1 as a certificate that it is.
func flaw(samples []sample, basis *lagrange, centre int, reach []float64) int {
	x := samples[centre].point
	worst, size := -1, float64(farLimit)
	for j, s := range samples {
		if d := distance(s.point, x, reach); d > size {
			worst, size = j, d
		}
	}
	if worst >= 0 {
		return worst
	}
	// The functions sum to 1, so bounds on the others bound the centre's.
	size = poisedness * math.Sqrt(float64(len(samples)))
	for j, bound := range basis.bounds(x, reach) {
		if bound > size && j != centre {
			worst, size = j, bound
		}
	}
	return worst
}

func (m *model) fullyLinear(reach []float64) bool {
	return m.basis != nil && flaw(m.samples, m.basis, m.centre, reach) < 0
}

// improve makes the model fully linear within radius of x, which is its centre.
// It reports false if too many points fail for that.
func (m *model) improve(h *objective, x sample, radius float64) (bool, error) {
	reach := h.reach(radius)
	if m.fullyLinear(reach) {
		return true, nil
	}
	samples, basis, moved := m.plan(h.box, reach)
	if basis == nil {
		return m.rebuild(h, x, radius)
	}
	points := make([][]float64, len(moved))
	for k, j := range moved {
		points[k] = samples[j].point
	}
	results, err := h.evaluate(points...)
	if err != nil {
		return false, err
	}
	if slices.ContainsFunc(results, sample.failed) {
		return m.rebuild(h, x, radius)
	}
	for k, j := range moved {
		samples[j] = results[k]
	}
	m.adopt(samples, basis, m.centre)
	return true, nil
}

// plan moves flawed points until none is left. Where they go does not depend on
// their values, so all can be evaluated at once. The basis is nil if so many
// must move that a new stencil is as cheap.
func (m *model) plan(b *box, reach []float64) (samples []sample, basis *lagrange, moved []int) {
	if m.basis == nil {
		return nil, nil, nil
	}
	x, budget, far := m.samples[m.centre].point, int(mostMoved*float64(len(m.samples))), 0
	for _, s := range m.samples {
		if distance(s.point, x, reach) > farLimit {
			far++
		}
	}
	if far > budget {
		return nil, nil, nil
	}
	samples, basis = slices.Clone(m.samples), m.basis.clone()
	for range budget + 1 {
		j := flaw(samples, basis, m.centre, reach)
		if j < 0 {
			return samples, basis, moved
		}
		point := peak(basis.expand(basis.row(j), x), b, x, samples[j].point, reach)
		samples[j] = sample{point: point}
		if !slices.Contains(moved, j) {
			moved = append(moved, j)
		}
		if !basis.replace(basis.consider(point), j) {
			if basis = newLagrange(samples, x, reach); basis == nil {
				break
			}
		}
	}
	return nil, nil, nil
}

// peak returns a point within reach of x where a Lagrange function is large in
// size. The function is 0 at x and may be flat there, so the line to its own
// point, where it is 1, is tried as well as the slope.
func peak(function quadratic, b *box, x, own, reach []float64) []float64 {
	below, above := b.room(x)
	floats.Div(below, reach)
	floats.Div(above, reach)
	scaled := function.clone()
	scaled.stretch(reach)

	var best []float64
	size := -1.0
	try := func(t float64, direction []float64) {
		point := b.move(x, t, direction)
		if value := math.Abs(function.at(difference(point, x))); best == nil || value > size {
			best, size = point, value
		}
	}
	for _, sign := range []float64{1, -1} {
		step := scaled.step(1, below, above)
		floats.Mul(step, reach)
		try(1, step)
		try(sign/max(distance(own, x, reach), epsilon), difference(own, x))
		scaled.negate()
	}
	return best
}
