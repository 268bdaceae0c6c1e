package difference

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Gauge holds the sizes that set every spacing and error bound of a difference. Over its
// natural length, each variable changes the value by about the block's variation.
type Gauge struct {
	store     *sample.Store
	Length    []float64
	Variation float64
	// Bend is the part of the variation that is due to curvature. Rise is the part due
	// to the latest slope that was not 0: a hinge's level side says nothing of its size.
	Bend, Rise float64
	// Error bounds the error in each entry of the latest slope.
	Error []float64
	// curvature is the size of each second derivative, and fades slowly, since a
	// function is no tamer at a point of inflection than around it.
	curvature []float64
	// travel is the farthest that each variable has been from origin.
	origin, travel []float64
	rounding       float64
}

// NewGauge returns a gauge that takes the units for the lengths.
func NewGauge(store *sample.Store) *Gauge {
	n := store.Size()
	memory := make([]float64, 5*n)
	g := &Gauge{store: store, Length: memory[:n:n], Error: memory[n : 2*n : 2*n], curvature: memory[2*n : 3*n : 3*n], origin: memory[3*n : 4*n : 4*n], travel: memory[4*n:]}
	copy(g.origin, store.Centre.X)
	copy(g.Length, store.Unit)
	return g
}

// Calibrate sets the sizes from the value at a point and each variable's steepest slope
// there. Beside a kink, curvature may be a kink in disguise, and must not raise the variation.
func (g *Gauge) Calibrate(at sample.Sample, steepest []float64, kinked bool) {
	var linear, curved float64
	magnitude := math.Abs(at.Value)
	for j, x := range at.X {
		slope := math.Abs(steepest[j])
		g.travel[j] = max(g.travel[j], math.Abs(g.store.Centre.X[j]-g.origin[j]))
		if g.Variation == 0 && slope > 0 {
			g.travel[j] = max(g.travel[j], min(g.store.Unit[j], slope/g.curvature[j])) // the step that it will soon take
		}
		reach := g.reach(j, x)
		linear, curved = max(linear, slope*reach), max(curved, g.curvature[j]*reach*reach)
		magnitude += slope * math.Abs(x)
	}
	g.Rise = cmp.Or(linear, g.Rise, math.Abs(at.Value-g.store.Centre.Value))
	if kinked {
		curved = min(curved, max(g.Variation, g.Rise))
	}
	g.Variation, g.Bend = max(g.Rise, curved), 0
	for j, x := range at.X {
		length := max(g.store.Scale(j, x), g.travel[j])
		if g.Variation > 0 {
			length = min(length, g.Variation/math.Abs(steepest[j]), math.Sqrt(g.Variation/g.curvature[j]))
		}
		g.Length[j] = max(length, g.reach(j, x))
		g.Bend = min(max(g.Bend, g.curvature[j]*length*length), g.Variation)
	}
	g.rounding = model.Roundoff * (magnitude + g.Variation)
}

// reach returns the shortest that a variable's natural length is taken to be. A long
// way in says nothing of what lies near 0, where many functions are singular.
func (g *Gauge) reach(j int, x float64) float64 {
	unit, travel := g.store.Unit[j], g.travel[j]
	return min(max(min(unit, travel), remoteness*max(math.Abs(x), travel), remoteness*remoteness*unit), max(math.Abs(x), 1))
}

// Noise returns the error in a value near the centre.
func (g *Gauge) Noise() float64 { return max(g.rounding, g.store.Noise.Level(g.store.Centre.Value)) }

// Roughness is the noise as a part of the variation.
func (g *Gauge) Roughness() float64 {
	if g.Variation == 0 {
		return model.Roundoff
	}
	return min(g.Noise()/g.Variation, mostRoughness)
}

// Narrow is the spacing, in natural lengths, that balances noise against curvature in a
// one-sided difference.
func (g *Gauge) Narrow() float64 { return 4 * math.Sqrt(g.Roughness()) }

// Spacing returns the given part of variable j's natural length, or the least distance
// that floating point resolves well at x.
func (g *Gauge) Spacing(j int, x, part float64) float64 {
	return max(part*g.Length[j], leastUlps*model.Roundoff*math.Abs(x))
}

// Span returns the distance between two points, in natural lengths.
func (g *Gauge) Span(a, b []float64) float64 {
	var sum float64
	for j, length := range g.Length {
		d := (a[j] - b[j]) / length
		sum += d * d
	}
	return math.Sqrt(sum)
}

// Size returns the change that a slope makes over a natural length.
func (g *Gauge) Size(slope []float64) float64 {
	var size float64
	for j, length := range g.Length {
		size = math.Hypot(size, slope[j]*length)
	}
	return size
}

// Forward measures the slope at base by one evaluation for each variable, and takes the
// Hessian's curvature out of the difference. It sets Error.
func (g *Gauge) Forward(base sample.Sample, hessian []float64, part float64) (Tangent, error) {
	n, store := len(base.X), g.store
	t := Tangent{sample.Sample{X: slices.Clone(base.X), Value: base.Value}, make([]float64, n)}
	spacings := make([]float64, n)
	var missing []int
	for j, x := range base.X {
		if spacings[j] = g.Spacing(j, x, part); store.Free(j) {
			missing = append(missing, j)
		}
	}
	for try := 0; len(missing) > 0; try++ {
		if try == 2*(1+sample.Retries) {
			return Tangent{}, sample.ErrUndefined
		}
		points := make([][]float64, len(missing))
		for k, j := range missing {
			points[k] = sample.With(base.X, j, store.Offset(j, base.X[j], spacings[j]*store.Random.Between(leastJitter, 1)))
			spacings[j] /= -math.Pow(retreat, float64(try%2)) // the other side, and then closer
		}
		values, err := store.Evaluate(points...)
		if err != nil {
			return Tangent{}, err
		}
		asked := missing
		missing = nil
		for k, j := range asked {
			h := points[k][j] - base.X[j]
			if !g.usable(base, points[k], values[k], try) {
				missing = append(missing, j)
				continue
			}
			if values[k] != base.Value { // where the block is level, the model's curvature is wrong
				t.Slope[j] = (values[k]-base.Value)/h - hessian[model.Diagonal(n, j)]*h/2
			}
			g.Error[j] = (2*g.Noise() + g.curvature[j]*h*h/8) / math.Abs(h)
		}
	}
	return t, nil
}

// usable reports whether a value may enter a difference. One beyond an edge may not, but if the
// other side is as steep, then the forces were underrated and there is no edge.
func (g *Gauge) usable(base sample.Sample, x []float64, value float64, try int) bool {
	return !math.IsNaN(value) && (try > 0 || value-base.Value <= abrupt*(g.store.Work(base.X, x)+g.Variation*g.Span(base.X, x)))
}

// Stale bounds how far the slope has changed unforeseen, over one natural length, since
// it was measured. It takes the Hessian to be as wrong as curved, or as the centre's
// real value shows it to be.
func (g *Gauge) Stale(anchor *Tangent, hessian []float64, curved float64) float64 {
	centre := &g.store.Centre
	drift := g.Span(centre.X, anchor.X)
	if drift == 0 || !centre.Evaluated() {
		return curved * drift / 2
	}
	return max(curved*drift/2, 2*(math.Abs(centre.Value-anchor.At(hessian, centre.X))-2*g.Noise())/drift)
}

// Matters reports whether a slope that is so stale could cost the next step much of the block's share.
func (g *Gauge) Matters(stale float64, radius Radius, advice *model.Advice) bool {
	var cost float64
	for j, curvature := range advice.Curvature {
		if slope := stale / g.Length[j]; g.store.Free(j) && slope > 0 {
			cost += slope * min(slope/curvature, radius[j])
		}
	}
	return cost > model.Negligible*advice.Share
}

// Code saves the gauge, or restores it.
func (g *Gauge) Code(c *codec.Codec) {
	c.Fixed(g.Length, g.Error, g.curvature, g.origin, g.travel)
	for _, size := range [...]*float64{&g.Variation, &g.Bend, &g.Rise, &g.rounding} {
		c.Float(size)
	}
}
