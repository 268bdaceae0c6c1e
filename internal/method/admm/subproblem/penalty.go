package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// penalty is yᵀ(x − c) + ½(x − c)ᵀρ(x − c), of the shared variables. The zero value is 0 everywhere.
type penalty struct{ c, y, rho []float64 }

func (p *penalty) at(x []float64) float64 {
	if len(p.c) == 0 {
		return 0
	}
	d := floats.SubTo(make([]float64, len(x)), x, p.c)
	return floats.Dot(p.y, d) + model.Energy(p.rho, d)
}

// describe sets m to the penalty about x. It is exact, so it needs no trust region.
func (p *penalty) describe(x []float64, m *model.Local) {
	n := len(x)
	*m = model.Local{Slope: make([]float64, n), Hessian: p.rho, Radius: slices.Repeat([]float64{math.MaxFloat64}, n), Error: make([]float64, n), Sharp: true, Inspected: true}
	if len(p.c) == 0 {
		m.Hessian = make([]float64, model.Triangle(n))
		return
	}
	model.Multiply(m.Slope, p.rho, floats.SubTo(make([]float64, n), x, p.c))
	floats.Add(m.Slope, p.y)
}

// answer does for the penalty what an agent does for a block. It is never bracketed along a
// line on which it changes, since a verdict holds the shared variables.
func (p *penalty) answer(terms *message.Terms, centre []float64, reply *message.Reply) {
	if terms.Task == message.Idle {
		return
	}
	report := &reply.Report
	reply.Task, reply.Value, report.Real = terms.Task, p.at(terms.Point), true
	p.describe(centre, &report.Model)
	report.Change = report.Model.Change(floats.SubTo(make([]float64, len(centre)), terms.Point, centre))
	report.Rises = make([]float64, len(terms.Advice.Moves)+len(terms.Advice.Points)/len(centre))
}
