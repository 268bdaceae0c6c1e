package admm

import (
	"errors"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/message"
)

// Split divides a problem's variables between the hub and the agents. One that a single
// block uses, and no linear row, is private to that block's agent. All others are shared.
type Split struct {
	whole *region.Region
	// shared is the problem as the hub sees it, with the same blocks and rows.
	shared *region.Region
	// entries has the whole problem's entry for each shared one.
	entries []int
	private []bool
	// shares is nil in a plain problem.
	shares []Share
}

// NewSplit divides a problem, or says why that cannot be done.
func NewSplit(whole *region.Region) (s *Split, err error) {
	if len(whole.Lattice) > 0 {
		return nil, errors.New("the method admm takes no variable with integer or values")
	}
	s = &Split{whole: whole, private: slices.Clone(whole.Private)}
	if whole.Joint != nil {
		if s.shares, err = Divide(whole.Layout); err != nil {
			return nil, err
		}
	}
	for _, row := range whole.Rows {
		for _, j := range row.Entries {
			s.private[j] = false
		}
	}
	part, places := new(layout.Layout), make([]int, len(s.private))
	for j, private := range s.private {
		if !private {
			places[j], s.entries = len(s.entries), append(s.entries, j)
			part.Variables = append(part.Variables, layout.Variable{Name: whole.EntryName(j), Offset: places[j]})
		}
	}
	renumber := func(entries []int) (shared []int) {
		for _, j := range entries {
			if !s.private[j] {
				shared = append(shared, places[j])
			}
		}
		return shared
	}
	for _, block := range whole.Blocks {
		block.Entries = renumber(block.Entries)
		part.Blocks = append(part.Blocks, block)
	}
	for _, row := range whole.Rows {
		row.Entries = renumber(row.Entries)
		part.Rows = append(part.Rows, row)
	}
	part.Start, part.Lower, part.Upper = s.sharedPart(whole.Start), s.sharedPart(whole.Lower), s.sharedPart(whole.Upper)
	part.L1, part.L2 = s.sharedPart(whole.L1), s.sharedPart(whole.L2)
	s.shared = region.New(part, false)
	s.shared.Watch = whole.Watch
	return s, nil
}

func (s *Split) sharedPart(x []float64) []float64 {
	return (&layout.Block{Entries: s.entries}).Gather(nil, x)
}

// Hides reports whether any variable is private.
func (s *Split) Hides() bool { return len(s.entries) < len(s.private) }

// Charge returns which of a block's variables are shared, and what its agent needs for the rest.
func (s *Split) Charge(block int, tol float64) (shared []int, charge *message.Charge) {
	b := &s.whole.Blocks[block]
	charge = &message.Charge{Tol: tol, L1: b.Gather(nil, s.whole.L1), L2: b.Gather(nil, s.whole.L2)}
	for k, j := range b.Entries {
		if charge.Names = append(charge.Names, s.whole.EntryName(j)); !s.private[j] {
			shared, charge.L1[k], charge.L2[k] = append(shared, k), 0, 0
		}
	}
	if s.shares != nil {
		charge.Formulas = s.shares[block].Formulas
	}
	return shared, charge
}

// constrained reports whether any agent has constraints of its own.
func (s *Split) constrained() bool { return s.shares != nil && len(s.whole.Joint.Constraints) > 0 }

// place puts a block's private variables into the whole point x.
func (s *Split) place(x []float64, block int, own []float64) {
	for k, j := range s.whole.Blocks[block].Entries {
		if s.private[j] {
			x[j] = s.whole.Inside(j, own[k])
		}
	}
}

// joined returns a copy of the whole point x, with other shared variables.
func (s *Split) joined(x, shared []float64) []float64 {
	x = slices.Clone(x)
	s.placeShared(x, shared)
	return x
}

// placeShared puts the shared variables into the whole point x.
func (s *Split) placeShared(x, shared []float64) {
	for k, j := range s.entries {
		x[j] = shared[k]
	}
}
