package hub_test

import (
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/testproblems"
)

// Each of these has one least value, so any other success is false. Stairs are confirmed
// only variable by variable, and so end as stalled.
func TestGeneratedAwkwardProblems(t *testing.T) {
	kinds := testproblems.Kinds()
	for _, kind := range kinds {
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			var s score
			for seed := range uint64((*generated + len(kinds) - 1) / len(kinds)) {
				c := testproblems.Awkward(kind, seed)
				r := solve(t, c.Problem, hub.Config{MaxEvals: 10_000})
				unsolved := c.Solved(r.variables)
				if s.count(r, unsolved == nil); kind == testproblems.Stairs && r.Status == hub.Stalled {
					s.converged++
				}
				if r.Status.Success() && unsolved != nil {
					t.Errorf("%s is falsely %s: %v", c.Name, r.Status, unsolved)
				}
			}
			s.expect(t, 0.9)
		})
	}
}

// These runs wander thousands of units out, and the way down is a narrow dip at the far rim.
func TestADipAtTheRimOfAVastPlateau(t *testing.T) {
	for _, seed := range []uint64{79, 139} {
		c := testproblems.Awkward(testproblems.Plateau, seed)
		if r := solve(t, c.Problem, hub.Config{MaxEvals: 10_000}); c.Solved(r.variables) != nil {
			t.Errorf("%s: %s at %v", c.Name, r.Status, r.Point)
		}
	}
}
