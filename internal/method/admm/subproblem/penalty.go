package subproblem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// penalty is yᵀ(x − c) + ½(x − c)ᵀρ(x − c), of the shared variables. The zero value is 0 everywhere.
// It is exact, so it needs no trust region.
type penalty struct{ c, y, rho []float64 }

func (p *penalty) at(x []float64) float64 {
	if len(p.c) == 0 {
		return 0
	}
	d := floats.SubTo(make([]float64, len(x)), x, p.c)
	return floats.Dot(p.y, d) + model.Energy(p.rho, d)
}

func (p *penalty) derivatives(x []float64) (slope, hessian []float64) {
	n := len(x)
	if slope = make([]float64, n); len(p.c) == 0 {
		return slope, make([]float64, model.Triangle(n))
	}
	model.Multiply(slope, p.rho, floats.SubTo(make([]float64, n), x, p.c))
	floats.Add(slope, p.y)
	return slope, p.rho
}
