package paper

import (
	"github.com/parley-opt/parley/internal/codec"
)

// Code saves or restores all that lasts between calls of Solve. A Solver that reads
// must have the settings of the one that wrote.
func (s *Solver) Code(c *codec.Codec) {
	n := len(s.box.free)
	s.random.Code(c)
	s.x.code(c, n)
	c.Float(&s.moved)
	c.Bool(&s.kinked)
	s.model.code(c, n)
	s.bundle.code(c, n)
}

// codeVector reads into new memory, since points are shared and never changed.
func codeVector(c *codec.Codec, v *[]float64, n int) {
	if c.Reading() {
		*v = nil
	}
	c.Floats(v)
	c.Require(len(*v) == n)
}

func (s *sample) code(c *codec.Codec, n int) {
	codeVector(c, &s.point, n)
	c.Float(&s.value)
}

func (m *model) code(c *codec.Codec, n int) {
	codeVector(c, &m.g, n)
	codeVector(c, &m.h, n*n)
	hasPoints := m.basis != nil
	if c.Bool(&hasPoints); !hasPoints {
		m.drop()
		return
	}
	if c.Reading() {
		m.samples, m.basis = make([]sample, pointCount(n)), &lagrange{}
	}
	for j := range m.samples {
		m.samples[j].code(c, n)
	}
	c.Int(&m.centre)
	c.Require(m.centre < len(m.samples))
	order := len(m.samples) + 1 + n
	codeVector(c, &m.basis.base, n)
	codeVector(c, &m.basis.unit, n)
	codeVector(c, &m.basis.offsets, len(m.samples)*n)
	codeVector(c, &m.basis.inverse, order*order)
}

func (b *bundle) code(c *codec.Codec, n int) {
	c.Float(&b.curvature)
	c.Float(&b.scale)
	codec.Length(c, &b.cuts, 8*(2*n+1))
	for i := range b.cuts {
		b.cuts[i].code(c, n)
		codeVector(c, &b.cuts[i].slope, n)
	}
}
