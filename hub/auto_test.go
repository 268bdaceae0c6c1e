package hub_test

// These tests check the default method's updates. The first ones play the
// agents themselves, so that the hub alone is under test.

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

func modelled(value float64, slope, hessian []float64, radius float64) message.Reply {
	return message.Reply{Task: message.Centre, Value: value, Model: model.Local{
		Slope: slope, Hessian: hessian, Fresh: true,
		Radius: slices.Repeat([]float64{radius}, len(slope)), Error: make([]float64, len(slope)),
	}}
}

// planned returns a hub that has had two models at x̄ = 0, of (x₀, x₁) and of x₁.
// Their sum has the slope (−4, −5) and the Hessian [2 1; 1 3].
func planned(t *testing.T, radius float64, constraints ...problem.Constraint) *hub.Hub {
	t.Helper()
	p := vectorProblem(2, blockOf(floats.Sum, 0, 1), blockOf(floats.Sum, 1))
	p.Constraints = constraints
	team := newTeam(t, p, hub.Config{})
	team.round(t)
	team.hub.Update([]message.Reply{
		modelled(7, []float64{-4, -1}, []float64{2, 1, 2}, 100),
		modelled(3, []float64{-4}, []float64{1}, radius),
	})
	return team.hub
}

func tried(changes ...float64) (replies []message.Reply) {
	for _, change := range changes {
		replies = append(replies, message.Reply{Task: message.Try, Change: change})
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

// The figures that the hub reports are those of one inner iteration of
// Algorithm 3 with ρ = W = 3H, β = W/2, λ = g and y = −g, here in its matrices.
func TestTheStepIsAnInnerIterationOfAlgorithm3(t *testing.T) {
	g := mat.NewVecDense(3, []float64{-4, -1, -4})
	w := mat.NewDense(3, 3, []float64{6, 3, 0, 3, 6, 0, 0, 0, 3})
	b := mat.NewDense(3, 2, []float64{-1, 0, 0, -1, 0, -1})
	// The x-step stays at 0. With r = Bx̄ + z, what is left to minimise over
	// u = (x̄, z) is gᵀz + ¼zᵀWz − gᵀr + ½rᵀWr.
	var toR, toZ, hessian, slack mat.Dense
	identity := mat.NewDiagDense(3, []float64{1, 1, 1})
	toR.Augment(b, identity)
	toZ.Augment(mat.NewDense(3, 2, nil), identity)
	hessian.Product(toR.T(), w, &toR)
	slack.Product(toZ.T(), w, &toZ)
	slack.Scale(0.5, &slack)
	hessian.Add(&hessian, &slack)
	descent := combine(apply(toR.T(), g), -1, apply(toZ.T(), g))
	var u mat.VecDense
	if err := u.SolveVec(&hessian, descent); err != nil {
		t.Fatal(err)
	}
	r, z := apply(&toR, &u), apply(&toZ, &u)

	h := planned(t, 100)
	p := h.Progress()
	expect(t, "x̄", h.Terms()[0].Point, u.RawVector().Data[:2]...)
	expect(t, "the Lagrangian", []float64{p.Lagrangian}, 10-mat.Dot(descent, &u)/2)
	expect(t, "ε₁, ε₂, ε₃", []float64{p.Epsilon1, p.Epsilon2, p.Epsilon3}, apply(w, r).Norm(2), apply(b.T(), apply(w, z)).Norm(2), r.Norm(2))
}

// The models foresee changes of −1.72 and −4.08 over the step (1.4, 1.2).
func TestATrialIsTakenOnlyIfTheObjectiveFalls(t *testing.T) {
	h := planned(t, 100)
	h.Update(tried(-1.72, -4.08))
	expect(t, "x̄ after a good trial", h.Point(), 1.4, 1.2)

	h = planned(t, 100)
	h.Update(tried(-1.72, -4.08+11.6))
	expect(t, "x̄ after a bad one", h.Point(), 0, 0)
	expect(t, "the blame", []float64{h.Terms()[0].Misfit, h.Terms()[1].Misfit}, 0, 2)

	h = planned(t, 100)
	h.Update([]message.Reply{{Task: message.Try, Change: -100}, {Task: message.Try, Outcome: message.Failed}})
	expect(t, "x̄ after a failed one", h.Point(), 0, 0)
}

func TestNoVerdictRestsOnModelsThatWereNotAudited(t *testing.T) {
	team := newTeam(t, vectorProblem(1, blockOf(floats.Sum, 0)), hub.Config{})
	team.round(t)
	for rounds := 0; team.hub.Terms()[0].Task != message.Evaluate; rounds++ {
		if task := team.hub.Terms()[0].Task; rounds > 1000 || rounds > 0 && task != message.Audit {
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
