package hub_test

// These tests check the default method's updates. The first ones play the
// agents themselves, so that the hub alone is under test.

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

func modelled(value float64, slope, hessian []float64, radius float64) message.Reply {
	return message.Reply{Task: message.Centre, Value: value, Report: model.Report{Model: model.Local{
		Slope: slope, Hessian: hessian, Sharp: true,
		Radius: slices.Repeat([]float64{radius}, len(slope)), Error: make([]float64, len(slope)),
	}}}
}

// planned returns a hub that has had two models at x̄ = 0, of (x₀, x₁) and of x₁.
// Their sum has the slope (−4, −5) and the Hessian [2 1; 1 3].
func planned(t *testing.T, radius float64, constraints ...problem.Constraint) *hub.Hub {
	t.Helper()
	p := vectorProblem(2, blockOf(floats.Sum, 0, 1), blockOf(floats.Sum, 1))
	p.Constraints = constraints
	team := newTeam(t, p, hub.Config{})
	team.hub.Update([]message.Reply{{Value: 7}, {Value: 3}})
	team.hub.Update([]message.Reply{
		modelled(7, []float64{-4, -1}, []float64{2, 1, 2}, 100),
		modelled(3, []float64{-4}, []float64{1}, radius),
	})
	return team.hub
}

func tried(changes ...float64) (replies []message.Reply) {
	for _, change := range changes {
		replies = append(replies, message.Reply{Task: message.Try, Report: model.Report{Change: change}})
	}
	return replies
}

func TestTheTrialMinimisesTheSumOfTheModels(t *testing.T) {
	expect(t, "free", planned(t, 100).Terms()[0].Point, 1.4, 1.2)
	expect(t, "held by the second block's radius", planned(t, 1).Terms()[0].Point, 1.5, 1)
	sum := problem.Constraint{Name: "sum", Relation: problem.AtMost, RHS: 1, Terms: []problem.Term{{Variable: "x[0]", Coefficient: 1}, {Variable: "x[1]", Coefficient: 1}}}
	h := planned(t, 100, sum)
	expect(t, "under x₀ + x₁ ≤ 1", h.Terms()[0].Point, 1./3, 2./3)
	h.Stop(hub.Interrupted)
	expect(t, "its multiplier", h.Outcome().Multipliers, -8./3)
}

// The models foresee changes of −1.72 and −4.08 over the step (1.4, 1.2).
func TestATrialIsTakenOnlyIfTheObjectiveFalls(t *testing.T) {
	h := planned(t, 100)
	h.Update(tried(-1.72, -4.08))
	expect(t, "x̄ after a good trial", h.Point(), 1.4, 1.2)

	h = planned(t, 100)
	h.Update(tried(-1.72, -4.08+11.6))
	expect(t, "x̄ after a bad one", h.Point(), 0, 0)
	expect(t, "the blame", []float64{h.Terms()[0].Advice.Misfit, h.Terms()[1].Advice.Misfit}, 0, 2)

	h = planned(t, 100)
	h.Update([]message.Reply{{Task: message.Try, Report: model.Report{Change: -100}}, {Task: message.Try, Outcome: message.Failed}})
	expect(t, "x̄ after a failed one", h.Point(), 0, 0)

	h = planned(t, 100)
	doubtful := tried(-1, 0)
	doubtful[1].Report.Doubt = 2
	h.Update(doubtful)
	expect(t, "x̄ after a fall that is less than its doubt", h.Point(), 0, 0)
}

func TestNoVerdictRestsOnModelsThatWereNotInspected(t *testing.T) {
	team := newTeam(t, vectorProblem(1, blockOf(floats.Sum, 0)), hub.Config{})
	team.round(t)
	for rounds := 0; team.hub.Terms()[0].Task != message.Evaluate; rounds++ {
		if task := team.hub.Terms()[0].Task; rounds > 1000 || rounds > 0 && task != message.Inspect {
			t.Fatalf("round %d asks for task %d", rounds, task)
		}
		team.hub.Update([]message.Reply{modelled(0, []float64{0}, []float64{1}, 1)})
	}
	if r := team.finish(t); r.Status != hub.Stalled {
		t.Errorf("the status is %s", r.Status)
	}
}

func TestMultipliersAreTheSlopesOfTheOptimum(t *testing.T) {
	w := worked{variables: "x: {}, y: {}, z: {}", blocks: "exp(x) + y^2; (y - z)^4 + z^2"}
	at := func(sum, most string) result {
		return solve(t, w.problem(t, "x + y + z = "+sum, "y <= "+most, "z >= -50"), hub.Config{})
	}
	want := []float64{
		(at("3.001", "0.2").Objective - at("2.999", "0.2").Objective) / 0.002,
		(at("3", "0.201").Objective - at("3", "0.199").Objective) / 0.002,
		0,
	}
	if got := at("3", "0.2").Multipliers; !floats.EqualApprox(got, want, 1e-4) || math.Abs(want[1]) < 1 {
		t.Errorf("got %v, want %v", got, want)
	}
}
