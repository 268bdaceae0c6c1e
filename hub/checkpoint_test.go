package hub_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/testproblems"
	"github.com/parley-opt/parley/problem"
)

func (m *team) code(c *codec.Codec) *codec.Codec {
	m.hub.Code(c)
	for _, a := range m.agents {
		a.Code(c)
	}
	return c
}

// expectSameWhenRestored runs p once straight through, and once with a new hub
// and new agents in every round.
func expectSameWhenRestored(t *testing.T, p *problem.Problem, config hub.Config) {
	t.Helper()
	restored := newTeam(t, p, config)
	for !restored.hub.Done() {
		data := restored.code(codec.Writer(nil)).Data()
		restored = newTeam(t, p, config)
		if err := restored.code(codec.Reader(data)).Err(); err != nil || !bytes.Equal(data, restored.code(codec.Writer(nil)).Data()) {
			t.Fatalf("the state did not survive: %v", err)
		}
		restored.round(t)
	}
	got, want := restored.finish(t), solve(t, p, config)
	if !got.Status.Success() || !slices.Equal(got.Point, want.Point) || fmt.Sprint(got.progress) != fmt.Sprint(want.progress) {
		t.Errorf("got %s at %v after %+v; want %v after %+v", got.Status, got.Point, got.progress, want.Point, want.progress)
	}
}

func TestRestoredInEachRoundGivesTheSameBits(t *testing.T) {
	problems := map[string]*problem.Problem{
		"noisy": distort(valley.problem(t), func(x []float64, value float64) float64 { return value + 1e-5*hashed(x) }),
		"wide":  wideProblem(12, nil),
	}
	for _, w := range slices.Concat(kinks, edges) {
		problems[w.name] = w.problem(t)
	}
	for seed := range uint64(10) {
		c := testproblems.Generate(seed)
		problems[c.Name] = c.Problem
	}
	for name, p := range problems {
		t.Run(name, func(t *testing.T) { expectSameWhenRestored(t, p, hub.Config{}) })
	}
	t.Run("starts", func(t *testing.T) { expectSameWhenRestored(t, valley.problem(t), hub.Config{Starts: 3}) })
}

func TestARunCarriesOnUnderAHigherLimit(t *testing.T) {
	stopped := newTeam(t, valley.problem(t), hub.Config{MaxEvals: 30})
	first := stopped.finish(t)
	resumed := newTeam(t, valley.problem(t), hub.Config{})
	if err := resumed.code(codec.Reader(stopped.code(codec.Writer(nil)).Data())).Err(); err != nil {
		t.Fatal(err)
	}
	got, straight := resumed.finish(t), solve(t, valley.problem(t), hub.Config{})
	if first.Status != hub.MaxEvals || got.Status != hub.Converged || math.Abs(got.Objective-valley.least) > valley.gap ||
		got.progress.MaxEvaluations > straight.progress.MaxEvaluations*5/4 {
		t.Errorf("%s, then %s at %v after %+v; one run took %+v", first.Status, got.Status, got.Objective, got.progress, straight.progress)
	}
}
