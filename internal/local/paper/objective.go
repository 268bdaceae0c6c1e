package paper

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/status"
)

// objective is the paper's h in the solver's variables: the black box f, plus
// the known ½ Σ weight[i]·(x[i] − centre[i])².
type objective struct {
	*box
	oracle         Oracle
	weight, centre []float64
}

func newObjective(b *box, oracle Oracle, penalty Penalty) *objective {
	n := len(b.free)
	h := &objective{box: b, oracle: oracle, weight: make([]float64, n), centre: make([]float64, n)}
	if penalty.Weight != nil {
		h.centre = b.inward(penalty.Centre)
		for k, i := range b.free {
			h.weight[k] = penalty.Weight[i] * b.scale[k] * b.scale[k]
		}
	}
	return h
}

// sample is a point with the black box's value there.
type sample struct {
	point []float64
	value float64
}

func (s sample) failed() bool { return math.IsNaN(s.value) }

// evaluate asks for one batch. Every evaluation of both algorithms passes here.
func (h *objective) evaluate(points ...[]float64) ([]sample, error) {
	batch := make([][]float64, len(points))
	for k, point := range points {
		batch[k] = h.outward(point)
	}
	values := make([]float64, len(points))
	if err := h.oracle.Evaluate(batch, values); err != nil {
		return nil, err
	}
	samples := make([]sample, len(points))
	for k, value := range values {
		if math.IsInf(value, 1) {
			value = math.NaN()
		}
		samples[k] = sample{points[k], max(value, -math.MaxFloat64)}
	}
	return samples, nil
}

// decrease returns h(from) − h(to), without the cancellation of a large penalty.
func (h *objective) decrease(from, to sample) float64 {
	sum := from.value - to.value
	for i, w := range h.weight {
		a, b := from.point[i], to.point[i]
		sum += w * (a - b) * ((a+b)/2 - h.centre[i])
	}
	return sum
}

// knownSlope returns the gradient of the known quadratic at x.
func (h *objective) knownSlope(x []float64) []float64 {
	slope := difference(x, h.centre)
	floats.Mul(slope, h.weight)
	return slope
}

// rounding is the least change in f near s that means anything.
func (s sample) rounding() float64 { return roundoff * math.Abs(s.value) }

// resolution is the least radius at which points near s are told apart well.
func (s sample) resolution() float64 {
	return resolvedSteps * epsilon * floats.Norm(s.point, math.Inf(1))
}

// diverged reports whether a descent that has come to s has no floor. The box may
// have rounded a scale down, by up to half.
func (s sample) diverged() bool {
	return s.value < status.LowestObjective || floats.Norm(s.point, math.Inf(1)) > 2*maxRadius
}

// unitVector draws a direction uniformly.
func unitVector(random rand.Source, n int) []float64 {
	normal := rand.New(random)
	direction := make([]float64, n)
	for i := range direction {
		direction[i] = normal.NormFloat64()
	}
	floats.Scale(1/floats.Norm(direction, 2), direction)
	return direction
}
