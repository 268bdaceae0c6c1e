package hub_test

// These tests walk through Algorithm 3 and its proof, claim by claim. The first
// ones play the agents themselves, so that the hub alone is under test.

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

func paperConfig(parameters hub.PaperParameters) hub.Config { return hub.Config{Paper: &parameters} }

func paperSquare(x float64) float64 { return x * x }

// paperHub returns a hub that has had the values at its start.
func paperHub(t *testing.T, p *problem.Problem, parameters hub.PaperParameters) *hub.Hub {
	t.Helper()
	team := newTeam(t, p, paperConfig(parameters))
	team.round(t)
	return team.hub
}

func minimised(value float64, point ...float64) message.Reply {
	return message.Reply{Task: message.Minimise, Value: value, Point: point, Stationary: true}
}

// With β = 1 and ρ = 2, the copies 3 and 1 give x̄ = 2, z = ∓⅔ and y = ±⅔.
func TestPaperRoundWorkedByHand(t *testing.T) {
	h := paperHub(t, vectorProblem(2, blockOf(floats.Sum, 0, 1), blockOf(floats.Sum, 0)), hub.PaperParameters{Beta: 1})
	h.Update([]message.Reply{minimised(5, 3, 7), minimised(4, 1)})

	p, terms := h.Progress(), h.Terms()
	expect(t, "x̄", h.Point(), 2, 7)
	expect(t, "x̄ − z", slices.Concat(terms[0].Point, terms[1].Point), 2+2./3, 7, 2-2./3)
	expect(t, "y", slices.Concat(terms[0].Dual, terms[1].Dual), 2./3, 0, -2./3)
	expect(t, "ρ, which a private variable lacks", terms[0].Penalty, 2, 0)
	expect(t, "ε₁, ε₂, ε₃", []float64{p.Epsilon1, p.Epsilon2, p.Epsilon3}, 2*math.Sqrt(80)/3, 0, math.Sqrt2/3)
	expect(t, "the Lagrangian", []float64{p.Lagrangian}, 9+10./9)
	expect(t, "ε₄", []float64{terms[0].Tolerance}, math.Pow(2*math.Sqrt(80)/3, 1.5))
}

// printed is Algorithm 3 in the paper's own matrices, with A = I, b = 0,
// fᵢ(x) = ½·steepness[i]·(x − bottom[i])² and g(x̄) = ½·l2·‖x̄‖².
type printed struct {
	hub.PaperParameters
	b                               *mat.Dense
	steepness, bottom               []float64
	l2, lastSlack, radius           float64
	x, xBar, z, y, lambda           *mat.VecDense
	k                               int
	lagrangian                      float64
	epsilon                         [3]float64
	clipped, grown, kept, converged bool
}

func (p *printed) inner(t *testing.T) (replies []message.Reply) {
	rho, f := 2*p.Beta, 0.0
	shift := combine(combine(apply(p.b, p.xBar), 1, p.z), 1/rho, p.y)
	for i, a := range p.steepness {
		x := (a*p.bottom[i] - rho*shift.AtVec(i)) / (a + rho)
		p.x.SetVec(i, x)
		replies = append(replies, minimised(a/2*paperSquare(x-p.bottom[i]), x))
		f += replies[i].Value
	}

	var normal mat.Dense
	normal.Mul(p.b.T(), p.b)
	normal.Add(&normal, mat.NewDiagDense(2, []float64{p.l2 / rho, p.l2 / rho}))
	xBar := &mat.VecDense{}
	if err := xBar.SolveVec(&normal, apply(p.b.T(), combine(combine(p.x, 1, p.z), 1/rho, p.y))); err != nil {
		t.Fatal(err)
	}
	xBar.ScaleVec(-1, xBar)
	gap := combine(p.x, 1, apply(p.b, xBar))
	z := combine(gap, 1/rho, p.y)
	z.ScaleVec(-rho/(rho+p.Beta), z)
	z = combine(z, -1/(rho+p.Beta), p.lambda)
	residual, move := combine(gap, 1, z), combine(z, -1, p.z)
	p.epsilon = [3]float64{
		rho * combine(move, 1, apply(p.b, combine(xBar, -1, p.xBar))).Norm(2),
		rho * apply(p.b.T(), move).Norm(2),
		residual.Norm(2),
	}
	p.xBar, p.z, p.y = xBar, z, combine(p.y, rho, residual)
	p.lagrangian = f + p.l2/2*mat.Dot(xBar, xBar) + mat.Dot(p.y, residual) + rho/2*mat.Dot(residual, residual) +
		mat.Dot(p.lambda, z) + p.Beta/2*mat.Dot(z, z)

	tolerance := func(c, a float64) float64 { return max(c/math.Pow(a, float64(p.k)), 1e-5) }
	if max(p.epsilon[0], p.epsilon[2], p.radius) <= tolerance(p.C1, p.A1) && p.epsilon[1] <= tolerance(p.C2, p.A2) {
		p.converged = max(p.epsilon[0], p.epsilon[1], gap.Norm(2), tolerance(p.C1, p.A1)) <= 1e-5
		p.outer()
	}
	p.radius = max(p.C4*math.Pow(p.epsilon[0], p.A4), tolerance(p.C1, p.A1))
	return replies
}

func (p *printed) outer() {
	p.lambda = combine(p.lambda, p.Beta, p.z)
	for i, lambda := range p.lambda.RawVector().Data {
		if math.Abs(lambda) > p.LambdaBound {
			p.lambda.SetVec(i, math.Copysign(p.LambdaBound, lambda))
			p.clipped = true
		}
	}
	if p.z.Norm(2) > p.Omega*p.lastSlack {
		p.Beta, p.grown = p.Gamma*p.Beta, true
	} else {
		p.kept = true
	}
	p.y.ScaleVec(-1, combine(p.lambda, p.Beta, p.z))
	p.lastSlack = p.z.Norm(2)
	p.k++
}

func TestPaperFollowsThePrintedFormulas(t *testing.T) {
	defaults := hub.PaperParameters{Beta: 20, Omega: 0.75, Gamma: 1.005, C1: 1, C2: 1, C4: 1, A1: 2, A2: 2, A4: 1.5, LambdaBound: 1e6}
	others := hub.PaperParameters{Beta: 3, Omega: 0.5, Gamma: 1.3, C1: 1.7, C2: 0.02, C4: 1.9, A1: 1.6, A2: 1.8, A4: 1.1, LambdaBound: 2}
	for given, meant := range map[hub.PaperParameters]hub.PaperParameters{{}: defaults, others: others} {
		entries := []int{0, 0, 0, 1, 1}
		want := printed{
			PaperParameters: meant, b: mat.NewDense(5, 2, nil), l2: 0.7, radius: meant.C1,
			steepness: []float64{1, 4, 9, 2, 30}, bottom: []float64{3, -1, 0.5, 2, -0.4}, xBar: mat.NewVecDense(2, nil),
			x: mat.NewVecDense(5, nil), z: mat.NewVecDense(5, nil), y: mat.NewVecDense(5, nil), lambda: mat.NewVecDense(5, nil),
		}
		var blocks []problem.Block
		for i, j := range entries {
			want.b.Set(i, j, -1)
			blocks = append(blocks, blockOf(floats.Sum, j))
		}
		p := vectorProblem(2, blocks...)
		p.Variables[0].L2 = want.l2
		h := paperHub(t, p, given)

		for round := 0; !want.converged && round < 400; round++ {
			for i, terms := range h.Terms() {
				expect(t, "x̄ − z, y and ρ", slices.Concat(terms.Point, terms.Dual, terms.Penalty),
					want.xBar.AtVec(entries[i])-want.z.AtVec(i), want.y.AtVec(i), 2*want.Beta)
				if !terms.Confirm {
					expect(t, "ε₄", []float64{terms.Tolerance}, want.radius)
				}
			}
			h.Update(want.inner(t))
			got := h.Progress()
			expect(t, "L, ε₁, ε₂, ε₃ and k", []float64{got.Lagrangian, got.Epsilon1, got.Epsilon2, got.Epsilon3, float64(got.OuterIterations)},
				want.lagrangian, want.epsilon[0], want.epsilon[1], want.epsilon[2], float64(want.k))
		}
		if !want.grown || !want.kept || want.clipped != (given == others) || given != others && !want.converged {
			t.Errorf("the run missed a branch of the algorithm: %+v", want)
		}
	}
}

// paperValley has two nonconvex blocks that share x[1], and a third that pulls on it.
func paperValley() *problem.Problem {
	link := func(x []float64) float64 { return 5*paperSquare(x[1]-x[0]*x[0]) + paperSquare(1-x[0]) }
	pull := func(x []float64) float64 { return math.Cosh(x[0] + 1) }
	return vectorProblem(3, blockOf(link, 0, 1), blockOf(link, 1, 2), blockOf(pull, 1))
}

// Lemma 4: each inner iteration lowers L by at least β‖BΔx̄‖² + β/2·‖Δz‖², however
// inexact the x-step.
func TestPaperLagrangianFallsInEachInnerIteration(t *testing.T) {
	team := newTeam(t, paperValley(), paperConfig(hub.PaperParameters{}))
	team.round(t)
	state := func() (xBar float64, z []float64) {
		xBar = team.hub.Point()[1]
		for i, k := range []int{1, 0, 0} {
			z = append(z, xBar-team.hub.Terms()[i].Point[k])
		}
		return xBar, z
	}
	checked := 0
	for outer := -1; team.hub.Terms()[0].Task == message.Minimise; {
		before, beta := team.hub.Progress(), team.hub.Terms()[2].Penalty[0]/2
		xBar, z := state()
		team.round(t)
		if before.OuterIterations == outer && team.hub.Terms()[0].Task == message.Minimise {
			nextXBar, nextZ := state()
			promised := 3*beta*paperSquare(nextXBar-xBar) + beta/2*paperSquare(floats.Distance(z, nextZ, 2))
			if fall := before.Lagrangian - team.hub.Progress().Lagrangian; fall < promised-1e-13 {
				t.Fatalf("round %d: L fell by %g, not %g", before.Rounds, fall, promised)
			}
			checked++
		}
		outer = before.OuterIterations
	}
	if checked < 100 {
		t.Errorf("only %d rounds were checked", checked)
	}
}

// Theorem 1 (i): the end is an approximate KKT point, by exact derivatives.
func TestPaperEndsAtAKKTPoint(t *testing.T) {
	p := paperValley()
	p.Constraints = []problem.Constraint{{
		Name: "sum", Relation: problem.Equal, RHS: 2,
		Terms: []problem.Term{{Variable: "x[0]", Coefficient: 1}, {Variable: "x[2]", Coefficient: 1}},
	}}
	got := solve(t, p, paperConfig(hub.PaperParameters{}))
	x, price := got.Point, got.Multipliers[0]
	left, right := x[1]-x[0]*x[0], x[2]-x[1]*x[1]
	stationarity := []float64{
		-20*x[0]*left - 2*(1-x[0]) - price,
		10*left - 20*x[1]*right - 2*(1-x[1]) + math.Sinh(x[1]+1),
		10*right - price,
	}
	if got.Status != hub.Converged || floats.Norm(stationarity, 2) > 1e-4 || math.Abs(x[0]+x[2]-2) > 1e-9 {
		t.Errorf("%s at %v, where the Lagrangian's gradient is %v", got.Status, x, stationarity)
	}
}

// Theorem 1 (ii): with kinks the end is Clarke stationary, declared or not.
func TestPaperEndsAtAKink(t *testing.T) {
	for _, declared := range []bool{true, false} {
		p := vectorProblem(3,
			blockOf(func(x []float64) float64 { return 10*math.Abs(x[0]-x[1]) + math.Abs(x[0]+x[1]-6) }, 0, 1),
			blockOf(func(x []float64) float64 { return math.Abs(x[0]-x[1]) + math.Abs(x[1]-4)/2 }, 1, 2))
		p.Blocks[0].Nonsmooth, p.Blocks[1].Nonsmooth = declared, declared
		got := solve(t, p, paperConfig(hub.PaperParameters{}))
		if got.Status != hub.Converged || !floats.EqualApprox(got.Point, []float64{3, 3, 3}, 1e-4) {
			t.Errorf("declared %t: %s at %v", declared, got.Status, got.Point)
		}
	}
}

// Blocks that move at once diverge on these rows (Chen, He, Ye and Yuan, 2016),
// unless the rows go into g.
func TestPaperConvergesWhereBlocksShareRows(t *testing.T) {
	f := func(x []float64) float64 { return 0.05 * x[0] * x[0] }
	p := vectorProblem(3, blockOf(f, 0), blockOf(f, 1), blockOf(f, 2))
	for r, row := range [][]float64{{1, 1, 1}, {1, 1, 2}, {1, 2, 2}} {
		c := problem.Constraint{Name: "row" + strconv.Itoa(r), Relation: problem.Equal, RHS: floats.Sum(row)}
		for j, a := range row {
			c.Terms = append(c.Terms, problem.Term{Variable: p.Blocks[j].Variables[0], Coefficient: a})
		}
		p.Constraints = append(p.Constraints, c)
	}
	if got := solve(t, p, paperConfig(hub.PaperParameters{})); got.Status != hub.Converged || math.Abs(got.Objective-0.15) > 1e-9 {
		t.Errorf("%s at %v", got.Status, got.Point)
	}
}

func TestPaperStallsWhereItCannotConverge(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		f      func(x float64) float64
		advice string
	}{
		"too small for the absolute test": {func(x float64) float64 { return 1e-9 * paperSquare(x-3) }, "another beta"},
		"endless slope":                   {func(x float64) float64 { return x }, "another beta"},
		"noise":                           {func(x float64) float64 { return paperSquare(x-3) + 1e-3*noise.NormFloat64() }, "noisy"},
	} {
		block := blockOf(func(x []float64) float64 { return c.f(x[0]) }, 0)
		got := solve(t, vectorProblem(1, block, block), paperConfig(hub.PaperParameters{}))
		if got.Status != hub.Stalled || !strings.Contains(got.Message, c.advice) {
			t.Errorf("%s: %s at %v: %s", name, got.Status, got.Point, got.Message)
		}
	}
}

// The proof assumes that each block is bounded below. This sum is, but a block is not.
func TestPaperNeedsAPenaltyAboveABlocksConcavity(t *testing.T) {
	p := vectorProblem(1,
		blockOf(func(x []float64) float64 { return -30 * x[0] * x[0] }, 0),
		blockOf(func(x []float64) float64 { return 60*x[0]*x[0] - 60*x[0] }, 0))
	if got := solve(t, p, paperConfig(hub.PaperParameters{})); got.Status != hub.Stalled || !strings.Contains(got.Message, "Raise beta") {
		t.Errorf("%s: %s", got.Status, got.Message)
	}
	if got := solve(t, p, paperConfig(hub.PaperParameters{Beta: 200})); got.Status != hub.Stalled {
		t.Errorf("where the relaxed problem has no minimum: %s: %s", got.Status, got.Message)
	}
	if got := solve(t, p, paperConfig(hub.PaperParameters{Beta: 1000})); got.Status != hub.Converged || math.Abs(got.Point[0]-1) > 1e-5 {
		t.Errorf("with a larger β: %s at %v", got.Status, got.Point)
	}
}

func TestPaperKeepsToTheBudget(t *testing.T) {
	start := solve(t, paperValley(), hub.Config{Paper: &hub.PaperParameters{}, MaxEvals: 1}).Objective
	for limit := 2; limit < 40; limit++ {
		got := solve(t, paperValley(), hub.Config{Paper: &hub.PaperParameters{}, MaxEvals: limit})
		if got.Status != hub.MaxEvals || got.progress.MaxEvaluations > limit || !(got.Objective <= start) {
			t.Fatalf("limit %d: %s at %g, after %d evaluations", limit, got.Status, got.Objective, got.progress.MaxEvaluations)
		}
	}
}

func TestPaperRestoredInEachRoundGivesTheSameBits(t *testing.T) {
	p, config := paperValley(), paperConfig(hub.PaperParameters{Beta: 5})
	p.Blocks[1].Nonsmooth = true
	p.Constraints = []problem.Constraint{{Name: "cap", Relation: problem.AtMost, RHS: 0.1, Terms: []problem.Term{{Variable: "x[0]", Coefficient: 1}}}}
	expectSameWhenRestored(t, p, config)
}

// The limits are the paper's own counts for the busiest block.
func TestPaperSolvesItsOwnProblems(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds")
	}
	for _, c := range []struct {
		build       func(int, scenarios.Start) (*problem.Problem, error)
		size, limit int
	}{{scenarios.ARWHEAD, 1200, 13429}, {scenarios.Rosenbrock, 100, 23701}} {
		p, err := c.build(c.size, scenarios.Random(0))
		if err != nil {
			t.Fatal(err)
		}
		got := solve(t, p, paperConfig(hub.PaperParameters{}))
		if got.Status != hub.Converged || got.Objective > 1e-5 || got.progress.MaxEvaluations > c.limit {
			t.Errorf("size %d: %s at %g, after %d evaluations", c.size, got.Status, got.Objective, got.progress.MaxEvaluations)
		}
	}
}
