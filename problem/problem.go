// Package problem says what is to be minimised: named variables, the blocks that
// give values at a point, an objective, and constraints.
package problem

import (
	"context"
	"errors"
	"time"
)

// Problem asks for the best objective within the bounds and the constraints.
//
// Its formulas are written as in a problem file. They may use variables, and the
// blocks' outputs: "amp.gain", an entry "fit.r[3]", "coal.value" for a block with no
// Outputs, and "*.cost" for that output of every block that has it.
type Problem struct {
	Variables   []Variable
	Blocks      []Block
	Constraints []Constraint
	// Minimize or Maximize is the objective, as a formula such as "sumsq(fit.r)". With
	// neither, the sum of the blocks that have no Outputs is minimised. The variables'
	// regularizers count against the objective in each case.
	Minimize, Maximize string
}

// Variable is a named scalar or vector.
type Variable struct {
	Name string
	// Size is the length of a vector, and 0 for a scalar.
	Size int
	// Start, Lower and Upper each hold one number for all entries, or one for
	// each. Nil means a start of 0, or no bound. A start outside the bounds is
	// moved inside, and equal bounds fix an entry.
	Start, Lower, Upper []float64
	// L1 and L2 add L1·‖x‖₁ + L2/2·‖x‖² to the objective.
	L1, L2 float64
	// Scale is Log for a variable whose size is unknown by orders of magnitude. It
	// holds one scale for all entries, or one for each.
	Scale []Scale
	// Integer marks the entries that are whole numbers: one mark for all, or one for each.
	// Values, unless nil, are the only numbers that any entry may take, in any order. No
	// block ever receives another, and a start that is not allowed moves to the nearest that is.
	Integer []bool
	Values  []float64
}

// Scale says how a variable is searched for.
type Scale string

// The scales. None means Linear.
const (
	Linear Scale = "linear"
	// Log has parley.Solve and parley.RunHub search in the logarithm. It needs a positive
	// lower bound. With no Start, the search begins at the geometric mean of the bounds, or
	// at 1 if there is no upper one. Blocks, formulas and results have plain values.
	Log Scale = "log"
)

// Objective is a black box. It is never called outside the bounds, and must not
// keep x. An error, NaN, or a value of 1e20 or more marks a failed point, from
// which the solver steps back.
type Objective = func(ctx context.Context, x []float64) (float64, error)

// Function is a black box with outputs. It sets all their entries, in order, and is
// otherwise like an Objective. Only an output that a formula uses can mark a failed point.
type Function = func(ctx context.Context, x, outputs []float64) error

// Output is a named scalar or vector that a block gives.
type Output struct {
	// Name is made of letters, digits and "_", and does not start with a digit.
	Name string
	// Size is the length of a vector, and 0 for a scalar.
	Size int
}

// ErrAbort ends the run, instead of marking a failed point, when an objective's
// error wraps it. It is for faults that no other point would cure.
var ErrAbort = errors.New("run aborted")

// Block is one black box. An agent of its own evaluates and models it.
type Block struct {
	Name string
	// Variables lists what Objective receives, in order: "x" for a whole
	// variable, "x[3]" for an entry, "x[2:5]" for entries 2, 3 and 4.
	Variables []string
	// Objective may be nil in a process that does not host the block's agent.
	Objective Objective
	// Source identifies the objective, by its formula, command or a digest of its
	// data. A state folder is refused if it was written under another Source.
	Source string
	// Nonsmooth says that the function has kinks, and Noisy that its values are
	// inexact. Both are hints that save the evaluations of finding out.
	Nonsmooth, Noisy bool
	// LargeValues says that every finite value is a real one, as a formula's is:
	// 1e20 or more then marks no failed point.
	LargeValues bool
	// Surrogate, if set, overrides the run's choice of model for this block.
	Surrogate Surrogate
	// Timeout ends the context of one evaluation, which then counts as a failed
	// point. Zero means no limit.
	Timeout time.Duration
	// Parallel is how many calls of Objective may run at once. Zero means 1.
	Parallel int
	// Pool has the block's points evaluated by whichever workers have joined, up to Parallel
	// at once. Its agent calls no Objective or Function, and needs none. See parley.RunWorker.
	Pool bool
	// Statistics, if set, lets the block take part in sums over all blocks.
	Statistics *Statistics
	// A block with Outputs has a Function in place of its Objective. They may have
	// 100,000 entries in all. One call gives them all, and counts once.
	Outputs  []Output
	Function Function
	// Inputs are the files and folders on which the values depend. A state folder is
	// refused if one of them has changed.
	Inputs []Input
	// Retries is how often a failed point is tried again. Each try counts.
	Retries int
	// OutageWait, if set, has a run of failures checked by a point that worked before. If
	// that fails too, none of them is kept, and the run waits so long for the block to work
	// again before it stops as failed.
	OutageWait time.Duration
	// Derivatives is for the rare Objective that knows its own. It sets the slope at x, and the
	// Hessian's upper triangle row by row, and does not count as an evaluation. Only the default
	// method asks for them, on a plain sum with no Surrogate chosen and no log scale in the
	// block. They shape its steps: a run still converges only on real values.
	Derivatives func(x, slope, hessian []float64)
}

// Input is a file, or a folder of them.
type Input struct {
	Path string
	// Name stands for Path in state folders and messages, so that the file may move. It may be empty.
	Name string
	// MayBeOutput says that the file does not count if the block is seen to write it.
	MayBeOutput bool
}

// Statistics are vectors that the hub adds up over the blocks, so that blocks
// can share figures about their data without sharing the data. Any of the
// functions may be nil, and none counts as an evaluation.
type Statistics struct {
	// Before gives the block's part of a sum taken before the first evaluation.
	Before func(ctx context.Context) ([]float64, error)
	// Receive is told that sum before the block's first evaluation, and again
	// whenever its agent restarts. A hub that runs apart calls it too, for each
	// block that has no Objective or Function there. An error ends the run.
	Receive func(sum []float64) error
	// After gives the block's part of a sum taken at the returned point, of which
	// x is the block's share.
	After func(ctx context.Context, x []float64) ([]float64, error)
}

// Constraint is the linear condition Σ Terms Relation RHS, or else a Formula.
type Constraint struct {
	Name     string
	Terms    []Term
	Relation Relation
	RHS      float64
	// Formula is two formulas joined by =, <= or >=, such as "amp.gain >= 60". Between
	// vectors it holds for each entry, and those are named Name[0], Name[1] and so on.
	Formula string
}

// Term is a multiple of a scalar variable "y" or of an entry "x[3]".
type Term struct {
	Coefficient float64
	Variable    string
}

// Relation joins the two sides of a constraint.
type Relation int

// The relations =, <= and >=.
const (
	Equal Relation = iota
	AtMost
	AtLeast
)
