package agent

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/parley-opt/parley/problem"
)

// shelf is a journal in memory, for a block that is not parallel.
type shelf map[int]Evaluation

func (s shelf) Recall(index int, _ []float64) (Evaluation, bool) {
	result, ok := s[index]
	return result, ok
}

func (s shelf) Record(index int, _ []float64, result Evaluation) error {
	s[index] = result
	return nil
}

// echo gives its point as its outputs, and fails at an empty one.
func echo() *problem.Block {
	return &problem.Block{
		Outputs: []problem.Output{{Name: "cost"}, {Name: "r", Size: 2}},
		Function: func(_ context.Context, x, outputs []float64) error {
			if copy(outputs, x) == 0 {
				return errors.New("no mesh")
			}
			return nil
		},
	}
}

func TestOnlyAUsedOutputFailsAPoint(t *testing.T) {
	nan := math.NaN()
	points := [][]float64{{1, 2, 3}, {4, nan, 5}, {6, 1e20, math.Inf(-1)}, {}, {1e20, 1, 1}, {7, 8}}
	for _, c := range []struct {
		used     []int
		parallel int
		want     string
		failures int
	}{
		{[]int{0, 2}, 1, "[1 2 3 4 NaN 5 6 1e+20 -1e+100 NaN NaN NaN NaN NaN NaN NaN NaN NaN]", 3},
		{nil, 3, "[1 2 3 NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN]", 5},
	} {
		e, values := evaluator{block: echo(), used: c.used, ctx: t.Context(), budget: len(points)}, make([]float64, 3*len(points))
		e.block.Parallel = c.parallel
		if err := e.Evaluate(points, values); err != nil || fmt.Sprint(values) != c.want {
			t.Errorf("using %v: got %v, %v", c.used, values, err)
		}
		if e.account.Evaluations != len(points) || e.account.Failures != c.failures || e.failure != "its output r[1] was NaN" {
			t.Errorf("using %v: the account is %+v, and the failure %q", c.used, e.account, e.failure)
		}
	}
}

func TestTheJournalKeepsAllOutputs(t *testing.T) {
	journal, points := shelf{}, [][]float64{{1, 2, 3}, {4, 1e30, 5}}
	unpaid := echo()
	unpaid.Function = nil
	for _, block := range []*problem.Block{echo(), unpaid} {
		e, values := evaluator{block: block, journal: journal, ctx: t.Context(), budget: 2}, make([]float64, 6)
		if err := e.Evaluate(points, values); err != nil || fmt.Sprint(values) != "[1 2 3 NaN NaN NaN]" {
			t.Errorf("got %v, %v", values, err)
		}
	}
	if got := fmt.Sprint(journal[1].Value, *journal[1].Outputs); got != "NaN [4 1e+30 5]" {
		t.Errorf("the failed point is kept as %s", got)
	}
}
