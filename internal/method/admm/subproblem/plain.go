package subproblem

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/newton"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// plain is the search of a block whose one value is its term of the objective.
type plain struct {
	newton.Descent
	solver *Solver
}

func newPlain(s *Solver) plain { return plain{newton.NewDescent(s.region, s.setup.Charge.Tol), s} }

func (p plain) resume(x []float64, standing message.Standing) (bool, error) {
	s := p.solver
	values := []float64{s.centre.Value, s.penalty.at(s.shared.Gather(nil, x))}
	p.Resume(x, values[:len(s.region.Blocks)], standing.Fall, standing.Stride)
	return true, nil
}

// penalise is never asked to bracket along a line on which the penalty changes, since a verdict
// holds the shared variables.
func (p plain) penalise(terms *message.Terms, reply *message.Reply) {
	penalty, centre, report := &p.solver.penalty, p.solver.shared.Gather(nil, p.Point()), &reply.Report
	n := len(centre)
	reply.Task, reply.Value, report.Real = terms.Task, penalty.at(terms.Point), true
	report.Model = model.Local{Radius: slices.Repeat([]float64{math.MaxFloat64}, n), Error: make([]float64, n), Sharp: true, Inspected: true}
	report.Model.Slope, report.Model.Hessian = penalty.derivatives(centre)
	report.Change = report.Model.Change(floats.SubTo(make([]float64, n), terms.Point, centre))
	report.Rises = make([]float64, len(terms.Advice.Moves)+len(terms.Advice.Points)/n)
}

func (plain) worth(x []float64, reply *message.Reply) point {
	return point{Sample: sample.Sample{X: slices.Clone(x), Value: reply.Value}}
}

func (p plain) settle() (bool, error) {
	var value [1]float64
	if err := p.Evaluate([][]float64{p.solver.centre.X}, value[:]); err != nil || math.IsNaN(value[0]) {
		return false, err
	}
	p.solver.centre.Value = value[0]
	return true, nil
}

func (p plain) around(width float64) (*model.Local, []crease) {
	m, s := p.Model(blackBox), p.solver
	var creases []crease
	if len(m.Cuts) > 0 {
		highest := slices.MinFunc(m.Cuts, func(a, b model.Surface) int { return cmp.Compare(a.Gap, b.Gap) })
		for _, cut := range m.Cuts {
			creases = s.addCrease(creases, floats.SubTo(make([]float64, len(m.Slope)), cut.Normal, highest.Normal), cut.Gap, 1/float64(len(m.Cuts)), width)
		}
	}
	return m, s.addWalls(creases, m, width)
}

func (p plain) foresee(x []float64) float64 {
	centre := &p.solver.centre
	return centre.Value + p.Model(blackBox).Change(floats.SubTo(make([]float64, len(x)), x, centre.X))
}

func (p plain) Evaluate(points [][]float64, values []float64) error {
	return p.solver.model.Evaluate(points, values)
}

// A plain block has no constraints.
func (plain) proposed([]float64, float64) {}
func (plain) excess() (float64, []string) { return 0, nil }
func (plain) gather(*message.Gathered)    {}
