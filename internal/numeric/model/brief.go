package model

import (
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// Surrogate is a user's choice of model.
type Surrogate uint8

// The choices. With Either, each agent chooses.
const (
	Either Surrogate = iota
	Regression
	Differences
	surrogates
)

// Brief is what the hub tells an agent, once, of its place in the problem.
type Brief struct {
	Surrogate Surrogate
	// Crowded says that there are so many blocks that the solver's own time counts.
	Crowded bool
	// Shared lists the block's variables that other blocks have too.
	Shared []int
	// Joint says that formulas join the blocks. They use the block's values that Used lists, in rising order.
	Joint bool
	Used  []int
}

// Valid reports whether the brief suits a block of n variables.
func (b *Brief) Valid(n int) bool {
	return b.Surrogate < surrogates && slices.IsSorted(b.Used) && !slices.ContainsFunc(b.Shared, func(j int) bool { return j >= n })
}

// Code writes or reads the brief.
func (b *Brief) Code(c *codec.Codec) {
	codec.Integer(c, &b.Surrogate)
	c.Bool(&b.Crowded)
	c.Ints(&b.Shared)
	c.Bool(&b.Joint)
	c.Ints(&b.Used)
}

// Choose returns the choice that a user's word stands for.
func Choose(word string) Surrogate {
	return map[string]Surrogate{"regression": Regression, "differences": Differences}[word]
}
