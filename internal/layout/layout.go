// Package layout holds a problem lowered to the paper's form: one vector x̄, of
// which each block copies some entries, and the convex g made of bounds, rows
// and regularizers.
package layout

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/lattice"
)

// Layout is a validated problem with every name resolved to entries of x̄.
type Layout struct {
	// Start, Lower, Upper, L1 and L2 have a value for each entry of x̄. Start is
	// within the bounds, and a missing bound is infinite.
	Start, Lower, Upper, L1, L2 []float64

	// Lattice is empty unless some entry is discrete. Start and the bounds are then among its points.
	Lattice lattice.Lattice

	Variables []Variable
	Blocks    []Block
	Rows      []Row
	// Joint is nil for a plain problem: a sum of blocks under linear rows.
	Joint *Joint
	// Scales asks for a search in logarithms, which Searched sets up. In the layout that
	// it returns, Stated is this one.
	Scales Scales
	Stated *Layout
}

// Variable names the entries of x̄ from Offset on: Size of them, or one if Size is 0.
type Variable struct {
	Name         string
	Offset, Size int
}

// Block lists the distinct entries of x̄ that a black box receives, in order.
type Block struct {
	Name             string
	Entries          []int
	Nonsmooth, Noisy bool
	// Outputs is nil for a plain block, whose one value is its only output.
	Outputs []Output
	// Used lists, in increasing order, which of the block's Count values the
	// formulas of Joint use. MarkUsed sets it. It is nil in a plain problem.
	Used []int
}

// Row is the constraint Lower ≤ Σ Coefficients[k]·x̄[Entries[k]] ≤ Upper. Its
// entries are distinct, and its coefficients are not zero.
type Row struct {
	Name         string
	Entries      []int
	Coefficients []float64
	Lower, Upper float64
}

// Gather returns the block's entries of x, in the memory of part.
func (b *Block) Gather(part, x []float64) []float64 {
	part = slices.Grow(part[:0], len(b.Entries))[:len(b.Entries)]
	for k, j := range b.Entries {
		part[k] = x[j]
	}
	return part
}

// Unit returns a variable's size as the paper's algorithms take it: its start's, but at
// least 1, and at most half its box. A wide box says little, since its bounds may only
// stand for infinity.
func Unit(start, lower, upper float64) float64 {
	unit := max(1, math.Abs(start))
	if half := (upper - lower) / 2; half > 0 {
		return min(unit, half)
	}
	return unit
}
