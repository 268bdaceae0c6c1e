// Package message defines what the hub and one agent say to each other, so that a program
// can carry it over a transport of its own. The paper's symbols are fields. The default
// method's part of each message is of an internal type: pass it on, but do not rely on it.
package message

import (
	"errors"
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/lattice"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Setup is what an agent must know before its first round. It holds no limit,
// so it stays the same when a run carries on under higher ones.
type Setup struct {
	// Seed, with the block's name, keys the agent's random stream.
	Seed uint64
	// Paper selects Algorithms 1 and 2 in place of the default solver.
	Paper bool
	// Unit is the first guess at each variable's natural length.
	Lower, Upper, Unit []float64
	Brief              model.Brief
	// Lattice is empty unless the problem has discrete variables. It then has a set for each of the block's.
	Lattice lattice.Lattice
	// Charge, unless nil, selects the method admm.
	Charge *Charge
}

// Code writes or reads the set-up.
func (s *Setup) Code(c *codec.Codec) {
	c.Uint64(&s.Seed)
	c.Bool(&s.Paper)
	c.Floats(&s.Lower)
	c.Floats(&s.Upper)
	c.Floats(&s.Unit)
	s.Brief.Code(c)
	s.Lattice.Code(c)
	codeCharge(c, &s.Charge)
}

// Size returns the number of the block's variables.
func (s *Setup) Size() int { return len(s.Unit) }

// Check returns an error unless s describes a block of n variables.
func (s *Setup) Check(n int) error {
	if len(s.Lower) != n || len(s.Upper) != n || !model.Finite(s.Unit, n) || !s.Brief.Valid(n) || s.Charge != nil && !s.Charge.valid(n, &s.Brief) {
		return errors.New("the set-up is for another number of variables, or its units are not finite")
	}
	if !s.Lattice.Valid(s.Lower, s.Upper) || s.Paper && len(s.Lattice) > 0 {
		return errors.New("the set-up has discrete values that are malformed, or that its bounds or method do not suit")
	}
	for j, unit := range s.Unit {
		if !(s.Lower[j] <= s.Upper[j]) || math.IsInf(s.Lower[j], 1) || math.IsInf(s.Upper[j], -1) || unit <= 0 {
			return errors.New("the set-up has crossed bounds, or a unit that is not positive")
		}
	}
	return nil
}
