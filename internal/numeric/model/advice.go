package model

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Advice is what the hub tells an agent of the other blocks, and of the latest step. A
// task leaves empty what it does not use.
type Advice struct {
	// Share is the block's part of the decrease that the hub predicted. An error well
	// below it is not worth an evaluation.
	Share float64
	// Misfit is the block's blame for the trial's falling short: 1 for the whole of the
	// predicted decrease.
	Misfit float64
	// Curvature is the diagonal of the sum of all blocks' metrics. Pull adds up the sizes
	// of all the slopes and constraint forces on each variable.
	Curvature, Pull []float64
	// Weights are the multipliers of the block's cuts, and then of its walls.
	Weights []float64
	// Widths are the spacings of a verdict's brackets. With a new centre, they say that
	// the brackets have refuted the models, and are the trust radii to go on with.
	Widths []float64
	// Moves and Points are where a verdict wants real values.
	Moves  []Move
	Points []float64
	// Where formulas join the blocks, Lagrangian has that function's derivative by each used
	// output, and Sensitivities bound the sizes of the merit's.
	Lagrangian, Sensitivities []float64
}

// Move is the centre with one entry changed.
type Move struct {
	Entry int
	To    float64
}

// Clear empties the advice, and keeps its memory.
func (a *Advice) Clear() {
	*a = Advice{Curvature: a.Curvature[:0], Pull: a.Pull[:0], Weights: a.Weights[:0], Widths: a.Widths[:0], Moves: a.Moves[:0], Points: a.Points[:0],
		Lagrangian: a.Lagrangian[:0], Sensitivities: a.Sensitivities[:0]}
}

// Bound replaces what has overflowed, as sums of vast but finite reports do, by the nearest finite
// number. What is left unknown becomes the cautious choice: no share, the whole blame, and strong forces.
func (a *Advice) Bound() {
	bound := func(v, unknown float64) float64 {
		if math.IsNaN(v) {
			return unknown
		}
		return min(max(v, -math.MaxFloat64), math.MaxFloat64)
	}
	a.Share, a.Misfit = bound(a.Share, 0), bound(a.Misfit, 1)
	for _, forces := range [...][]float64{a.Curvature, a.Pull} {
		for j, force := range forces {
			forces[j] = bound(force, math.MaxFloat64)
		}
	}
}

// Valid reports whether the advice is finite, and keeps within the given bounds.
func (a *Advice) Valid(lower, upper []float64) bool {
	n := len(lower)
	inside := func(j int, x float64) bool { return Finite([]float64{x}, 1) && lower[j] <= x && x <= upper[j] }
	for _, move := range a.Moves {
		if move.Entry >= n || !inside(move.Entry, move.To) {
			return false
		}
	}
	for k, x := range a.Points {
		if n == 0 || len(a.Points)%n != 0 || !inside(k%n, x) {
			return false
		}
	}
	return Finite([]float64{a.Share, a.Misfit}, 2) && optional(a.Curvature, n) && optional(a.Pull, n) &&
		Finite(a.Weights, len(a.Weights)) && optional(a.Widths, n) && nonNegative(a.Widths...)
}

// Code writes or reads the advice.
func (a *Advice) Code(c *codec.Codec) {
	c.Float(&a.Share)
	c.Float(&a.Misfit)
	for _, v := range [...]*[]float64{&a.Curvature, &a.Pull, &a.Weights, &a.Widths, &a.Points, &a.Lagrangian, &a.Sensitivities} {
		c.Floats(v)
	}
	const leastBytes = 1 + 8
	codec.Length(c, &a.Moves, leastBytes)
	for k := range a.Moves {
		c.Int(&a.Moves[k].Entry)
		c.Float(&a.Moves[k].To)
	}
}
