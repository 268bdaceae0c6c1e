// Package status says how a run ends, and which values end an evaluation. The public
// packages take their statuses from here.
package status

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Status says in a word why a run stopped.
type Status string

// The statuses, which docs/commands.md explains.
const (
	Converged     Status = "converged"
	TargetReached Status = "target_reached"
	NoiseFloor    Status = "noise_floor"
	Infeasible    Status = "infeasible"
	Unbounded     Status = "unbounded"
	Failed        Status = "failed"
	Stalled       Status = "stalled"
	MaxEvals      Status = "max_evals"
	MaxRounds     Status = "max_rounds"
	TimeLimit     Status = "time_limit"
	Interrupted   Status = "interrupted"
)

const (
	// FailedValue is what many simulators print where they have no answer. A program or
	// a Go function that gives this much has failed.
	FailedValue = 1e20
	// LowestObjective is where a run is taken to be unbounded.
	LowestObjective = -FailedValue
)

// Success reports whether the run found what it was asked for.
func (s Status) Success() bool { return s == Converged || s == TargetReached || s == NoiseFloor }

// Resumable reports whether the run was stopped from outside, and could go on.
func (s Status) Resumable() bool {
	return s == MaxEvals || s == MaxRounds || s == TimeLimit || s == Interrupted || s == TargetReached
}

// Ending is a status with its explanation. The zero value means "go on".
type Ending struct {
	Status  Status
	Message string
}

// Ends reports whether e is not the zero value.
func (e Ending) Ends() bool { return e.Status != "" }

// Because returns the ending with this status and the given explanation.
func (s Status) Because(message string) Ending { return Ending{s, message} }

// Code writes or reads the ending.
func (e *Ending) Code(c *codec.Codec) {
	codec.Text(c, &e.Status)
	codec.Text(c, &e.Message)
}

// Fails reports whether a block's value marks a failed point. If large is set, every
// finite value is a real one.
func Fails(value float64, large bool) bool {
	return !(value < FailedValue || large && value < math.Inf(1))
}
