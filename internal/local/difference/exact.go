package difference

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Derivatives sets the slope and the Hessian's upper triangle at x, for a block that knows them.
type Derivatives = func(x, slope, hessian []float64)

// Exact returns a model that asks for its derivatives, in place of measuring them. Its
// trust region is that of any other, and a verdict still sees only real values.
func Exact(store *sample.Store, derivatives Derivatives) *Model {
	d := New(store)
	d.derivatives = derivatives
	return d
}

// ask takes the derivatives at the centre.
func (d *Model) ask() error {
	if err := d.store.Settle(&d.store.Centre, sample.Retries); err != nil {
		return err
	}
	base, n, g := d.store.Centre.Actual, d.store.Size(), d.gauge
	if d.lag = 0; d.fresh() {
		return nil
	}
	t := Tangent{sample.Sample{X: slices.Clone(base.X), Value: base.Value}, make([]float64, n)}
	clear(d.Hessian)
	d.derivatives(slices.Clone(base.X), t.Slope, d.Hessian)
	for j := range n {
		g.curvature[j] = math.Abs(d.Hessian[model.Diagonal(n, j)])
	}
	d.adopt(t, true)
	for j, length := range g.Length {
		g.Error[j] = g.Noise() / length
	}
	d.Convexify(g)
	return nil
}
