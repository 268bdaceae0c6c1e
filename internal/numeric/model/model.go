// Package model describes what an agent knows of its black box near a point,
// in the form that the hub adds up.
package model

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Local predicts a block's change over a step d from its centre:
//
//	Offset + max(Slopeᵀd, max over Cuts of Normalᵀd − Gap) + ½ dᵀ Hessian d,
//
// for |d[j]| ≤ Radius[j], and Normalᵀd ≤ Gap for each of the Walls.
type Local struct {
	Slope []float64
	// Hessian is an upper triangle, row by row. Convex is a positive
	// semidefinite matrix above it, and is empty if Hessian is one itself.
	Hessian, Convex []float64
	Radius          []float64
	// Error bounds the error in each entry of Slope.
	Error       []float64
	Cuts, Walls []Plane
	// Corrected says that the model is made to correct one rejected step, and is
	// no ground for a verdict. Only then is Offset not 0.
	Corrected bool
	Offset    float64
	// Noise is the standard deviation of the block's values, if that is more
	// than rounding explains.
	Noise     float64
	Nonsmooth bool
	// Fresh says that the slope was measured for this centre, and Sharp that
	// measuring it again would not lower Error.
	Fresh, Sharp bool
	// Audited says that the model was rebuilt from fresh evaluations, all close
	// to the centre, and that no further audit would improve it.
	Audited bool
}

// Plane is the function Normalᵀd − Gap of a step d.
type Plane struct {
	Normal []float64
	Gap    float64
}

// At returns the plane's value at the step d.
func (p *Plane) At(d []float64) float64 {
	sum := -p.Gap
	for j, normal := range p.Normal {
		sum += normal * d[j]
	}
	return sum
}

// Triangle returns the number of entries in the upper triangle of an n×n matrix.
func Triangle(n int) int { return n * (n + 1) / 2 }

// Energy returns ½ dᵀHd for the upper triangle h.
func Energy(h, d []float64) float64 {
	var sum float64
	for i, di := range d {
		row := h[0] * di / 2
		for k, dk := range d[i+1:] {
			row += h[k+1] * dk
		}
		sum += row * di
		h = h[len(d)-i:]
	}
	return sum
}

// Multiply sets product to Hd for the upper triangle h.
func Multiply(product, h, d []float64) {
	clear(product)
	for i, di := range d {
		product[i] += h[0] * di
		for k := i + 1; k < len(d); k++ {
			product[i] += h[k-i] * d[k]
			product[k] += h[k-i] * di
		}
		h = h[len(d)-i:]
	}
}

// Metric returns the positive semidefinite matrix that stands for the Hessian.
func (m *Local) Metric() []float64 {
	if len(m.Convex) > 0 {
		return m.Convex
	}
	return m.Hessian
}

// Change returns the predicted change of the block's value over the step d.
func (m *Local) Change(d []float64) float64 {
	linear := (&Plane{Normal: m.Slope}).At(d)
	for k := range m.Cuts {
		linear = max(linear, m.Cuts[k].At(d))
	}
	return m.Offset + linear + Energy(m.Hessian, d)
}

// Doubt bounds the part of Change(d) that the error in the slope could explain.
func (m *Local) Doubt(d []float64) float64 {
	var sum float64
	for j, bound := range m.Error {
		sum += bound * math.Abs(d[j])
	}
	return sum
}

// Set makes m a copy of from, in m's own memory.
func (m *Local) Set(from *Local) {
	own := *m
	*m = *from
	m.Slope = append(own.Slope[:0], from.Slope...)
	m.Hessian = append(own.Hessian[:0], from.Hessian...)
	m.Convex = append(own.Convex[:0], from.Convex...)
	m.Radius = append(own.Radius[:0], from.Radius...)
	m.Error = append(own.Error[:0], from.Error...)
	m.Cuts, m.Walls = own.Cuts[:0], own.Walls[:0]
	for _, cut := range from.Cuts {
		m.Cuts = AppendPlane(m.Cuts, cut.Normal, cut.Gap)
	}
	for _, wall := range from.Walls {
		m.Walls = AppendPlane(m.Walls, wall.Normal, wall.Gap)
	}
}

// AppendPlane appends a plane with a copy of normal, in the memory of an earlier
// one where the slice still has it.
func AppendPlane(planes []Plane, normal []float64, gap float64) []Plane {
	var memory []float64
	if n := len(planes); n < cap(planes) {
		memory = planes[:n+1][n].Normal[:0]
	}
	return append(planes, Plane{append(memory, normal...), gap})
}

// Valid reports whether m is a finite model of n variables.
func (m *Local) Valid(n int) bool {
	for _, planes := range [...][]Plane{m.Cuts, m.Walls} {
		for _, plane := range planes {
			if !Finite(plane.Normal, n) || !nonNegative(plane.Gap) {
				return false
			}
		}
	}
	return Finite(m.Slope, n) && Finite(m.Hessian, Triangle(n)) &&
		(len(m.Convex) == 0 || Finite(m.Convex, Triangle(n))) &&
		len(m.Radius) == n && nonNegative(m.Radius...) &&
		len(m.Error) == n && nonNegative(m.Error...) && nonNegative(m.Noise, math.Abs(m.Offset))
}

// Finite reports whether v is n finite numbers.
func Finite(v []float64, n int) bool {
	for _, x := range v {
		if !(math.Abs(x) <= math.MaxFloat64) {
			return false
		}
	}
	return len(v) == n
}

func nonNegative(v ...float64) bool {
	for _, x := range v {
		if !(x >= 0 && x <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Code writes or reads the model.
func (m *Local) Code(c *codec.Codec) {
	c.Floats(&m.Slope)
	c.Floats(&m.Hessian)
	c.Floats(&m.Convex)
	c.Floats(&m.Radius)
	c.Floats(&m.Error)
	CodePlanes(c, &m.Cuts)
	CodePlanes(c, &m.Walls)
	c.Bool(&m.Corrected)
	c.Float(&m.Offset)
	c.Float(&m.Noise)
	c.Bool(&m.Nonsmooth)
	c.Bool(&m.Fresh)
	c.Bool(&m.Sharp)
	c.Bool(&m.Audited)
}

// CodePlanes writes or reads a list of planes.
func CodePlanes(c *codec.Codec, planes *[]Plane) {
	codec.Length(c, planes, 9)
	for k := range *planes {
		c.Floats(&(*planes)[k].Normal)
		c.Float(&(*planes)[k].Gap)
	}
}
