// Package payload defines what the frames between a hub and a site hold. Within a
// frame, a block is known by its place in the site's Join.
package payload

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/lattice"
)

// Join is a site's account of itself: what its own file says of the blocks that it
// offers to host. It never holds an objective.
type Join struct {
	// Identity is that of the site's state, and Started its clock, in nanoseconds.
	// Together they tell a restart from a rival.
	Identity string
	Started  uint64
	// Statistics says that some block takes part in sums.
	Statistics bool
	// Variables are those that the claims use.
	Variables []Variable
	Claims    []Claim
}

// Variable is a scalar, if Size is 0, or a vector.
type Variable struct {
	Name string
	Size int
}

// Claim describes one block.
type Claim struct {
	Name             string
	Nonsmooth, Noisy bool
	Arguments        []Argument
	Outputs          []layout.Output
}

// Argument is entry Index of Join.Variables[Variable], with its bounds and the values that it may take.
type Argument struct {
	Variable, Index int
	Lower, Upper    float64
	Set             lattice.Set
}

// Claim adds the given blocks of a site's own problem.
func (j *Join) Claim(l *layout.Layout, blocks []int) {
	places := map[int]int{}
	for _, i := range blocks {
		block := &l.Blocks[i]
		claim := Claim{block.Name, block.Nonsmooth, block.Noisy, make([]Argument, len(block.Entries)), block.Outputs}
		for k, entry := range block.Entries {
			v := l.VariableOf(entry)
			place, known := places[v]
			if !known {
				place, places[v] = len(j.Variables), len(j.Variables)
				j.Variables = append(j.Variables, Variable{l.Variables[v].Name, l.Variables[v].Size})
			}
			claim.Arguments[k] = Argument{place, entry - l.Variables[v].Offset, l.Lower[entry], l.Upper[entry], l.Lattice.At(entry)}
		}
		j.Claims = append(j.Claims, claim)
	}
}

// Code writes or reads the join.
func (j *Join) Code(c *codec.Codec) {
	codec.Text(c, &j.Identity)
	c.Uint64(&j.Started)
	c.Bool(&j.Statistics)
	codec.Length(c, &j.Variables, 2)
	for v := range j.Variables {
		codec.Text(c, &j.Variables[v].Name)
		c.Int(&j.Variables[v].Size)
	}
	codec.Length(c, &j.Claims, 4)
	c.Require(len(j.Claims) > 0)
	for k := range j.Claims {
		j.Claims[k].code(c, len(j.Variables))
	}
}

func (claim *Claim) code(c *codec.Codec, variables int) {
	codec.Text(c, &claim.Name)
	c.Bool(&claim.Nonsmooth)
	c.Bool(&claim.Noisy)
	codec.Length(c, &claim.Arguments, 18)
	for k := range claim.Arguments {
		a := &claim.Arguments[k]
		c.Int(&a.Variable)
		c.Require(a.Variable < variables)
		c.Int(&a.Index)
		c.Float(&a.Lower)
		c.Float(&a.Upper)
		a.Set.Code(c)
	}
	codec.Length(c, &claim.Outputs, 2)
	for k := range claim.Outputs {
		codec.Text(c, &claim.Outputs[k].Name)
		c.Int(&claim.Outputs[k].Size)
	}
}
