package parley_test

import (
	"errors"
	"math"
	"testing"

	"github.com/parley-opt/parley"
)

// mixedChain has an integer at one end, and another that two blocks share.
func mixedChain() *chain {
	c := newChain(3)
	c.Variables[0].Integer = []bool{true, false, true, false}
	return c
}

func TestADiscreteRunGivesTheSameBitsWhateverGoesWrong(t *testing.T) {
	t.Parallel()
	want := solve(t, mixedChain().Problem, parley.Settings{})
	if x := want.Variables["x"]; want.Status != parley.Converged || x[0] != math.Round(x[0]) || x[2] != math.Round(x[2]) {
		t.Fatalf("%s at %v", want.Status, x)
	}
	crashing := parley.Settings{SubjectPerBlock: true}
	crashing.Simulate.Crash = 0.05
	c := mixedChain()
	got := solve(t, c.Problem, crashing)
	if c.requireEachCallCounted(t, got); bits(got) != bits(want) {
		t.Errorf("after crashes\ngot  %s\nwant %s", bits(got), bits(want))
	}

	c, dir := mixedChain(), t.TempDir()
	solve(t, c.Problem, parley.Settings{StateDir: dir, OnRound: func(r parley.Round) bool { return r.Number < want.Rounds/2 }})
	got = solve(t, c.Problem, parley.Settings{StateDir: dir})
	if c.requireEachCallCounted(t, got); bits(got) != bits(want) {
		t.Errorf("from a state folder\ngot  %s\nwant %s", bits(got), bits(want))
	}
	_, err := parley.Solve(t.Context(), newChain(3).Problem, parley.Settings{StateDir: dir})
	requireError(t, err, "other variables")
}

func TestADiscreteRunReusesAContinuousOne(t *testing.T) {
	dir := t.TempDir()
	solve(t, newChain(3).Problem, parley.Settings{StateDir: dir})
	got := solve(t, mixedChain().Problem, parley.Settings{Reuse: []string{dir}})
	if x := got.Variables["x"]; got.Status != parley.Converged || x[0] != math.Round(x[0]) || x[2] != math.Round(x[2]) {
		t.Errorf("%s at %v", got.Status, x)
	}
}

func TestOnlyTheDefaultMethodTakesDiscreteVariables(t *testing.T) {
	for _, method := range []parley.Method{parley.Paper, parley.ADMM} {
		_, err := parley.Solve(t.Context(), mixedChain().Problem, parley.Settings{Method: method})
		if requireError(t, err, "takes no variable with integer or values"); !errors.Is(err, parley.ErrInvalid) {
			t.Errorf("%v is not ErrInvalid", err)
		}
	}
}
