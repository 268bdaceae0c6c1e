package parley

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/run/coordinator"
	"github.com/parley-opt/parley/problem"
)

func profit() *problem.Problem {
	return &problem.Problem{
		Variables: []problem.Variable{{Name: "x", Size: 2}},
		Blocks: []problem.Block{
			{Name: "mill", Variables: []string{"x"}, Outputs: []problem.Output{{Name: "r", Size: 2}, {Name: "heat"}}},
			{Name: "sales", Variables: []string{"x"}},
		},
		Maximize:    "sales.value - sumsq(mill.r)",
		Constraints: []problem.Constraint{{Name: "cool", Formula: "mill.heat <= 90"}, {Name: "total", Formula: "sum(x) <= 3"}},
	}
}

func runOf(t *testing.T, p *problem.Problem) *run {
	t.Helper()
	l, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	return &run{problem: p, config: coordinator.Config{Layout: l}}
}

func TestAResultIsInTheUsersNamesAndSign(t *testing.T) {
	r, point := runOf(t, profit()), []float64{1, 2}
	result := r.result(&coordinator.Report{Outcome: hub.Outcome{
		Point: point, Objective: -40, Multipliers: []float64{-2, 0}, Minima: []hub.Minimum{{Point: point, Objective: -40}},
		Joint: &hub.JointOutcome{
			Outputs:     [][]float64{{1, -3, 70}, {50}},
			Constraints: []hub.ConstraintOutcome{{Value: 3, Binding: true}, {Value: 70, Slack: 20}},
			Fit:         &hub.FitOutcome{Residuals: []float64{1, -3}, StandardErrors: []float64{0.5, math.NaN()}, Undetermined: []int{1}},
		},
	}})
	for _, c := range [][2]string{
		{fmt.Sprint(result.Objective, result.Minima[0].Objective, r.round(hub.Progress{Objective: -39}).Objective), "40 40 39"},
		{fmt.Sprint(result.Multipliers), "map[cool:0 total:2]"},
		{fmt.Sprint(result.Constraints), "[{total 3 -Inf 3 0 true} {cool 70 -Inf 90 20 false}]"},
		{fmt.Sprint(result.Outputs), "map[mill:map[heat:[70] r:[1 -3]] sales:map[value:[50]]]"},
		{fmt.Sprint(*result.Fit), "{[1 -3] map[x:[0.5 NaN]] [x[1]] [] The data do not determine x[1]: other values would fit as well.}"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestWithoutAnEvaluationOnlyLinearConstraintsAreKnown(t *testing.T) {
	for x, want := range map[float64]string{
		1:        "[{total 2 -Inf 3 1 false} {cool NaN -Inf 90 NaN false}] false",
		2 + 1e-9: "[{total 3 -Inf 3 -1e-09 true} {cool NaN -Inf 90 NaN false}] false",
		4:        "[{total 5 -Inf 3 -2 false} {cool NaN -Inf 90 NaN false}] true",
	} {
		result := runOf(t, profit()).result(&coordinator.Report{Outcome: hub.Outcome{Point: []float64{1, x}}})
		var items []string
		for _, c := range result.Constraints {
			items = append(items, fmt.Sprintf("{%s %.3g %v %v %.3g %v}", c.Name, c.Value, c.Lower, c.Upper, c.Slack, c.Binding))
		}
		if got := fmt.Sprint(items, result.Constraints[0].Violated()); got != want || result.Outputs != nil {
			t.Errorf("got %s and outputs %v, want %s", got, result.Outputs, want)
		}
	}
}

func TestADMMRefusesOutputsThatAreJoined(t *testing.T) {
	p := profit()
	p.Maximize = "sales.value/sumsq(mill.r)"
	if _, err := Solve(t.Context(), p, Settings{Method: ADMM}); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "joins the outputs of blocks") {
		t.Errorf("got %v", err)
	}
}

func TestThePapersMethodRefusesWhatIsNoSumOfBlocks(t *testing.T) {
	_, err := Solve(t.Context(), profit(), Settings{Method: Paper})
	if !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "needs a sum of blocks under linear constraints") {
		t.Errorf("got %v", err)
	}
}
