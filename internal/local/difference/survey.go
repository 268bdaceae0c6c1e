package difference

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// axis is two values along one variable: offsets from the base point, and rises from its value.
type axis struct {
	offsets, rises [2]float64
	count          int
}

// parabola returns the slope and the curvature at the base.
func (a axis) parabola() (slope, curvature float64) {
	if a.count < 2 {
		return 0, 0
	}
	first, second := a.rises[0]/a.offsets[0], a.rises[1]/a.offsets[1]
	curvature = 2 * (first - second) / (a.offsets[0] - a.offsets[1])
	return first - curvature*a.offsets[0]/2, curvature
}

// bothSides measures the slope at the centre from two points for each variable, at the given widths.
func (d *Model) bothSides(widths []float64) (Tangent, []axis, error) {
	if err := d.store.Settle(&d.store.Centre, sample.Retries); err != nil {
		return Tangent{}, nil, err
	}
	base := d.store.Centre.Actual
	axes, err := d.sampleAxes(base, widths)
	t := Tangent{sample.Sample{X: slices.Clone(base.X), Value: base.Value}, make([]float64, len(axes))}
	for j, a := range axes {
		if t.Slope[j], _ = a.parabola(); a.count == 2 {
			d.gauge.Error[j] = 2 * d.gauge.Noise() / math.Abs(a.offsets[1])
		}
	}
	return t, axes, err
}

// survey measures the slope and the Hessian's diagonal, and the whole Hessian if asked.
func (d *Model) survey(widths []float64, whole bool) error {
	if d.derivatives != nil {
		return d.ask()
	}
	t, axes, err := d.bothSides(widths)
	if err != nil {
		return err
	}
	n, g, factors := len(axes), d.gauge, slices.Repeat([]float64{1}, len(axes))
	for j, a := range axes {
		if _, curvature := a.parabola(); a.count == 2 {
			old := d.Hessian[model.Diagonal(n, j)]
			g.curvature[j] = max(math.Abs(curvature), g.Noise()/math.Abs(a.offsets[0]*a.offsets[1]))
			d.agree(axes, j, j, curvature)
			factors[j] = math.Sqrt(max(d.Hessian[model.Diagonal(n, j)]/old, 0))
		}
	}
	// A lower diagonal beside old couplings could pose as negative curvature, so they follow it.
	for i := 0; i < n && !whole; i++ {
		for j := i + 1; j < n; j++ {
			if factor := factors[i] * factors[j]; factor < 1 {
				d.Hessian[model.Diagonal(n, i)+j-i] *= factor
			}
		}
	}
	if !whole {
		axes = d.unexplored(axes)
	}
	err = d.samplePairs(t.Sample, axes)
	d.adopt(t, true)
	d.Convexify(g)
	return err
}

// unexplored keeps the axes of the variables that rest where they began. No secant has shown
// their couplings, and a start that is symmetric in them may be a saddle.
func (d *Model) unexplored(axes []axis) []axis {
	kept, count := make([]axis, len(axes)), 0
	for j, a := range axes {
		slope, curvature := a.parabola()
		width := math.Abs(a.offsets[0])
		if len(d.anchor.X) > 0 && count < mostUnexplored && math.Abs(d.store.Centre.X[j]-d.gauge.origin[j]) <= width && math.Abs(slope) < math.Abs(curvature)*width {
			kept[j], count = a, count+1
		}
	}
	return kept
}

// sampleAxes evaluates both sides of each variable. Where a bound or a failure rules out
// one side, it goes less far on the other; where failures go on, it comes closer.
func (d *Model) sampleAxes(base sample.Sample, widths []float64) ([]axis, error) {
	axes, store := make([]axis, len(base.X)), d.store
	for try := 0; ; try++ {
		var points [][]float64
		var owners []int
		for j, x := range base.X {
			width := min(max(widths[j], d.gauge.Spacing(j, x, 0)), max(store.Upper[j]-x, x-store.Lower[j]))
			for k := axes[j].count; k < 2 && store.Free(j); k++ {
				by := width * float64(1-2*k) * math.Pow(retreat, -float64(try)/2)
				if axes[j].count > 0 {
					by = axes[j].offsets[0] / 2
				}
				if try > 0 {
					by *= store.Random.Between(leastJitter, 1)
				}
				if store.Inside(j, x+by) != x+by {
					by /= -4
				}
				points, owners = append(points, sample.With(base.X, j, store.Inside(j, x+by))), append(owners, j)
			}
		}
		if len(points) == 0 {
			return axes, nil
		} else if try > 4*sample.Retries {
			return nil, sample.ErrUndefined
		}
		values, err := store.Evaluate(points...)
		if err != nil {
			return nil, err
		}
		for k, j := range owners {
			if a := &axes[j]; d.gauge.usable(base, points[k], values[k], try) {
				a.offsets[a.count], a.rises[a.count] = points[k][j]-base.X[j], values[k]-base.Value
				a.count++
			}
		}
	}
}

// samplePairs measures the Hessian's entries off the diagonal, each at the corner that
// completes a rectangle with the base and two axes.
func (d *Model) samplePairs(base sample.Sample, axes []axis) error {
	var points [][]float64
	var pairs [][2]int
	for i := range axes {
		for j := i + 1; j < len(axes); j++ {
			if axes[i].count > 0 && axes[j].count > 0 {
				point := sample.With(base.X, i, d.store.Inside(i, base.X[i]+axes[i].offsets[0]))
				point[j] = d.store.Inside(j, base.X[j]+axes[j].offsets[0])
				points, pairs = append(points, point), append(pairs, [2]int{i, j})
			}
		}
	}
	values, err := d.store.Evaluate(points...)
	for k, value := range values {
		if i, j := pairs[k][0], pairs[k][1]; d.gauge.usable(base, points[k], value, 0) {
			d.agree(axes, i, j, (value-base.Value-axes[i].rises[0]-axes[j].rises[0])/axes[i].offsets[0]/axes[j].offsets[0])
		}
	}
	return err
}

// agree moves an entry of the Hessian just far enough to agree with a measurement. The
// secants came from longer steps, and may know it better.
func (d *Model) agree(axes []axis, i, j int, measured float64) {
	g, hi, hj := d.gauge, math.Abs(axes[i].offsets[0]), math.Abs(axes[j].offsets[0])
	margin := 4 * g.Noise() / hi / hj
	if len(d.anchor.X) > 0 { // the third derivative's part
		margin += math.Sqrt(g.curvature[i]*g.curvature[j]) * min(hi/g.Length[i]+hj/g.Length[j], mostRoughness)
	}
	entry := &d.Hessian[model.Diagonal(len(axes), i)+j-i]
	*entry = min(max(*entry, measured-margin), measured+margin)
}
