package paper

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// step nearly minimises q over ‖s‖ ≤ radius, below ≤ s ≤ above, by truncated
// conjugate gradients on one face of the box after another. Its first move is to
// the Cauchy point, so away from the bounds it meets Step 2 with κ_fcd = 1.
func (q quadratic) step(radius float64, below, above []float64) []float64 {
	n := len(q.g)
	w := walk{q: q.clone(), radius: radius, below: below, above: above, s: make([]float64, n), held: make([]bool, n)}
	// The step does not depend on q's size, and squares of a size near 1 cannot overflow.
	size := floats.Norm(q.g, math.Inf(1))
	if !(size > leastSlope) {
		return w.s
	}
	floats.Scale(1/size, w.q.g)
	floats.Scale(1/size, w.q.h)
	for pass := 0; pass < 2*n+2 && w.release(pass == 0); pass++ {
		end := w.descend()
		for end == atBound {
			end = w.descend()
		}
		if end == atSphere {
			break
		}
	}
	return w.s
}

// walk is a step in the making. The origin of q follows s.
type walk struct {
	q               quadratic
	radius          float64
	below, above, s []float64
	held            []bool // the variables that stay at a bound
}

type walkEnd int

const (
	atMinimum walkEnd = iota
	atBound
	atSphere
)

// release holds just the variables that the slope presses against a bound, and
// reports whether there is a new face to search.
func (w *walk) release(first bool) bool {
	released := first
	for i, g := range w.q.g {
		pressed := g >= 0 && w.s[i] <= w.below[i] || g <= 0 && w.s[i] >= w.above[i]
		released = released || w.held[i] && !pressed
		w.held[i] = pressed
	}
	return released
}

// descend runs conjugate gradients over the variables that are not held.
func (w *walk) descend() walkEnd {
	n := len(w.s)
	direction, product := make([]float64, n), make([]float64, n)
	previous := math.Inf(1)
	for range sweeps * n {
		squared := 0.0
		for i, g := range w.q.g {
			if !w.held[i] {
				squared += g * g
			}
		}
		if squared < solvedSquare {
			break
		}
		for i, g := range w.q.g {
			if !w.held[i] {
				direction[i] = squared/previous*direction[i] - g
			}
		}
		previous = squared
		w.q.times(product, direction)

		length, end := w.toSphere(direction), atSphere
		if curvature := floats.Dot(direction, product); squared < length*curvature {
			length, end = squared/curvature, atMinimum
		}
		blocker, limit := w.toBound(direction)
		if limit < length {
			length, end = limit, atBound
		}
		floats.AddScaled(w.s, length, direction)
		floats.AddScaled(w.q.g, length, product)
		if end == atBound {
			w.s[blocker], w.held[blocker] = w.wall(blocker, direction), true
		}
		if end != atMinimum {
			return end
		}
	}
	return atMinimum
}

// toSphere returns the t ≥ 0 at which s + t·direction leaves the trust region.
func (w *walk) toSphere(direction []float64) float64 {
	dd, sd := floats.Dot(direction, direction), floats.Dot(w.s, direction)
	slack := max(0, w.radius*w.radius-floats.Dot(w.s, w.s))
	root := math.Sqrt(sd*sd + dd*slack)
	if sd > 0 {
		return slack / (root + sd)
	}
	return (root - sd) / dd
}

// toBound returns the first variable that meets a bound along direction, and when.
func (w *walk) toBound(direction []float64) (blocker int, t float64) {
	t = math.Inf(1)
	for i, d := range direction {
		if d == 0 {
			continue
		}
		if limit := max(0, (w.wall(i, direction)-w.s[i])/d); limit < t {
			blocker, t = i, limit
		}
	}
	return blocker, t
}

func (w *walk) wall(i int, direction []float64) float64 {
	if direction[i] > 0 {
		return w.above[i]
	}
	return w.below[i]
}
