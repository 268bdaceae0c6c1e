package scenarios

import (
	"context"
	"fmt"

	"github.com/parley-opt/parley/problem"
)

// ARWHEAD is the sum over i < n−1 of (x[i]² + x[n−1]²)² − 4·x[i] + 3, from Conn,
// Gould, Lescrenier and Toint (1994). Its minimum is 0, at (1, …, 1, 0).
//
// Each block holds four variables of its own, or fewer in the last one, and the
// shared x[n−1]. The blocks are named block1, block2 and so on.
func ARWHEAD(n int, start Start) (*problem.Problem, error) {
	if err := checkSize("ARWHEAD", n); err != nil {
		return nil, err
	}
	shared := fmt.Sprintf("x[%d]", n-1)
	blocks := groupTerms(n-1, 4, arwhead, func(from, to int) []string {
		return []string{fmt.Sprintf("x[%d:%d]", from, to), shared}
	})
	return &problem.Problem{Variables: start.variable(n), Blocks: blocks}, nil
}

func arwhead(_ context.Context, x []float64) (float64, error) {
	shared := x[len(x)-1]
	sum := 0.0
	for _, u := range x[:len(x)-1] {
		square := u*u + shared*shared
		sum += square*square - 4*u + 3
	}
	return sum, nil
}

// Rosenbrock is the sum over i < n−1 of 100·(x[i+1] − x[i]²)² + (1 − x[i])². Its
// minimum is 0, at (1, …, 1).
//
// Each block holds four variables, or fewer in the last one, and its last is the
// next block's first. The blocks are named block1, block2 and so on.
func Rosenbrock(n int, start Start) (*problem.Problem, error) {
	if err := checkSize("Rosenbrock", n); err != nil {
		return nil, err
	}
	blocks := groupTerms(n-1, 3, rosenbrock, func(from, to int) []string {
		return []string{fmt.Sprintf("x[%d:%d]", from, to+1)}
	})
	return &problem.Problem{Variables: start.variable(n), Blocks: blocks}, nil
}

func rosenbrock(_ context.Context, x []float64) (float64, error) {
	sum := 0.0
	for i, u := range x[:len(x)-1] {
		valley := x[i+1] - u*u
		sum += 100*valley*valley + (1-u)*(1-u)
	}
	return sum, nil
}

func checkSize(name string, n int) error {
	if n < 2 || n > maxVariables {
		return fmt.Errorf("%s takes from 2 to %d variables, not %d", name, maxVariables, n)
	}
	return nil
}

// groupTerms deals the terms of a sum into blocks of perBlock. variables lists
// what the terms from one index up to, and without, another depend on.
func groupTerms(terms, perBlock int, f problem.Objective, variables func(from, to int) []string) []problem.Block {
	blocks := make([]problem.Block, (terms+perBlock-1)/perBlock)
	for k := range blocks {
		from := k * perBlock
		blocks[k] = problem.Block{
			Name:      fmt.Sprintf("block%d", k+1),
			Variables: variables(from, min(from+perBlock, terms)),
			Objective: f,
		}
	}
	return blocks
}
