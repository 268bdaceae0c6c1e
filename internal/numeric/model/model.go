// Package model describes what an agent knows of its black box near a point, in the
// form that the hub adds up, and what the hub tells it in return.
package model

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Local predicts a block's change over a step d from its centre:
//
//	Slopeᵀd + ½ dᵀ Hessian d,
//
// with the highest of the Cuts, if there are any, in place of the first term. It holds
// for |d[j]| ≤ Radius[j], where none of the Walls is positive.
type Local struct {
	Slope []float64
	// Hessian is an upper triangle, row by row. Convex is a positive
	// semidefinite matrix above it, and is empty if Hessian is one itself.
	Hessian, Convex []float64
	Radius          []float64
	// Shape, unless empty, is an upper triangle that narrows the trust region to dᵀ Shape d ≤ 1.
	Shape []float64
	// Error is that of each entry of Slope: a bound from differences, and a standard error from regression.
	Error       []float64
	Cuts, Walls []Surface

	// Noise is the standard deviation of the block's values, rounding included.
	Noise float64
	Findings
	// Sharp says that measuring the slope and the walls again would not improve them.
	// Inspected says that the Findings were made next to the centre.
	Sharp, Inspected bool
	// Company is how many further samples the block takes in one batch with each trial.
	Company int
}

// Findings are what real values have shown a block to be.
type Findings struct {
	// Noisy says that the noise is more than floating point explains.
	Noisy, Nonsmooth bool
	// Jumps says that the values jump next to the centre, where there is no wall.
	Jumps bool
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
	first := (&Surface{Normal: m.Slope}).At(d)
	for k := range m.Cuts {
		if cut := m.Cuts[k].At(d); k == 0 || cut > first {
			first = cut
		}
	}
	return first + Energy(m.Hessian, d)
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
	m.Shape = append(own.Shape[:0], from.Shape...)
	m.Error = append(own.Error[:0], from.Error...)
	m.Cuts, m.Walls = own.Cuts[:0], own.Walls[:0]
	for _, cut := range from.Cuts {
		m.Cuts = AppendSurface(m.Cuts, cut)
	}
	for _, wall := range from.Walls {
		m.Walls = AppendSurface(m.Walls, wall)
	}
}

// Valid reports whether m is a finite model of n variables.
func (m *Local) Valid(n int) bool {
	return validSurfaces(m.Cuts, n) && validSurfaces(m.Walls, n) &&
		Finite(m.Slope, n) && Finite(m.Hessian, Triangle(n)) && optional(m.Convex, Triangle(n)) && optional(m.Shape, Triangle(n)) &&
		len(m.Radius) == n && nonNegative(m.Radius...) && len(m.Error) == n && nonNegative(m.Error...) && nonNegative(m.Noise)
}

// Code writes or reads the model.
func (m *Local) Code(c *codec.Codec) {
	for _, v := range [...]*[]float64{&m.Slope, &m.Hessian, &m.Convex, &m.Radius, &m.Shape, &m.Error} {
		c.Floats(v)
	}
	codeSurfaces(c, &m.Cuts)
	codeSurfaces(c, &m.Walls)
	c.Float(&m.Noise)
	c.Int(&m.Company)
	for _, flag := range [...]*bool{&m.Noisy, &m.Nonsmooth, &m.Jumps, &m.Sharp, &m.Inspected} {
		c.Bool(flag)
	}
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

func optional(v []float64, n int) bool { return len(v) == 0 || Finite(v, n) }

func nonNegative(v ...float64) bool {
	for _, x := range v {
		if !(x >= 0 && x <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// Carry moves the centre of a model with no cuts. The slope's error grows as if the
// Hessian were half wrong.
func (m *Local) Carry(from, to []float64) {
	n := len(from)
	var drift float64
	for i := range n {
		row, d := m.Hessian[Diagonal(n, i):], to[i]-from[i]
		m.Slope[i] += row[0] * d
		for j := i + 1; j < n; j++ {
			m.Slope[i] += row[j-i] * (to[j] - from[j])
			m.Slope[j] += row[j-i] * d
		}
		drift += math.Sqrt(m.Curvature(i)) * math.Abs(d)
	}
	for j := range n {
		m.Error[j] += math.Sqrt(m.Curvature(j)) * drift / 2
	}
}

// Curvature returns the size of the metric's entry (j, j).
func (m *Local) Curvature(j int) float64 { return math.Abs(m.Metric()[Diagonal(len(m.Slope), j)]) }
