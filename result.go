package parley

import (
	"time"

	"github.com/parley-opt/parley/internal/status"
)

// Status says in a word why a run stopped.
type Status string

// The statuses. Converged, TargetReached and NoiseFloor are successes.
const (
	// Converged means that real values around the point show no gain beyond
	// Settings.Tol. The minimum is a local one.
	Converged Status = Status(status.Converged)
	// TargetReached means that the evaluated objective has reached Settings.Target.
	TargetReached Status = Status(status.TargetReached)
	// NoiseFloor means that the blocks' noise hides any further gain.
	NoiseFloor Status = Status(status.NoiseFloor)
	// Infeasible means that the linear constraints contradict each other, or that no
	// point nearby violates the others less.
	Infeasible Status = Status(status.Infeasible)
	// Unbounded means that the objective seems to fall without end.
	Unbounded Status = Status(status.Unbounded)
	// Failed means that a block gave no value at any point tried, or its agent stayed away.
	Failed Status = Status(status.Failed)
	// Stalled means that progress has stopped, with no evidence of a minimum.
	Stalled Status = Status(status.Stalled)
	// MaxEvals means that a block reached Settings.MaxEvals.
	MaxEvals Status = Status(status.MaxEvals)
	// MaxRounds means that the run reached Settings.MaxRounds.
	MaxRounds Status = Status(status.MaxRounds)
	// TimeLimit means that the run reached Settings.TimeLimit.
	TimeLimit Status = Status(status.TimeLimit)
	// Interrupted means that the context or Settings.OnRound ended the run.
	Interrupted Status = Status(status.Interrupted)
)

// Success reports whether the run found what it was asked for.
func (s Status) Success() bool { return status.Status(s).Success() }

// Result is the outcome of a run.
type Result struct {
	Status Status
	// Message says why the run stopped and what to do next.
	Message string
	// Objective was really evaluated at Variables. It is NaN if it was not.
	Objective float64
	// Variables holds the returned point by name. A scalar has length 1.
	Variables map[string][]float64
	// Violation is the largest violation of a constraint at that point.
	Violation float64
	// Multipliers gives, by constraint, the change of the optimum for a unit
	// increase of the right-hand side.
	Multipliers map[string]float64
	// Constraints says how each stands there: first those that are linear in the
	// variables, then the others. One between vectors has an item for each entry.
	Constraints []ConstraintResult
	// Outputs holds the values there, by block and output. A block with no outputs has
	// one, "value". It is nil if the point was not evaluated, or if the problem is only
	// a sum of blocks under linear constraints.
	Outputs map[string]map[string][]float64
	// Fit is nil unless the objective is a sum of squares.
	Fit *Fit
	// Rounds counts exchanges between hub and agents, and OuterIterations the
	// steps taken or, under Paper, the updates of λ and β.
	Rounds, OuterIterations int
	Evaluations             Evaluations
	// Blocks says what each block cost, in the problem's order.
	Blocks []BlockResult
	// Minima lists the distinct minima that several starts found, best first.
	Minima []Minimum
	// SumBefore and SumAfter are the sums of the blocks' problem.Statistics.
	SumBefore, SumAfter []float64
	Elapsed             time.Duration
	// Faults says what Settings.Simulate cost. It is nil if nothing was simulated.
	Faults *FaultCost
	// PartsBefore and PartsAfter have each block's part of SumBefore and SumAfter.
	PartsBefore, PartsAfter [][]float64
	// Starts says how each of several starts ended, in order. A limit may leave some untried.
	Starts []StartResult
}

// ConstraintResult says how a constraint stands. An unknown figure is NaN.
type ConstraintResult struct {
	Name string
	// Value is the left side less the right, without their constant terms. It must lie
	// from Lower to Upper, of which one may be infinite.
	Value, Lower, Upper float64
	// Slack is the distance from Value to its limit, and negative on the wrong side.
	Slack float64
	// Binding says that Value is at its limit, within the tolerance.
	Binding bool
}

// Violated reports whether the constraint is broken by more than the tolerance.
func (c ConstraintResult) Violated() bool { return c.Slack < 0 && !c.Binding }

// Fit describes the answer to a least-squares problem.
type Fit struct {
	// Residuals are the numbers whose squares the objective adds up.
	Residuals []float64
	// StandardErrors has the shape of Result.Variables, with NaN where there is none.
	StandardErrors map[string][]float64
	// Undetermined names the entries that the data do not determine, such as "k" or "x[3]".
	Undetermined []string
	// Held names those that a bound, a constraint, an L1 term or discrete values keep in place.
	Held []string
	// Note says why any standard error is missing. It is empty if none is.
	Note string
}

// FaultCost is the account of simulated faults. Unlike the rest of a Result, it
// depends on timing.
type FaultCost struct {
	// Messages counts all that were sent, re-sent ones included, of which Lost
	// never arrived and Duplicated arrived twice.
	Messages, Lost, Duplicated int
	// Crashes counts restarts of sites, and RoundsRedone the rounds replayed
	// after them. A replayed round evaluates nothing.
	Crashes, RoundsRedone int
	// Delay is the part of Result.Elapsed spent waiting on the bus and recovering.
	Delay time.Duration
}

// Evaluations counts every call of an objective, failed ones too. An interrupted run
// leaves out those of the round that was under way.
type Evaluations struct {
	// Max is the count of the busiest block, and Total that of all blocks.
	Max, Total int
	// CriticalPath sums each round's busiest block: what a run with a worker for
	// every block would wait for.
	CriticalPath int
}

// BlockResult is one block's account.
type BlockResult struct {
	Name                  string
	Evaluations, Failures int
	// Busy is the time that the block's agent spent evaluating.
	Busy time.Duration
	// Noise is the estimated standard deviation of the block's values, or 0 if
	// they are exact but for floating-point rounding.
	Noise float64
	// Nonsmooth reports that the block was declared, or found, to have kinks.
	Nonsmooth bool
	// NoisyOutput names the output that Noise is of, in a block with outputs: the one whose
	// noise matters most to the answer.
	NoisyOutput string
}

// Minimum is a point at which one or more starts ended in success.
type Minimum struct {
	Objective float64
	Variables map[string][]float64
	// Starts is how many starts ended here.
	Starts int
}

// StartResult is the end of one start.
type StartResult struct {
	Status  Status
	Message string
	// Objective is NaN if the start found no value.
	Objective float64
	// Feasible reports that it found one where the constraints hold.
	Feasible bool
}

// Round is the state of a run after one exchange between hub and agents.
type Round struct {
	// Number counts from 1. Outer counts the steps taken so far or, under Paper,
	// the updates of λ and β.
	Number, Outer int
	// Objective is the agents' estimate, which may rest on their models. Like
	// every figure here, it is NaN while unknown, or if the method has none.
	Objective float64
	// Lagrangian is the augmented Lagrangian of the method Paper.
	Lagrangian float64
	// Epsilon1 and Epsilon2 are that method's dual residuals, and Epsilon3 is its
	// primal residual. Under Auto they decide nothing.
	Epsilon1, Epsilon2, Epsilon3 float64
	// Distance is the figure that must fall below Settings.Tol.
	Distance    float64
	Evaluations Evaluations
	Elapsed     time.Duration
	// Gain is the decrease that the models predict of the latest step, and Ratio the
	// part of its prediction that the latest trial achieved. Radius is the least trust
	// radius, relative to its variable's scale. Only Auto has these three.
	Gain, Ratio, Radius float64
	// Violation is the most by which the hub's point breaks a constraint.
	Violation float64
	// Slack is ‖z‖, and Beta is β, as a multiple of the blocks' own penalties. Only ADMM has
	// these two. It has the residuals as well, relative to the variables' scales.
	Slack, Beta float64
}
