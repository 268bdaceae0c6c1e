package admm

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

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

// paper is the policy of the paper itself: one penalty for all rows, and its schedule of tolerances.
type paper struct {
	loop
	parameters Parameters

	phase     phase
	beta      float64
	lastSlack float64 // ‖z‖ at the end of the last outer iteration
	schedule  schedule
	judge     judge
}

// New returns the paper's method, with z, y and λ at 0. Begin gives x̄.
func New(region *region.Region, parameters Parameters, tol float64) method.Policy {
	p := &paper{parameters: parameters.withDefaults(), judge: newJudge(region)}
	p.loop = newLoop(p, region, newCoupling(region), p.parameters.LambdaBound)
	p.beta = p.parameters.Beta
	p.schedule = schedule{Parameters: p.parameters, final: tol}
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

func (p *paper) Update(replies []message.Reply, figures *method.Figures) status.Ending {
	for i := range replies {
		if replies[i].Outcome != message.Done {
			return status.Ending{Status: status.Failed}
		}
	}
	return p.pass(replies, figures)
}

// fitPenalty has nothing to do: only updateBeta changes the paper's.
func (p *paper) fitPenalty([]message.Reply) {}

func (p *paper) timesRho(product, v []float64) { floats.ScaleTo(product, p.rho(), v) }

func (p *paper) timesBeta(product, v []float64) { floats.ScaleTo(product, p.beta, v) }

func (p *paper) overBoth(v []float64) {
	for c := range v {
		v[c] /= p.rho() + p.beta
	}
}

func (p *paper) addRho(hessian *qp.Matrix) {
	for _, j := range p.coupling.entry {
		hessian.Value[j] += p.rho()
	}
}

func (p *paper) test(replies []message.Reply, figures *method.Figures) (innerMet bool, ending status.Ending) {
	r := p.measure()
	p.report(r, figures)
	innerMet = p.schedule.innerTestMet(r)
	outerMet := innerMet && p.schedule.outerTestMet(r) && p.holdsAtScale()
	p.schedule.lastEpsilon1 = r.epsilon1
	return innerMet, p.decide(outerMet, replies, figures)
}

// updateBeta is β ← γβ, unless ‖z‖ has shrunk by ω since the last outer iteration.
func (p *paper) updateBeta() {
	slack := floats.Norm(p.z, 2)
	if slack > p.parameters.Omega*p.lastSlack {
		p.beta *= p.parameters.Gamma
	}
	p.lastSlack = slack
}

// advance tightens the tolerances. The next inner loop starts from the z that the last one left.
func (p *paper) advance() {
	p.schedule.outer++
	p.judge.noteOuter()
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
