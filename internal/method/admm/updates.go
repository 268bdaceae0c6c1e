package admm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/message"
)

// receiveX takes the agents' xᵢ, and reports whether every block has one.
func (p *paper) receiveX(replies []message.Reply) bool {
	for i := range replies {
		if replies[i].Outcome != message.Done {
			return false
		}
		copy(p.x[p.coupling.first[i]:], replies[i].Point)
		p.values[i] = replies[i].Value
	}
	return true
}

// updateXBar is the paper's G: it minimises g(x̄) + ρ/2·‖x − x̄ + z + y/ρ‖². Each
// private variable comes from its block.
func (p *paper) updateXBar() error {
	curvature, slope := p.problem.P.Value, p.problem.Q
	copy(curvature, p.region.L2)
	clear(slope)
	for c, j := range p.coupling.entry {
		curvature[j] += p.rho()
		slope[j] -= p.rho()*(p.x[c]+p.z[c]) + p.y[c]
	}
	if err := p.solver.Solve(&p.problem, &p.solution); err != nil {
		return err
	}
	copy(p.xBarBefore, p.xBar)
	copy(p.xBar, p.solution.X)
	for c, j := range p.coupling.entry {
		if p.coupling.private[j] {
			p.xBar[j] = p.x[c]
		}
	}
	return nil
}

// updateZ is z ← −(ρ(x − x̄) + y + λ)/(ρ + β).
func (p *paper) updateZ() {
	for c, j := range p.coupling.rows {
		z := -(p.rho()*(p.x[c]-p.xBar[j]) + p.y[c] + p.lambda[c]) / (p.rho() + p.beta)
		p.z[c], p.zMove[c] = z, z-p.z[c]
	}
}

// updateY is y ← y + ρ(x − x̄ + z).
func (p *paper) updateY() {
	for c, j := range p.coupling.rows {
		p.y[c] += p.rho() * (p.x[c] - p.xBar[j] + p.z[c])
	}
}

// updateLambda is λ ← Π(λ + βz), with the z just computed.
func (p *paper) updateLambda() {
	bound := p.parameters.LambdaBound
	for c, z := range p.z {
		p.lambda[c] = min(max(p.lambda[c]+p.beta*z, -bound), bound)
	}
}

// updateBeta is β ← γβ, unless ‖z‖ has shrunk by ω since the last outer iteration.
func (p *paper) updateBeta() {
	slack := floats.Norm(p.z, 2)
	if slack > p.parameters.Omega*p.lastSlack {
		p.beta *= p.parameters.Gamma
	}
	p.lastSlack = slack
}

// beginInnerLoop sets y so that λ + βz + y = 0.
func (p *paper) beginInnerLoop() {
	for c, z := range p.z {
		p.y[c] = -p.lambda[c] - p.beta*z
	}
	p.judge.noteOuter()
}
