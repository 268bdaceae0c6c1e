package parley

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/parley-opt/parley/problem"
)

// Method names the algorithm that hub and agents run.
type Method string

const (
	// Auto is the default: a trust-region quasi-Newton method on the sum of the
	// agents' models. It needs no tuning. It is not the paper's ADMM: its agents solve
	// no subproblem, and its hub holds no z, y, λ or β.
	Auto Method = "auto"
	// Paper is the two-level ADMM of Fasiku and Tang: their Algorithm 3, with their
	// Algorithms 1 and 2 at the agents.
	Paper Method = "paper"
	// ADMM is the paper's two-level loop with nothing to tune: the agents keep their models,
	// and take the penalties from them. A variable that one block alone uses, and no
	// constraint, stays at its agent until the result is gathered.
	ADMM Method = "admm"
)

// Settings steer a run. The zero value works.
type Settings struct {
	Method Method
	// Surrogate is the model that the agents keep under Auto, unless a block names its own.
	Surrogate problem.Surrogate
	// Tol is the accuracy wanted, as a distance relative to the variables'
	// scale. Zero means 1e-6, or the paper's ε of 1e-5 under Paper.
	Tol float64
	// Target, if set, stops the run once the objective is at most this, or at least
	// this if it is maximised.
	Target *float64
	// MaxEvals limits the evaluations of each block. Like MaxRounds and
	// TimeLimit, zero means no limit.
	MaxEvals  int
	MaxRounds int
	TimeLimit time.Duration
	// Seed keys every random choice. A seed gives the same bits whatever the
	// workers, the placement of blocks or the faults of the network.
	Seed uint64
	// Starts is how many starts to try: the problem's own, then seeded ones.
	// Zero means 1.
	Starts int
	// Workers is how many blocks of this process may work at once. Zero means
	// one for each core, and one for each block with a Pool.
	Workers int
	// Paper holds the parameters of the method of that name.
	Paper PaperParameters

	// StateDir, if set, is a folder in which the run keeps each evaluation and
	// its checkpoints. The same call with the same folder carries on.
	StateDir string
	// Reuse names state folders and CSV files, which are only read. Their evaluations cost
	// nothing and are not counted, and the run begins at the best of them. A folder serves
	// each block that has the same variables, outputs, Source and Inputs there.
	Reuse []string
	// RetryFailed forgets the failures in StateDir and Reuse.
	RetryFailed bool
	// TrustEdits accepts their evaluations although a block's Inputs have changed.
	TrustEdits bool
	// StartFrom replaces the starts of the variables that it names, in the form of Result.Variables.
	StartFrom map[string][]float64
	// SubjectPerBlock gives each block of Solve its own subject, in place of one
	// frame for all. It is slower, and gives the same result.
	SubjectPerBlock bool
	// Simulate puts the bus and the agents of Solve under seeded faults.
	Simulate Faults

	// Logger receives the run's log. Nil discards it.
	Logger *slog.Logger
	// OnRound is called after each round. Returning false ends the run as
	// Interrupted.
	OnRound func(Round) bool
	// OnCensus is called when the workers of a block with a Pool change, and twice a second
	// besides. It runs beside OnRound, and must not wait.
	OnCensus func(Census)
}

// PaperParameters are those of Algorithm 3, and only the method Paper reads them.
// A zero field takes the paper's value.
type PaperParameters struct {
	// Beta is the first penalty β¹: 20.
	Beta float64
	// Omega is the factor ω by which the slack must shrink, 0.75, or else β
	// grows by the factor Gamma, 1.005.
	Omega, Gamma float64
	// C1, C2 and C4 (each 1), A1 and A2 (each 2) and A4 (1.5) shape the
	// schedule of tolerances. A1 and A2 must be above 1, or the tolerances
	// would never shrink.
	C1, C2, C4, A1, A2, A4 float64
	// LambdaBound keeps each entry of λ within ±LambdaBound. The paper gives no
	// value; zero means 1e6.
	LambdaBound float64
}

// parameter is one of the PaperParameters, with the open interval in which it must lie.
type parameter struct {
	name                string
	value, above, below float64
	rule                string
}

func (p PaperParameters) list() []parameter {
	const positive, aboveOne = "positive and finite", "above 1 and finite"
	inf := math.Inf(1)
	return []parameter{
		{"beta", p.Beta, 0, inf, positive},
		{"omega", p.Omega, 0, 1, "between 0 and 1"},
		{"gamma", p.Gamma, 1, inf, aboveOne},
		{"c1", p.C1, 0, inf, positive},
		{"c2", p.C2, 0, inf, positive},
		{"c4", p.C4, 0, inf, positive},
		{"a1", p.A1, 1, inf, aboveOne},
		{"a2", p.A2, 1, inf, aboveOne},
		{"a4", p.A4, 0, inf, positive},
		{"the bound on lambda", p.LambdaBound, 0, inf, positive},
	}
}

// Faults are simulated troubles. They cost time, and never change the result.
type Faults struct {
	// Latency is the mean delay of a message.
	Latency time.Duration
	// Loss is the chance that a message is lost.
	Loss float64
	// Duplicate is the chance that a message arrives twice.
	Duplicate float64
	// Crash is the chance, in each round, that a site crashes and restarts.
	Crash float64
}

// Validate reports the settings that make no sense, as an error that matches
// ErrInvalid.
func (s Settings) Validate() error {
	var faults []error
	require := func(ok bool, name, rule string, value any) {
		if !ok {
			faults = append(faults, fmt.Errorf("%s must be %s, not %v", name, rule, value))
		}
	}
	within := func(name string, value, above, below float64, rule string) {
		require(value == 0 || above < value && value < below, name, rule, value)
	}
	inf := math.Inf(1)

	require(s.Method == "" || s.Method == Auto || s.Method == ADMM || s.Method == Paper, "the method", "auto, admm or paper", s.Method)
	require(s.Surrogate.Valid(), "the surrogate", "auto, regression or differences", s.Surrogate)
	within("the tolerance", s.Tol, 0, inf, "positive and finite")
	if s.Target != nil {
		within("the target", *s.Target, -inf, inf, "finite")
	}
	require(s.MaxEvals >= 0, "the limit on evaluations", "positive", s.MaxEvals)
	require(s.MaxRounds >= 0, "the limit on rounds", "positive", s.MaxRounds)
	require(s.TimeLimit >= 0, "the time limit", "positive", s.TimeLimit)
	require(s.Starts >= 0, "the number of starts", "positive", s.Starts)
	require(s.Workers >= 0, "the number of workers", "positive", s.Workers)

	for _, p := range s.Paper.list() {
		within(p.name, p.value, p.above, p.below, p.rule)
	}

	f := s.Simulate
	require(f.Latency >= 0, "the simulated latency", "positive", f.Latency)
	within("the simulated loss", f.Loss, 0, 1, "at least 0 and below 1")
	require(0 <= f.Duplicate && f.Duplicate <= 1, "the simulated duplication", "from 0 to 1", f.Duplicate)
	require(0 <= f.Crash && f.Crash <= 1, "the simulated chance of a crash", "from 0 to 1", f.Crash)
	return invalid(errors.Join(faults...))
}

// path words the settings that choose the run's path. State folders hold this text,
// so it is part of their format.
func (s Settings) path() string {
	words := fmt.Sprintf("method %s, seed %d, starts %d", cmp.Or(s.Method, Auto), s.Seed, max(s.Starts, 1))
	if s.Method != Paper && s.Surrogate != "" && s.Surrogate != problem.AutoSurrogate {
		words += ", surrogate " + string(s.Surrogate)
	}
	for _, p := range s.Paper.list() {
		if s.Method == Paper && p.value != 0 {
			words += fmt.Sprintf(", %s %v", p.name, p.value)
		}
	}
	return words
}
