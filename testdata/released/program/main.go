// This program builds and runs with the first release, and is never edited to suit a
// later one. It carries on the run in a copy of ../library/state, its argument.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

func main() {
	chain := &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: 3, Lower: []float64{-2}, Upper: []float64{3}}},
		Blocks:    []problem.Block{link(0), link(1)},
		Constraints: []problem.Constraint{{
			Name: "ends", Relation: problem.AtMost, RHS: 0.5,
			Terms: []problem.Term{{Coefficient: 1, Variable: "x[0]"}, {Coefficient: 1, Variable: "x[2]"}},
		}},
	}
	first := 0
	result, err := parley.Solve(context.Background(), chain, parley.Settings{
		StateDir: os.Args[1],
		OnRound: func(r parley.Round) bool {
			if first == 0 {
				first = r.Number
			}
			return true
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	if first < 2 {
		log.Fatal("the stored run was not carried on")
	}
	fmt.Printf("%s at %.3f\n", result.Status, result.Variables["x"])
}

func link(i int) problem.Block {
	weight := 1 / float64(i+3)
	return problem.Block{
		Name: fmt.Sprint("b", i), Variables: []string{fmt.Sprintf("x[%d:%d]", i, i+2)},
		Objective: func(_ context.Context, x []float64) (float64, error) {
			return math.Cosh(x[0]-1-weight) + (x[1]-x[0])*(x[1]-x[0]), nil
		},
		Statistics: &problem.Statistics{
			Before: func(context.Context) ([]float64, error) { return []float64{1, weight}, nil },
			After:  func(_ context.Context, x []float64) ([]float64, error) { return x[:1], nil },
		},
	}
}
