package surrogate

import (
	"math"
	"slices"
)

// axis is a parabola fitted by least squares to values along one variable.
type axis struct {
	// offsets are from the base point, and rises from its value.
	offsets, rises []float64
	width          float64
	// level says that the values are the same out to a rim, as beside a hinge.
	level bool

	slope, curvature           float64
	slopeError, curvatureError float64 // for a unit of noise
}

// sampleAxes fits each axis that known does not yet have at its width.
func (s *Surrogate) sampleAxes(base sample, widths []float64, known []axis) ([]axis, error) {
	axes := make([]axis, len(widths))
	for j := range axes {
		axes[j].width = widths[j]
		if known != nil && known[j].width == widths[j] {
			axes[j] = known[j]
		}
	}
	wanted := 2 * s.repeats
	for try := 0; ; try++ {
		var points [][]float64
		var owners []int
		for j := range axes {
			for k := len(axes[j].offsets); k < wanted && s.free(j); k++ {
				points, owners = append(points, along(base.x, j, s.stencil(base.x, j, &axes[j], k, try))), append(owners, j)
			}
		}
		if len(points) == 0 || try > 4*retries {
			break
		}
		values, err := s.sample(points)
		if err != nil {
			return nil, err
		}
		s.noteGrain(base.value, append(values, base.value))
		for k, j := range owners {
			if a := &axes[j]; !math.IsNaN(values[k]) {
				a.offsets, a.rises = append(a.offsets, points[k][j]-base.x[j]), append(a.rises, values[k]-base.value)
			}
		}
	}
	for j := range axes {
		if s.free(j) && !axes[j].fit() {
			return nil, ErrUndefined
		}
	}
	return axes, nil
}

// stencil places point k of an axis. Points alternate between the sides. Where
// a bound or a failure rules out one side, they go half as far on the other;
// where failures go on, they come closer.
func (s *Surrogate) stencil(x []float64, j int, a *axis, k, try int) float64 {
	width := min(a.width, max(s.box.Upper[j]-x[j], x[j]-s.box.Lower[j]))
	by := width * s.random.Between(0.9, 1) * float64(1-2*(k%2))
	switch {
	case try > 0 && len(a.offsets) > 0:
		by = a.offsets[0] * s.random.Between(0.4, 0.6)
	case try > 0:
		by *= math.Pow(0.1, float64(try))
	}
	if x[j]+by < s.box.Lower[j] || x[j]+by > s.box.Upper[j] {
		by /= -2
	}
	return min(max(x[j]+by, s.box.Lower[j]), s.box.Upper[j])
}

func (a *axis) signal() float64 {
	var largest float64
	for _, rise := range a.rises {
		largest = max(largest, math.Abs(rise))
	}
	return largest
}

// hidden reports whether the rises are lost in the noise.
func (a *axis) hidden(noise float64) bool { return a.signal() <= 10*noise }

// rimmedBy reports whether a is level while a wider axis only rises, and by so
// much that a parabola would have shown in a.
func (a *axis) rimmedBy(wider *axis, noise float64) bool {
	part := a.width / wider.width
	return a.signal() == 0 && part*part*wider.signal() > 10*noise && slices.Min(wider.rises) >= 0
}

// fit regresses the rises, and the base point's rise of 0, on polynomials that
// are orthogonal over the offsets. It reports whether there was a slope to fit.
func (a *axis) fit() bool {
	t, y := append([]float64{0}, a.offsets...), append([]float64{0}, a.rises...)
	scale := max(slices.Max(t), -slices.Min(t))
	if scale == 0 {
		return false
	}
	count := float64(len(t))
	var mean, norm1, skew, norm2, along1, along2 float64
	for k := range t {
		t[k] /= scale
		mean += t[k] / count
	}
	for _, tk := range t {
		norm1 += (tk - mean) * (tk - mean)
		skew += tk * (tk - mean) * (tk - mean)
	}
	skew /= norm1
	for k, tk := range t {
		second := (tk-skew)*(tk-mean) - norm1/count
		norm2 += second * second
		along1 += (tk - mean) * y[k]
		along2 += second * y[k]
	}
	if norm2 < 1e-12 {
		along2, norm2 = 0, 1 // too few distinct points to show curvature
	}
	a.slope = (along1/norm1 - (skew+mean)*along2/norm2) / scale
	a.curvature = 2 * along2 / norm2 / scale / scale
	a.slopeError = math.Sqrt(1/norm1+(skew+mean)*(skew+mean)/norm2) / scale
	a.curvatureError = 2 / math.Sqrt(norm2) / scale / scale
	return true
}

// tangentOf gathers the axes' slopes, and sets slopeError.
func (s *Surrogate) tangentOf(base sample, axes []axis) tangent {
	t := tangent{sample{slices.Clone(base.x), base.value}, make([]float64, len(axes))}
	for j, a := range axes {
		t.slope[j] = a.slope
		s.slopeError[j] = 2 * (s.scales.noise() + roundoff*a.signal()) * a.slopeError // as much again for the third derivative
	}
	return t
}
