package sample

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Ceiling holds the forces that act on a block's variables, from all blocks and
// constraints. A value that no such force could pay for lies beyond an edge, be that a
// cliff, a steep penalty or a region in which the block fails.
type Ceiling struct {
	// pull is model.Advice's Pull, and root the square root of its Curvature. Both are empty
	// until the hub has given them.
	pull, root []float64
	// Steepness, if set, returns how many times the forces' work a rise to x must be to lie beyond an edge.
	Steepness func(x []float64) float64
}

// Set takes the forces that the hub has added up. Curvature fades slowly: a model that
// has lost sight of it must not shut out the very samples that show it.
func (c *Ceiling) Set(pull, curvature []float64) {
	c.pull, c.root = append(c.pull[:0], pull...), append(c.root, make([]float64, len(pull)-len(c.root))...)
	for j, second := range curvature {
		c.root[j] = max(math.Sqrt(math.Abs(second)), fading*c.root[j])
	}
}

// Forget drops what is left of earlier forces.
func (c *Ceiling) Forget() { c.pull, c.root = c.pull[:0], c.root[:0] }

// Pull returns the force on variable j, or 0 before it is known.
func (c *Ceiling) Pull(j int) float64 {
	if len(c.pull) == 0 {
		return 0
	}
	return c.pull[j]
}

// Work returns the most that the forces could gain over a move near the centre.
func (s *Store) Work(from, to []float64) float64 {
	if len(s.Ceiling.pull) == 0 {
		return math.Inf(1)
	}
	var linear, stride, away float64
	for j, x := range from {
		d, root := math.Abs(to[j]-x), s.Ceiling.root[j]
		linear, stride, away = linear+s.Ceiling.pull[j]*d, stride+root*d, away+root*math.Abs(x-s.Centre.X[j])
	}
	return linear + stride*(away+stride/2) + s.Noise.Level(s.Centre.Value)
}

// Beyond reports whether a sample lies beyond an edge, as seen from the centre.
func (s *Store) Beyond(at Sample) bool {
	rise, steepness := at.Value-s.Centre.Value-s.Centre.Doubt, float64(Steep)
	if !(rise > 0) {
		return math.IsNaN(at.Value)
	}
	if s.Ceiling.Steepness != nil {
		steepness = s.Ceiling.Steepness(at.X)
	}
	return rise > steepness*s.Work(s.Centre.X, at.X)
}

func (c *Ceiling) code(coder *codec.Codec, n int) {
	coder.Optional(&c.pull, n)
	coder.Optional(&c.root, n)
	coder.Require(len(c.pull) == len(c.root))
}
