package hub

import (
	"time"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/status"
)

// Status says in a word why a run stopped.
type Status = status.Status

// The statuses, which parley documents.
const (
	Converged     = status.Converged
	TargetReached = status.TargetReached
	NoiseFloor    = status.NoiseFloor
	Infeasible    = status.Infeasible
	Unbounded     = status.Unbounded
	Failed        = status.Failed
	Stalled       = status.Stalled
	MaxEvals      = status.MaxEvals
	MaxRounds     = status.MaxRounds
	TimeLimit     = status.TimeLimit
	Interrupted   = status.Interrupted
)

// Progress is the state of a run after a round. A figure is NaN while unknown.
type Progress struct {
	Rounds, OuterIterations int
	// Objective may rest on the agents' models.
	Objective, Lagrangian        float64
	Epsilon1, Epsilon2, Epsilon3 float64
	// Distance is the figure that must fall below the tolerance.
	Distance float64
	// MaxEvaluations is the busiest block's count. CriticalPath sums each
	// round's busiest block.
	MaxEvaluations, TotalEvaluations, CriticalPath int
	// Gain is the decrease that the models predict of the latest step, and Ratio the part
	// of its prediction that the latest trial achieved. Radius is the least trust radius,
	// relative to its variable's scale. Only the default method has these three.
	Gain, Ratio, Radius float64
	// Violation is the most by which x̄ breaks a constraint.
	Violation float64
	// Slack is ‖z‖, and Beta is β. Only the method admm has these two.
	Slack, Beta float64
}

// counts are what a run has cost.
type counts struct{ rounds, busiest, total, criticalPath int }

func (n *counts) code(c *codec.Codec) {
	for _, count := range [...]*int{&n.rounds, &n.busiest, &n.total, &n.criticalPath} {
		c.Int(count)
	}
}

// Outcome is the result of a run.
type Outcome struct {
	Status  Status
	Message string
	// Point is x̄. Objective was really evaluated there, or is NaN.
	Point                []float64
	Objective, Violation float64
	// Multipliers has, for each constraint, the change of the optimum for a unit
	// increase of its right-hand side, or NaN if that is unknown.
	Multipliers []float64
	Blocks      []BlockOutcome
	// Minima lists the distinct minima of a run with several starts, best first.
	Minima []Minimum
	// Joint is nil for a plain problem: a sum of blocks under linear constraints.
	Joint *JointOutcome
	// Starts has the end of each, in a run with several.
	Starts []StartOutcome
}

// BlockOutcome is one block's account.
type BlockOutcome struct {
	Evaluations, Failures int
	Busy                  time.Duration
	Noise                 float64
	Nonsmooth             bool
	// NoisyOutput names the output that has Noise, in a block with outputs.
	NoisyOutput string
}

// Minimum is a point at which some of the starts ended in success.
type Minimum struct {
	Point     []float64
	Objective float64
	Starts    int
}

// StartOutcome is the end of one start. Feasible is false if Objective is NaN.
type StartOutcome struct {
	Status    Status
	Message   string
	Objective float64
	Feasible  bool
}

// Outcome returns the result of a run that is Done.
func (h *Hub) Outcome() Outcome {
	best := h.ranking.best(h.findings)
	outcome := Outcome{
		Status: best.Status, Message: best.Message,
		Point: best.point, Objective: best.objective, Multipliers: best.multipliers,
		Violation: h.region.Violation(best.point),
		Blocks:    make([]BlockOutcome, len(h.accounts)),
	}
	if h.config.Starts > 1 {
		outcome.Minima = h.ranking.minima(h.findings)
		for _, f := range h.findings {
			outcome.Starts = append(outcome.Starts, StartOutcome{f.Status, f.Message, f.objective, f.excess() == 0})
		}
	}
	for i, account := range h.accounts {
		outcome.Blocks[i] = BlockOutcome{
			Evaluations: account.Evaluations, Failures: account.Failures, Busy: account.Busy,
			Noise: h.traits[i].noise, Nonsmooth: h.traits[i].nonsmooth,
		}
	}
	if h.layout.Joint != nil {
		h.addJoint(&outcome, &best)
	}
	return outcome
}
