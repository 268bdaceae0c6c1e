//go:build nlopt

// Nlopt runs one trial of a peer for the benchmark's driver. It needs cgo and
// NLopt, so only the build tag nlopt builds it.
package main

import (
	"errors"
	"log"
	"math"
	"os"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/bench/internal/trial"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

func main() {
	log.SetFlags(0)
	var err error
	switch args := os.Args[1:]; {
	case len(args) == 1:
		err = trial.Serve(args[0], run)
	case len(args) == 2 && args[0] == trial.ProfileChild:
		err = trial.Serve(args[1], serveProfile)
	default:
		err = errors.New("this program is run by the driver: see make bench")
	}
	if err != nil {
		log.Fatal(err)
	}
}

// serveProfile takes the first step that Moré and Wild gave their solvers. NLopt knows no
// failed point, so there it sees the value at which Parley takes a point to have failed.
func serveProfile(p trial.Profile) ([]trial.History, error) {
	return p.Run(func(f func([]float64) float64, start []float64, budget int) error {
		o := options{target: math.Inf(-1), firstStep: max(1, floats.Norm(start, math.Inf(1))), lastStep: 1e-10, budget: budget, limit: time.Minute}
		_, _, err := minimize(p.Solver, func(x, _ []float64) float64 {
			if value := f(x); value < status.FailedValue {
				return value
			}
			return status.FailedValue
		}, start, o)
		return err
	})
}

func run(t trial.Trial) (trial.Outcome, error) {
	seen, exact, err := t.Build()
	if err != nil {
		return trial.Outcome{}, err
	}
	sum, err := trial.NewSum(seen)
	if err != nil {
		return trial.Outcome{}, err
	}
	o := options{target: trial.Target, firstStep: 1, lastStep: 1e-10, budget: 1_000_000, limit: t.Limit}
	if t.Solver == trial.LBFGS {
		o.memory = 10
	}
	difference := 0x1p-26 // the square root of the machine's precision
	if t.Problem == trial.Noisy {
		// A noisy value may pass the target by luck, and shorter steps learn nothing.
		o.target, o.lastStep = math.Inf(-1), 1e-3
		// The central step with the least error, given the noise and the function at its answer.
		const thirdDerivative = 24
		difference = math.Cbrt(3 * trial.Noise / thirdDerivative)
	}
	x, status, err := minimize(t.Solver, func(x, gradient []float64) float64 {
		value := sum.Value(x)
		// The run ends at the target, so it is not charged for a gradient there.
		if clear(gradient); gradient != nil && value > o.target {
			sum.Gradient(x, difference, t.Problem == trial.Noisy, gradient)
		}
		return value
	}, sum.Start, o)
	outcome := sum.Counts()
	outcome.Status, outcome.Objective = status, numeral.Float(trial.Score(exact, x))
	return outcome, err
}
