package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method"
)

// residuals are the figures of one inner iteration.
type residuals struct {
	epsilon1, epsilon2, epsilon3 float64
	gap                          float64 // ‖Ax + Bx̄ − b‖
	augmentation                 float64 // the Lagrangian's terms in y, ρ, λ and β
	firstOrder                   float64 // f(x̄) − f(x), as far as ∇f = −y tells
}

// measure returns the residuals of the round, and notes the forces in it.
func (p *paper) measure() (r residuals) {
	rho := p.rho()
	slackMoves := make([]float64, len(p.xBar)) // −Bᵀ(z⁺ − z)
	for c, j := range p.coupling.rows {
		gap, z := p.x[c]-p.xBar[j], p.z[c]
		residual, shift := gap+z, p.zMove[c]-(p.xBar[j]-p.xBarBefore[j])
		slackMoves[j] += p.zMove[c]
		r.epsilon1 += shift * shift
		r.epsilon3 += residual * residual
		r.gap += gap * gap
		r.augmentation += (p.y[c]+rho/2*residual)*residual + (p.lambda[c]+p.beta/2*z)*z
		r.firstOrder += p.y[c] * gap
		p.judge.force[j] = max(p.judge.force[j], math.Abs(p.y[c]))
	}
	r.epsilon1, r.epsilon2 = rho*math.Sqrt(r.epsilon1), rho*floats.Norm(slackMoves, 2)
	r.epsilon3, r.gap = math.Sqrt(r.epsilon3), math.Sqrt(r.gap)
	return r
}

func (p *paper) report(r residuals, figures *method.Figures) {
	objective := p.region.Objective(p.xBar, p.values)
	figures.Objective, figures.Lagrangian = objective+r.firstOrder, objective+r.augmentation
	figures.Epsilon1, figures.Epsilon2, figures.Epsilon3 = r.epsilon1, r.epsilon2, r.epsilon3
	figures.Distance, figures.Violation = max(r.epsilon1, r.epsilon2, r.gap), p.region.Violation(p.xBar)
}

// holdsAtScale reports whether each coupled variable passes the outer test in its
// own units. The paper's test is absolute, so a small enough objective passes it
// anywhere. Here the copies must agree to within the variable's scale, and the sum
// of the forces on it, which is ρ times its move for each copy, must be small
// beside the largest force that it has felt.
func (p *paper) holdsAtScale() bool {
	tol := p.schedule.final
	for c, j := range p.coupling.rows {
		scale := max(p.region.Unit[j], math.Abs(p.xBar[j]))
		move := math.Abs(p.xBar[j]-p.xBarBefore[j]) - moveRounding*scale
		agrees, balanced := math.Abs(p.x[c]-p.xBar[j]) <= tol*scale, p.rho()*move <= tol*p.judge.force[j]
		if !agrees || !balanced {
			return false
		}
	}
	return true
}
