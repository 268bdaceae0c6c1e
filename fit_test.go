package parley

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parley-opt/parley/problem"
)

// lineFit fits a + b·u to some points, whose own line is near 1.4 + 0.8·u.
func lineFit(points int) *problem.Problem {
	return &problem.Problem{
		Variables: []problem.Variable{{Name: "a"}, {Name: "b"}},
		Minimize:  "sumsq(rig.r)",
		Blocks: []problem.Block{{Name: "rig", Variables: []string{"a", "b"}, Outputs: []problem.Output{{Name: "r", Size: points}}, Function: func(_ context.Context, x, r []float64) error {
			for k, y := range []float64{1, 3, 2, 5, 4}[:points] {
				r[k] = x[0] + x[1]*float64(k) - y
			}
			return nil
		}}},
	}
}

func TestEveryMissingStandardErrorIsExplained(t *testing.T) {
	t.Parallel()
	one, two := []float64{1}, []float64{2}
	for _, c := range []struct {
		note       string
		a          problem.Variable
		constraint string
		points     int
		settings   Settings
	}{
		{note: "a (held by its upper bound)", a: problem.Variable{Upper: one}},
		{note: "a (held by its lower bound)", a: problem.Variable{Start: []float64{7}, Lower: two, Scale: []problem.Scale{problem.Log}}},
		{note: "a (held by equal bounds)", a: problem.Variable{Lower: one, Upper: one}},
		{note: "a (held to discrete values)", a: problem.Variable{Integer: []bool{true}}},
		{note: "a (held at 0 by l1)", a: problem.Variable{L1: 100}},
		{note: "a (held by constraints)", constraint: "exp(a) <= 2"},
		{note: "more residuals than free variables", points: 2},
		{note: "the run ended before", settings: Settings{MaxEvals: 3}},
	} {
		p := lineFit(cmp.Or(c.points, 5))
		p.Variables[0] = c.a
		if p.Variables[0].Name = "a"; c.constraint != "" {
			p.Constraints = []problem.Constraint{{Name: "c", Formula: c.constraint}}
		}
		result, err := Solve(t.Context(), p, c.settings)
		if err != nil {
			t.Fatal(err)
		}
		fit, held := result.Fit, strings.Contains(c.note, "held")
		if !strings.Contains(fit.Note, c.note) || !math.IsNaN(fit.StandardErrors["a"][0]) ||
			fit.StandardErrors["b"][0] > 0 != held || slices.Equal(fit.Held, []string{"a"}) != held {
			t.Errorf("want %q, got %+v", c.note, *fit)
		}
	}
}
