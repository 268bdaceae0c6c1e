package model

import (
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// Width says how many values a block gives at a point, and how many of them formulas use.
// It is zero in a plain problem.
type Width struct{ All, Used int }

// Vector models each output of a block that formulas use, about the block's centre.
type Vector struct {
	// Slopes has a row for each output, and Hessians an upper triangle for each, unless it is empty.
	Slopes, Hessians []float64
	// Radius and Shape are as in Local. After an inspection, Radius has the spacings at which
	// the slopes were measured.
	Radius, Shape []float64
	// Walls are as in Local.
	Walls []Surface
	// Noise has each output's deviation, as the latest inspection found it.
	Noise []float64
	Findings
	// Company is as in Local.
	Company int
}

// Curved reports whether a model of so many outputs and variables has room for Hessians.
func Curved(outputs, variables int) bool { return outputs*Triangle(variables) <= mostCurvatures }

// Set makes v a copy of from, in v's own memory.
func (v *Vector) Set(from *Vector) {
	theirs := from.parts()
	for k, part := range v.parts() {
		*part = append((*part)[:0], *theirs[k]...)
	}
	v.Walls = v.Walls[:0]
	for _, wall := range from.Walls {
		v.Walls = AppendSurface(v.Walls, wall)
	}
	v.Findings, v.Company = from.Findings, from.Company
}

func (v *Vector) parts() [5]*[]float64 {
	return [...]*[]float64{&v.Slopes, &v.Hessians, &v.Radius, &v.Shape, &v.Noise}
}

// Valid reports whether v is a finite model of so many outputs and variables.
func (v *Vector) Valid(outputs, n int) bool {
	return Finite(v.Slopes, outputs*n) && optional(v.Hessians, outputs*Triangle(n)) && optional(v.Shape, Triangle(n)) &&
		len(v.Radius) == n && nonNegative(v.Radius...) && len(v.Noise) == outputs && nonNegative(v.Noise...) && validSurfaces(v.Walls, n)
}

// Code writes or reads the model.
func (v *Vector) Code(c *codec.Codec) {
	for _, part := range v.parts() {
		c.Floats(part)
	}
	codeSurfaces(c, &v.Walls)
	c.Int(&v.Company)
	for _, flag := range [...]*bool{&v.Noisy, &v.Nonsmooth, &v.Jumps} {
		c.Bool(flag)
	}
}

// Outputs is what a block reports where formulas join the blocks.
type Outputs struct {
	// Rows has all the block's values at each point of the task, and then at each of the
	// Offers. A failed point's row is all NaN.
	Rows []float64
	// Offers are points that the agent sampled for itself, in no shared variable.
	Offers []float64
	Model  Vector
}

// Valid reports whether the outputs answer a task of so many points in n variables.
func (o *Outputs) Valid(width Width, points, n int, modelled bool) bool {
	offers := len(o.Offers) / max(n, 1)
	return Finite(o.Offers, offers*n) && len(o.Rows) == (points+offers)*width.All && (!modelled || o.Model.Valid(width.Used, n))
}

// Code writes or reads the outputs, with or without their model.
func (o *Outputs) Code(c *codec.Codec, modelled bool) {
	if c.Floats(&o.Rows); len(o.Rows) == 0 {
		return
	}
	if c.Floats(&o.Offers); modelled {
		o.Model.Code(c)
	}
}

// Pick returns the used entries of a row, or nil for a nil row.
func Pick(row []float64, used []int) (picked []float64) {
	if row != nil {
		picked = slices.Grow(picked, max(len(used), 1))
		for _, k := range used {
			picked = append(picked, row[k])
		}
	}
	return picked
}
