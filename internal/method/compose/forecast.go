package compose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// forecast is what the models of the call in progress predict, and how far from their centre.
type forecast struct {
	region *region.Region
	tape   *tape
	merit  *merit

	models []Model
	// Every radius is finite.
	centre, radius []float64
}

// offset returns a block's entries of x, less the centre's.
func (f *forecast) offset(block int, x []float64) []float64 {
	entries := f.region.Blocks[block].Entries
	d := make([]float64, len(entries))
	for k, j := range entries {
		d[k] = x[j] - f.centre[j]
	}
	return d
}

// outputs returns what the models predict at x.
func (f *forecast) outputs(x []float64) [][]float64 {
	outputs := make([][]float64, len(f.models))
	for i := range outputs {
		m, d := &f.models[i], f.offset(i, x)
		n, size := len(d), model.Triangle(len(d))
		outputs[i] = make([]float64, len(m.Values))
		for k, value := range m.Values {
			change := floats.Dot(m.Slopes[k*n:][:n], d)
			if len(m.Hessians) > 0 {
				change += model.Energy(m.Hessians[k*size:][:size], d)
			}
			outputs[i][k] = value + change
		}
	}
	return outputs
}

func (f *forecast) predict(x []float64) *point { return f.merit.evaluate(x, f.outputs(x)) }

// moved returns the point at x + move, exactly on any bound that the move reaches.
func (f *forecast) moved(x, move []float64) *point {
	r, to := f.region, make([]float64, len(x))
	for j := range to {
		switch to[j] = r.Inside(j, x[j]+move[j]); {
		case move[j] <= r.Lower[j]-x[j]:
			to[j] = r.Lower[j]
		case move[j] >= r.Upper[j]-x[j]:
			to[j] = r.Upper[j]
		}
	}
	return f.predict(to)
}

// stride returns a move's length, in trust radii.
func (f *forecast) stride(move []float64) float64 {
	var longest float64
	for j, radius := range f.radius {
		if radius > 0 {
			longest = max(longest, math.Abs(move[j])/radius)
		}
	}
	return longest
}
