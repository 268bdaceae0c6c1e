package train

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// basis turns a unit's part of x into its weights. In x the loss is nearly round, however the
// columns are correlated, which trust regions, brackets and secants all need. It is the inverse of a
// Cholesky factor, since sites must agree on it, and eigenvectors could turn with rounding.
type basis struct{ *mat.TriDense }

// products gives the sums of the products of each pair of inputs, as an upper triangle.
func products(inputs []float64, width int) []float64 {
	var gram mat.SymDense
	gram.SymOuterK(1, mat.NewDense(len(inputs)/width, width, inputs).T())
	var sums []float64
	for i := range width {
		sums = append(sums, gram.RawSymmetric().Data[i*width+i:(i+1)*width]...)
	}
	return sums
}

// basis factorises a guess at the loss's Hessian, from the products over all training rows.
func (p *Plan) basis(sums []float64) (basis, error) {
	width, curvature := p.Model.inputs()+1, 1.0
	if len(sums) != width*(width+1)/2 {
		return basis{}, errors.New("the sites' sums do not fit the plan")
	}
	if p.Model.Classes != nil && p.Hidden == 0 {
		curvature = classCurvature
	}
	hessian := mat.NewSymDense(width, nil)
	for i := range width {
		row := hessian.RawSymmetric().Data[i*width+i : (i+1)*width]
		floats.ScaleTo(row, curvature/float64(p.Rows), sums[:len(row)])
		row[0], sums = row[0]*(1+leastDecay)+p.decay(), sums[len(row):]
	}
	var factor mat.Cholesky
	if !factor.Factorize(hessian) {
		return basis{}, errors.New("the sites' sums cannot be those of a table")
	}
	b := basis{new(mat.TriDense)}
	// The only error is a warning of the condition number, which --raw may well raise.
	_ = b.InverseTri(factor.RawU())
	return b, nil
}

func (b basis) weights(x []float64) []float64 {
	var w mat.VecDense
	w.MulVec(b.TriDense, mat.NewVecDense(len(x), x))
	return w.RawVector().Data
}

// decay is the weight decay for each row.
func (p *Plan) decay() float64 { return math.Max(p.Decay/float64(p.Rows), leastDecay) }

// shape is that of a layer: so many units, each with width numbers.
type shape struct{ units, width int }

func (p *Plan) shapes() []shape {
	m := &p.Model
	if p.Hidden == 0 {
		return []shape{{m.outputs(), m.inputs() + 1}}
	}
	return []shape{{p.Hidden, m.inputs() + 1}, {m.outputs(), p.Hidden + 1}}
}

// size is that of x, which holds the units in turn. Those of the first layer are in the basis.
func (p *Plan) size() (n int) {
	for _, s := range p.shapes() {
		n += s.units * s.width
	}
	return n
}

// model gives the model at x.
func (p *Plan) model(b basis, x []float64) *Model {
	m := p.Model
	for depth, s := range p.shapes() {
		var layer []numeral.Floats
		for unit := range slices.Chunk(x[:s.units*s.width], s.width) {
			if depth == 0 {
				unit = b.weights(unit)
			}
			layer = append(layer, slices.Clone(unit))
		}
		m.Layers, x = append(m.Layers, layer), x[s.units*s.width:]
	}
	if m.Classes == nil {
		unit := m.Layers[len(m.Layers)-1][0]
		floats.Scale(p.LabelScale, unit)
		unit[len(unit)-1] += p.LabelMean
	}
	return &m
}
