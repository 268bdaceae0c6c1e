package newton

import (
	"math"

	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// residuals sets the Lagrangian, ε₁, ε₂ and ε₃ of the step just solved, which is
// one inner iteration of Algorithm 3 with these choices, for a model with slope g
// and metric H:
//
//	ρ = W = 3H,  β = W/2,  λ = g,  z = 0,  y = −λ − βz = −g.
//
// With that y the x-step stays at x = x̄. Minimising over x̄ and z together then
// moves x̄ by the step d that minimises gᵀd + ½dᵀHd, and gives z = ⅔d and the
// residual x − x̄ + z = −⅓d. The outer update λ + βz is the model's slope at x̄ + d.
func (a *auto) residuals(figures *method.Figures, gain float64) {
	pulls := a.pulls
	clear(pulls)
	var dual, primal float64
	for i, block := range a.region.Blocks {
		d := a.partOfStep(i)
		a.product = append(a.product[:0], d...)
		model.Multiply(a.product, a.models[i].Metric(), d)
		for k, j := range block.Entries {
			dual += a.product[k] * a.product[k] // W(Δz − Δx̄) = −Hd
			pulls[j] += 2 * a.product[k]        // WΔz = 2Hd
			primal += d[k] * d[k] / 9
		}
	}
	var pull float64
	for _, p := range pulls {
		pull += p * p
	}
	figures.Epsilon1, figures.Epsilon2, figures.Epsilon3 = math.Sqrt(dual), math.Sqrt(pull), math.Sqrt(primal)
	figures.Lagrangian = figures.Objective - gain // its least value over x̄ and z
}
