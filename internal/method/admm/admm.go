// Package admm is the hub's side of the two-level ADMM of Fasiku and Tang. This file is their
// Algorithm 3. It runs under one of two policies: the paper's own, in paper.go, or the one
// that fits its penalties to the blocks, in fitted.go.
package admm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// policy is what Algorithm 3 leaves to choose: the penalties ρ and β, and the tolerances.
// Its vectors have an entry for each copy.
type policy interface {
	// fitPenalty may change ρ and β, once the agents have answered.
	fitPenalty(replies []message.Reply)
	timesRho(product, v []float64)
	timesBeta(product, v []float64)
	// overBoth divides v by ρ + β.
	overBoth(v []float64)
	// addRho adds BᵀρB to a matrix whose first entries are its diagonal.
	addRho(hessian *qp.Matrix)
	// test holds the residuals against the conditions of the two loops.
	test(replies []message.Reply, figures *method.Figures) (innerMet bool, ending status.Ending)
	updateBeta()
	// advance goes on to the next outer iteration.
	advance()
}

// loop is Algorithm 3. One round is one inner iteration. Each copy x of a coupled variable has
// the row x − x̄ + z = 0, so A is the identity on the copies, B is minus a selection, and b is zero.
type loop struct {
	policy      policy
	region      *region.Region
	coupling    coupling
	lambdaBound float64

	xBar            []float64
	x, z, y, lambda []float64 // by copy; all but x stay zero for a private variable

	// These last for one round.
	values                []float64 // fᵢ(xᵢ), by block
	xBarBefore            []float64
	zMove, vector, forces []float64 // by copy

	// The x̄-update.
	problem  qp.Problem
	solver   *qp.Solver
	solution qp.Solution
}

// newLoop is Algorithm 3's initialisation, with z, y and λ at 0.
func newLoop(policy policy, region *region.Region, coupling coupling, lambdaBound float64) loop {
	l := loop{policy: policy, region: region, coupling: coupling, lambdaBound: lambdaBound}
	n := len(region.Start)
	l.xBar, l.xBarBefore, l.values = make([]float64, n), make([]float64, n), make([]float64, len(region.Blocks))
	for _, byCopy := range [...]*[]float64{&l.x, &l.z, &l.y, &l.lambda, &l.zMove, &l.vector, &l.forces} {
		*byCopy = make([]float64, len(coupling.entry))
	}
	l.problem = qp.Problem{Q: make([]float64, n), Lower: region.Lower, Upper: region.Upper, L1: region.L1, Kink: make([]float64, n), Watch: region.Watch}
	l.problem.A, l.problem.RowLower, l.problem.RowUpper = region.Matrix()
	for j := range n {
		l.problem.P.Row, l.problem.P.Column = append(l.problem.P.Row, j), append(l.problem.P.Column, j)
	}
	return l
}

// pass is one pass through Algorithm 3, in the paper's order. The agents have done the x-update.
func (l *loop) pass(replies []message.Reply, figures *method.Figures) status.Ending {
	// The inner loop's body.
	l.receiveX(replies)
	l.policy.fitPenalty(replies)
	if err := l.updateXBar(); err != nil {
		return status.Stalled.Because("The hub could not solve for the shared variables: " + err.Error() + ". Try the default method.")
	}
	l.updateZ()
	l.updateY()

	// The conditions of the two loops.
	if innerMet, ending := l.policy.test(replies, figures); ending.Ends() || !innerMet {
		return ending
	}

	// The end of the outer loop's body, and the start of its next pass.
	l.updateLambda()
	l.policy.updateBeta()
	l.policy.advance()
	figures.OuterIterations++
	l.beginInnerLoop()
	return status.Ending{}
}

func (l *loop) receiveX(replies []message.Reply) {
	for i := range replies {
		copy(l.x[l.coupling.first[i]:], replies[i].Point)
		l.values[i] = replies[i].Value
	}
}

// updateXBar is the paper's G: it minimises g(x̄) + ρ/2·‖x − x̄ + z + y/ρ‖². Each
// private variable comes from its block.
func (l *loop) updateXBar() error {
	hessian, slope := &l.problem.P, l.problem.Q
	if l.solver == nil {
		hessian.Value = make([]float64, len(hessian.Row))
		l.solver = qp.New(&l.problem)
	}
	copy(hessian.Value, l.region.L2)
	l.policy.addRho(hessian)
	l.policy.timesRho(l.forces, floats.AddTo(l.vector, l.x, l.z))
	clear(slope)
	for c, j := range l.coupling.entry {
		slope[j] -= l.forces[c] + l.y[c]
	}
	if err := l.solver.Solve(&l.problem, &l.solution); err != nil {
		return err
	}
	copy(l.xBarBefore, l.xBar)
	copy(l.xBar, l.solution.X)
	for c, j := range l.coupling.entry {
		if l.coupling.private[j] {
			l.xBar[j] = l.x[c]
		}
	}
	return nil
}

// gaps returns x − x̄, until the next call.
func (l *loop) gaps() []float64 {
	for c, j := range l.coupling.entry {
		l.vector[c] = l.x[c] - l.xBar[j]
	}
	return l.vector
}

// updateZ is z ← −(ρ(x − x̄) + y + λ)/(ρ + β).
func (l *loop) updateZ() {
	l.policy.timesRho(l.forces, l.gaps())
	floats.Add(l.forces, l.y)
	floats.Add(l.forces, l.lambda)
	l.policy.overBoth(l.forces)
	for c := range l.coupling.rows {
		l.z[c], l.zMove[c] = -l.forces[c], -l.forces[c]-l.z[c]
	}
}

// updateY is y ← y + ρ(x − x̄ + z).
func (l *loop) updateY() {
	l.policy.timesRho(l.forces, floats.AddTo(l.vector, l.gaps(), l.z))
	floats.Add(l.y, l.forces)
}

// updateLambda is λ ← Π(λ + βz), with the z just computed.
func (l *loop) updateLambda() {
	l.policy.timesBeta(l.forces, l.z)
	for c, force := range l.forces {
		l.lambda[c] = min(max(l.lambda[c]+force, -l.lambdaBound), l.lambdaBound)
	}
}

// beginInnerLoop sets y so that λ + βz + y = 0.
func (l *loop) beginInnerLoop() {
	l.policy.timesBeta(l.forces, l.z)
	for c, force := range l.forces {
		l.y[c] = -l.lambda[c] - force
	}
}
