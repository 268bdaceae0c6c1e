// Package trial is what the benchmark's driver and its solver processes share:
// the problems, and the form of a request and of its answer.
package trial

import (
	"encoding/json"
	"fmt"
	"os"
	"time"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// The solvers.
const (
	Parley     = "Parley"
	LBFGS      = "L-BFGS"       // with the usual memory of 10 steps
	LBFGSLong  = "L-BFGS, long" // with NLopt's default, of a thousand steps or more
	NEWUOA     = "NEWUOA"
	BOBYQA     = "BOBYQA"
	NelderMead = "Nelder-Mead"
)

// Target is the paper's accuracy. Every problem's minimum is 0.
const Target = 1e-5

// Trial is one run of one solver.
type Trial struct {
	Solver  string
	Problem string
	N       int
	// Start is a number or "random".
	Start string
	Seed  uint64
	Limit time.Duration

	// The rest is for Parley alone. Converge leaves the stop to its own test.
	Converge bool
	// Burn and Sleep are added to each evaluation.
	Burn, Sleep       time.Duration
	Workers, Parallel int
}

// Outcome is how a trial ended.
type Outcome struct {
	Status string
	// Objective is free of noise.
	Objective                    numeral.Float
	Busiest, Total, CriticalPath int
	// Busy is the time spent in all evaluations.
	Busy time.Duration
}

// Serve runs the request that an argument holds, and prints the answer.
func Serve[Request, Answer any](argument string, run func(Request) (Answer, error)) error {
	var request Request
	if err := json.Unmarshal([]byte(argument), &request); err != nil {
		return fmt.Errorf("reading the request %q: %w", argument, err)
	}
	answer, err := run(request)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(answer)
}
