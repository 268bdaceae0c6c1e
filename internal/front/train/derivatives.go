package train

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// derivatives adds a linear model's slope and Hessian at x to the given zeros. Where classes hardly
// overlap, the curvature falls a thousandfold on the way, and secants take ten times the steps to follow it.
func (l *loss) derivatives(x, slope, hessian []float64) {
	l.update(0, x, false)
	layer := l.layers[0]
	units, width := layer.units, layer.width
	// The Hessian has a symmetric block for each pair of units.
	blocks, products := table(model.Triangle(units), model.Triangle(width)), make([]float64, model.Triangle(width))
	first, second := make([]float64, units), make([]float64, len(blocks))
	for i := range layer.values[0] {
		inputs := layer.inputs[i*width:][:width]
		for a, input := range inputs {
			floats.ScaleTo(products[model.Diagonal(width, a):][:width-a], input, inputs[a:])
		}
		l.byOutputs(i, first, second)
		for k, factor := range first {
			floats.AddScaled(slope[k*width:][:width], factor/float64(l.plan.Rows), inputs)
		}
		for pair, factor := range second {
			floats.AddScaled(blocks[pair], factor/float64(l.plan.Rows), products)
		}
	}
	l.addPenalty(x, slope, blocks)
	for k := range units {
		for other := k; other < units; other++ {
			block := blocks[model.Diagonal(units, k)+other-k]
			for a := range width {
				row := k*width + a
				for b := max(row-other*width, 0); b < width; b++ {
					hessian[model.Diagonal(len(x), row)+other*width+b-row] = block[model.Diagonal(width, min(a, b))+max(a-b, b-a)]
				}
			}
		}
	}
}

// byOutputs sets the first and second derivatives of a row's loss with respect to its outputs.
func (l *loss) byOutputs(row int, first, second []float64) {
	outputs := l.outputs(row)
	if l.classes == nil {
		first[0], second[0] = outputs[0]-l.numbers[row], 1
		return
	}
	class, p := l.classes[row], probabilities(scores(outputs))
	weight, skipped := l.plan.Weights[class], len(p)-len(outputs)
	for k := skipped; k < len(p); k++ {
		rest := floats.Sum(p[:k]) + floats.Sum(p[k+1:]) // 1 − p, which would cancel
		if first[k-skipped] = weight * p[k]; k == class {
			first[k-skipped] = -weight * rest
		}
		floats.ScaleTo(second[:len(p)-k], -weight*p[k], p[k:])
		second[0], second = weight*p[k]*rest, second[len(p)-k:]
	}
}

// addPenalty adds the derivatives of the site's share of the weight decay and the offset.
func (l *loss) addPenalty(x, slope []float64, blocks [][]float64) {
	units, width, share := l.layers[0].units, l.layers[0].width, 1/float64(len(l.plan.Columns))
	var decay mat.SymDense
	decay.SymOuterK(share*l.plan.decay(), mat.DenseCopyOf(l.basis.TriDense).Slice(0, width-1, 0, width).T())
	offset := 0.0
	if units > 1 {
		offset = share / float64(units)
	}
	for k := range units {
		for a := range width {
			for b := range width {
				if slope[k*width+a] += decay.At(a, b) * x[k*width+b]; b >= a {
					blocks[model.Diagonal(units, k)][model.Diagonal(width, a)+b-a] += decay.At(a, b)
				}
			}
		}
		for other := range units {
			floats.AddScaled(slope[k*width:][:width], offset, x[other*width:][:width])
		}
	}
	for _, block := range blocks {
		for a := range width {
			block[model.Diagonal(width, a)] += offset
		}
	}
}
