// Package admm is the hub's side of the two-level ADMM of Fasiku and Tang.
package admm

import (
	"fmt"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/qp"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// phase says what a round asks of the agents.
type phase uint8

const (
	iterating  phase = iota // solve to the schedule's radius, as the paper has it
	auditing                // progress has paused: test the models for an undeclared kink
	confirming              // the outer test is met: test the answers by fresh evaluations
)

// paper is the hub's side of the paper's Algorithm 3. One round is one inner
// iteration. Each copy x of a coupled variable has the row x − x̄ + z = 0, so A is
// the identity on the copies, B is minus a selection, and b is zero.
type paper struct {
	region     *region.Region
	parameters Parameters
	coupling   coupling

	phase           phase
	xBar            []float64
	x, z, y, lambda []float64 // by copy; all but x stay zero for a private variable
	beta            float64
	lastSlack       float64 // ‖z‖ at the end of the last outer iteration
	schedule        schedule
	judge           judge

	// These last for one round.
	values     []float64 // fᵢ(xᵢ), by block
	xBarBefore []float64
	zMove      []float64 // by copy

	// The x̄-update.
	problem  qp.Problem
	solver   *qp.Solver
	solution qp.Solution
}

// New is Algorithm 3's initialisation, with z, y and λ at 0. Begin gives x̄.
func New(region *region.Region, parameters Parameters, tol float64) method.Policy {
	p := &paper{region: region, parameters: parameters.withDefaults(), coupling: newCoupling(region)}
	n, copies := len(region.Start), len(p.coupling.entry)
	p.xBar = make([]float64, n)
	p.x, p.z, p.y, p.lambda = make([]float64, copies), make([]float64, copies), make([]float64, copies), make([]float64, copies)
	p.values, p.xBarBefore, p.zMove = make([]float64, len(region.Blocks)), make([]float64, n), make([]float64, copies)
	p.beta = p.parameters.Beta
	p.schedule = schedule{Parameters: p.parameters, final: tol}
	p.judge = newJudge(region)

	p.problem = qp.Problem{Q: make([]float64, n), Lower: region.Lower, Upper: region.Upper, L1: region.L1, Kink: make([]float64, n), Watch: region.Watch}
	p.problem.A, p.problem.RowLower, p.problem.RowUpper = region.Matrix()
	p.problem.P.Value = make([]float64, n)
	for j := range n {
		p.problem.P.Row, p.problem.P.Column = append(p.problem.P.Row, j), append(p.problem.P.Column, j)
	}
	p.solver = qp.New(&p.problem)
	return p
}

func (p *paper) Begin(x, _ []float64) { copy(p.xBar, x) }

func (p *paper) Point() []float64 { return p.xBar }

func (p *paper) Multipliers() []float64 { return p.solution.RowDual }

// rho is the inner penalty, ρᵏ = 2βᵏ.
func (p *paper) rho() float64 { return 2 * p.beta }

// Terms is the x-update, which the agents do: each minimises its fᵢ under the penalty,
// to a radius of ε₄ᵏʳ.
func (p *paper) Terms(block int, terms *message.Terms) {
	terms.Task, terms.Tolerance, terms.Confirm = message.Minimise, p.schedule.radius(), p.phase != iterating
	if terms.Confirm {
		terms.Tolerance = p.schedule.final
	}
	terms.Point, terms.Dual, terms.Penalty = terms.Point[:0], terms.Dual[:0], terms.Penalty[:0]
	for c := p.coupling.first[block]; c < p.coupling.first[block+1]; c++ {
		j, penalty := p.coupling.entry[c], p.rho()
		if p.coupling.private[j] {
			penalty = 0
		}
		terms.Point = append(terms.Point, p.xBar[j]-p.z[c])
		terms.Dual, terms.Penalty = append(terms.Dual, p.y[c]), append(terms.Penalty, penalty)
	}
}

// Update is the rest of one pass through Algorithm 3, in the paper's order.
func (p *paper) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	// The inner loop's body.
	if !p.receiveX(replies) {
		return status.Ending{Status: status.Failed}
	}
	if err := p.updateXBar(); err != nil {
		return status.Stalled.Because("The hub could not solve for the shared variables: " + err.Error() + ". Try the default method.")
	}
	p.updateZ()
	p.updateY()

	// The conditions of the two loops.
	r := p.measure()
	p.report(r, figures)
	innerMet := p.schedule.innerTestMet(r)
	outerMet := innerMet && p.schedule.outerTestMet(r) && p.holdsAtScale()
	p.schedule.lastEpsilon1 = r.epsilon1
	if ending := p.decide(outerMet, replies, figures); ending.Ends() || !innerMet {
		return ending
	}

	// The end of the outer loop's body, and the start of its next pass.
	p.updateLambda()
	p.updateBeta()
	p.schedule.outer++
	figures.OuterIterations++
	p.beginInnerLoop()
	return status.Ending{}
}

// decide ends the run, or chooses the next round's phase. The paper ends as soon as the
// outer test is met. Here the agents must also have confirmed that round's answers.
func (p *paper) decide(outerMet bool, replies []message.Reply, figures *method.Figures) status.Ending {
	if ending := p.judge.hear(replies); ending.Ends() {
		return ending
	}
	if outerMet && p.phase != iterating && p.judge.allStationary() {
		return status.Converged.Because(fmt.Sprintf("The residuals are below %g, and each block confirmed its minimum by fresh evaluations.", p.schedule.final))
	}
	ending := p.judge.followProgress(figures)
	p.phase = p.phaseAfter(outerMet)
	return ending
}

func (p *paper) phaseAfter(outerMet bool) phase {
	switch {
	case outerMet:
		return confirming
	case p.judge.suspectsKink():
		return auditing
	default:
		return iterating
	}
}
