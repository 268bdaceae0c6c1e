package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

const (
	// challengerMemory is how many secants the challenger remembers.
	challengerMemory = 5
	// diagonalReach is how many natural lengths a variable may move before the
	// challenger's diagonal is measured again, and diagonalAge how many secants
	// must have passed.
	diagonalReach, diagonalAge = 0.1, 3
)

// challenger is a Hessian with a short memory: a measured diagonal and the last
// few secants. A wide block needs one. Its Hessian changes in every direction as
// x moves, and secants mend one direction at a time, so a long memory fills with
// what is no longer true. Yet only a long memory copes with poor conditioning.
// Whichever foresees the next secant better is kept.
type challenger struct {
	diagonal, measuredAt []float64
	secants              []secant
	// age counts the secants since the diagonal was measured.
	age int
}

func (s *Surrogate) wide() bool { return len(s.radius) > narrowBlock }

func (c *challenger) setDiagonal(x []float64, axes []axis) {
	c.measuredAt, c.diagonal, c.age = slices.Clone(x), c.diagonal[:0], 0
	for _, a := range axes {
		c.diagonal = append(c.diagonal, math.Abs(a.curvature))
	}
}

// wantsDiagonal reports whether it is worth measuring the diagonal again, which
// doubles the cost of one slope.
func (s *Surrogate) wantsDiagonal() bool {
	c := &s.challenger
	return s.wide() && len(c.measuredAt) > 0 && c.age >= diagonalAge && s.longestStride(c.measuredAt, s.centre.x) > diagonalReach
}

// challenge lets the challenger replace the Hessian, if it foresees pair better.
func (s *Surrogate) challenge(pair secant, blur float64) {
	c, n := &s.challenger, len(pair.step)
	if !s.wide() || len(c.diagonal) == 0 {
		return
	}
	rival := make([]float64, model.Triangle(n))
	for j, entry := range c.diagonal {
		rival[diagonal(n, j)] = entry
	}
	for _, old := range c.secants {
		if floats.Dot(old.turn, old.step) > 0 {
			addSecant(rival, s.surprise(rival, old), bfgsDirection(rival, old), old.step)
		}
	}
	if s.slopeSize(s.surprise(rival, pair))+blur < s.slopeSize(s.surprise(s.hessian, pair)) {
		s.hessian = rival
		s.noteHessian()
	}
	c.secants, c.age = append(c.secants[max(len(c.secants)+1-challengerMemory, 0):], pair), c.age+1
}

func (c *challenger) code(coder *codec.Codec, n int) {
	coder.Optional(&c.diagonal, n)
	coder.Optional(&c.measuredAt, n)
	coder.Int(&c.age)
	codec.Length(coder, &c.secants, 1)
	for k := range c.secants {
		coder.Optional(&c.secants[k].step, n)
		coder.Optional(&c.secants[k].turn, n)
	}
}
