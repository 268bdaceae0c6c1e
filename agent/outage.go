package agent

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/lattice"
)

// OutageError is what Step returns when a block with an OutageWait fails at a point
// that worked before. The agent has been misled, and must be made anew.
type OutageError struct {
	// From is the number of the first evaluation that says nothing of its point.
	From int
	// Failure is what happened at the point that worked before.
	Failure string
	// Over evaluates that point again, without counting, and reports whether it works.
	Over func(ctx context.Context) bool
}

func (e *OutageError) Error() string {
	return fmt.Sprintf("it now fails at a point that worked before: %s", e.Failure)
}

// vigil is what tells an outage from a region of failed points.
type vigil struct {
	// streak counts the latest failures in a row, and sound is the last point that worked.
	streak int
	sound  []float64
	// An earlier run's point may lie beyond these bounds or off the lattice, and must not be tried again.
	lower, upper []float64
	lattice      lattice.Lattice
}

func (v *vigil) inherit(x []float64) {
	for j := range v.lower {
		if x[j] < v.lower[j] || x[j] > v.upper[j] {
			return
		}
	}
	if v.lattice.Has(x) {
		v.sound = append(v.sound[:0], x...)
	}
}

func (v *vigil) see(x []float64, result Evaluation) {
	if v.streak++; !math.IsNaN(result.Value) {
		v.streak, v.sound = 0, append(v.sound[:0], x...)
	}
}

func (v *vigil) code(c *codec.Codec) {
	c.Int(&v.streak)
	c.Floats(&v.sound)
}

// ruleOutOutage pays for a point that worked before, once failures run on.
func (e *evaluator) ruleOutOutage() error {
	v := &e.vigil
	if e.block.OutageWait == 0 || v.streak < suspectStreak || len(v.sound) == 0 || e.account.Evaluations >= e.budget {
		return nil
	}
	x := slices.Clone(v.sound)
	if err := e.pay([][]float64{x}); err != nil || e.results[0].skipped || v.streak == 0 {
		return err
	}
	return &OutageError{From: e.account.Evaluations - v.streak, Failure: e.failure, Over: func(ctx context.Context) bool {
		result, err := e.call(ctx, slices.Clone(x))
		return err == nil && e.flaw(result) == ""
	}}
}
