package surrogate

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Code saves the surrogate, or restores it into one that New has just made.
func (s *Surrogate) Code(c *codec.Codec) {
	n := len(s.box.Unit)
	s.centre.code(c, n)
	s.trial.code(c, n)
	s.anchor.code(c, n)
	c.Fixed(s.slopeError, s.hessian, s.radius)
	c.Optional(&s.convex, model.Triangle(n))
	s.scales.code(c)
	c.Bool(&s.central)
	c.Bool(&s.bent)
	c.Int(&s.repeats)
	c.Float(&s.liftStride)
	c.Int(&s.lag)
	c.Bool(&s.wary)
	c.Float(&s.modesty)
	c.Bool(&s.whole)
	c.Bool(&s.nonsmooth)
	c.Bool(&s.concave)
	codec.Length(c, &s.pieces, 1)
	for k := range s.pieces {
		s.pieces[k].code(c, n)
	}
	s.walls.code(c, n)
	c.Optional(&s.auditedAt, n)
	c.Int(&s.spent)
	c.Float(&s.suspicion)
}

func (s *station) code(c *codec.Codec, n int) {
	c.Optional(&s.x, n)
	c.Float(&s.value)
	c.Float(&s.doubt)
	s.actual.code(c, n)
}

func (s *sample) code(c *codec.Codec, n int) {
	c.Optional(&s.x, n)
	c.Float(&s.value)
}

func (t *tangent) code(c *codec.Codec, n int) {
	t.sample.code(c, n)
	c.Optional(&t.slope, n)
}

func (c *scales) code(coder *codec.Codec) {
	coder.Fixed(c.length, c.curvature, c.origin, c.travel)
	coder.Optional(&c.measuredFor, len(c.length))
	for _, size := range [...]*float64{&c.variation, &c.peak, &c.rise, &c.bend, &c.shrink, &c.rounding, &c.grain, &c.scatter, &c.terms} {
		coder.Float(size)
	}
	coder.Bool(&c.probed)
}

func (p *piece) code(c *codec.Codec, n int) {
	p.tangent.code(c, n)
	c.Floats(&p.hessian)
	c.Require(len(p.hessian) == model.Triangle(n) && len(p.x) == n && len(p.slope) == n)
	c.Float(&p.weight)
	c.Float(&p.lift)
}
