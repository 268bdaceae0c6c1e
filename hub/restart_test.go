package hub_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/testproblems"
	"github.com/parley-opt/parley/problem"
)

// Such a run has no fall by which to size its tolerance.
func TestARunThatStartsAtAnAnswerConverges(t *testing.T) {
	t.Parallel()
	problems := map[string]*problem.Problem{}
	for _, c := range testproblems.Published() {
		if strings.HasPrefix(c.Name, "H") || strings.HasPrefix(c.Name, "B") {
			problems[c.Name] = c.Problem
		}
	}
	for seed := range uint64(10) {
		c := testproblems.Generate(seed)
		problems[c.Name], problems[c.Name+", a design"] = c.Problem, newDesign(seed).problem(1+int(seed%3), flawless)
	}
	for name, p := range problems {
		first := solve(t, p, hub.Config{MaxEvals: 50_000})
		again := *p
		again.Variables = slices.Clone(p.Variables)
		for k, v := range again.Variables {
			again.Variables[k].Start = first.variables[v.Name]
		}
		if r := solve(t, &again, hub.Config{MaxEvals: 50_000}); first.Status == hub.Converged && !r.Status.Success() {
			t.Errorf("%s: %s at %g from %g, after %d evaluations: %.80s", name, r.Status, r.Objective, first.Objective, r.progress.MaxEvaluations, r.Message)
		}
	}
}
