package trial

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/testproblems"
)

// ProfileChild is the argument that makes a solver's program run its part of the data profile.
const ProfileChild = "child-profile"

// The forms in which a solver sees a value.
const (
	Exact     = "Exact"
	SixDigits = "Six digits"
	Scattered = "0.1% noise"
)

const (
	// Gradients is a run's budget, in simplex gradients of n + 1 evaluations.
	Gradients = 100
	// The profile's problems have up to mostVariables, and each is also started
	// farStart times as far out, as those of Moré and Wild (2009) are.
	mostVariables, farStart = 12, 10
	// scatter is the deviation of the noise, as a part of the value.
	scatter = 1e-3
)

// Profile asks for one solver's runs on all of the data profile's problems.
type Profile struct{ Solver, Form string }

// Minimiser is a solver of one black box. It may evaluate f as often as the budget says.
type Minimiser func(f func(x []float64) float64, start []float64, budget int) error

// History is what one run found, in exact values.
type History struct {
	Variables int
	// First is the value at the start.
	First float64
	// Falls are the evaluations that were lower than all before them.
	Falls []Fall
}

// Fall is an exact value, with the count of evaluations that had been paid by then.
type Fall struct {
	Evaluations int
	Value       float64
}

// Lowest returns the lowest value within a budget of simplex gradients.
func (h History) Lowest(gradients int) float64 {
	lowest := h.First
	for _, fall := range h.Falls {
		if fall.Evaluations <= gradients*(h.Variables+1) {
			lowest = fall.Value
		}
	}
	return lowest
}

// Run solves the small published problems that have no bounds or constraints, each as one black box.
func (p Profile) Run(minimise Minimiser) ([]History, error) {
	var histories []History
	for _, c := range testproblems.Published() {
		l, err := c.Problem.Lower()
		if err != nil {
			return nil, err
		}
		bounded := slices.ContainsFunc(slices.Concat(l.Lower, l.Upper), func(bound float64) bool { return !math.IsInf(bound, 0) })
		if len(l.Start) > mostVariables || len(l.Rows) > 0 || bounded {
			continue
		}
		sum, err := NewSum(c.Problem)
		if err != nil {
			return nil, err
		}
		starts := [][]float64{l.Start}
		if far := floats.ScaleTo(make([]float64, len(l.Start)), farStart, l.Start); !slices.Equal(far, l.Start) && sum.Value(far) < status.FailedValue {
			starts = append(starts, far)
		}
		for _, start := range starts {
			history, err := p.follow(minimise, sum.Value, start, uint64(len(histories)))
			if err != nil {
				return nil, fmt.Errorf("%s on %s: %w", p.Solver, c.Name, err)
			}
			histories = append(histories, history)
		}
	}
	return histories, nil
}

func (p Profile) follow(minimise Minimiser, exact func([]float64) float64, start []float64, seed uint64) (History, error) {
	history, random := History{Variables: len(start), First: exact(start)}, rand.New(rand.NewPCG(seed, 0))
	lowest, evaluations := history.First, 0
	err := minimise(func(x []float64) float64 {
		value := exact(x)
		if evaluations++; value < lowest {
			lowest, history.Falls = value, append(history.Falls, Fall{evaluations, value})
		}
		switch p.Form {
		case SixDigits:
			value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', 5, 64), 64) // FormatFloat wrote it
		case Scattered:
			value *= 1 + scatter*random.NormFloat64()
		}
		return value
	}, start, Gradients*(len(start)+1))
	return history, err
}
