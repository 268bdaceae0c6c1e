package bundle

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/local/difference"
	"github.com/parley-opt/parley/internal/local/sample"
)

func (b *Model) measureCentre(stride float64) error {
	if err := b.store.Settle(&b.store.Centre, sample.Retries); err != nil {
		return err
	}
	t, err := b.measure(&b.store.Centre, stride)
	if err == nil {
		b.anchor, b.measuredFor = t, append(b.measuredFor[:0], b.store.Centre.X...)
		b.calibrate(&t)
	}
	return err
}

// calibrate goes by each variable's steepest slope, at t or on a piece that carries weight.
func (b *Model) calibrate(t *difference.Tangent) {
	steepest := slices.Clone(t.Slope)
	for k := range b.pieces {
		for j := 0; j < len(steepest) && b.pieces[k].weight > 0; j++ {
			steepest[j] = max(math.Abs(steepest[j]), math.Abs(b.pieces[k].Slope[j]))
		}
	}
	b.gauge.Calibrate(t.Sample, steepest, true)
}

// measure adds the piece at a station, which is stride from the last one. Steps end on
// kinks, where differences would mix the pieces' slopes, so it measures a little way
// off, at a spacing that is smaller again.
func (b *Model) measure(at *sample.Station, stride float64) (difference.Tangent, error) {
	spacing, distance := b.standOff(stride)
	for try := 0; ; try++ {
		base, err := b.sampleNear(at.X, distance)
		if err != nil {
			return difference.Tangent{}, err
		}
		t, err := b.gauge.Forward(base, b.common.Hessian, spacing)
		if err != nil {
			return t, err
		}
		pure, err := b.pure(&t, at.Actual, spacing)
		if err != nil {
			return t, err
		}
		if pure || try == sample.Retries {
			b.add(t)
			if b.gauge.Rise == 0 { // so far the block has been level, and has no scale
				b.calibrate(&t)
			}
			return t, nil
		}
		distance *= 2
	}
}

// pure reports whether t's differences all fell on one piece. A slope mixed from two is
// no subgradient, and can make a ridge look like a minimum. A pure one foresees a value
// nearby: the station's, unless that lies across a kink.
func (b *Model) pure(t *difference.Tangent, station sample.Sample, spacing float64) (bool, error) {
	g := b.gauge
	foresees := func(other sample.Sample) bool {
		span := g.Span(t.X, other.X)
		allowed := (3*g.Size(g.Error)+g.Variation*(impurity+min(span, leastReach)))*span + 4*g.Noise()
		return math.Abs(other.Value-t.At(b.common.Hessian, other.X)) <= allowed
	}
	if foresees(station) {
		return true, nil
	}
	other, err := b.sampleNear(t.X, spacing)
	return err == nil && foresees(other), err
}

// standOff returns the spacing of a piece's differences, and how far from its station
// they are taken, in natural lengths.
func (b *Model) standOff(stride float64) (spacing, distance float64) {
	g := b.gauge
	narrow := g.Narrow()
	distance = min(stride*strideAside, mostAside)
	spacing = min(max(distance/clearance, narrow/clearance, leastSignal*g.Roughness()), narrow)
	for j, x := range b.store.Centre.X {
		spacing = max(spacing, g.Spacing(j, x, 0)/g.Length[j])
	}
	return spacing, max(distance, min(clearance*spacing, math.Sqrt(spacing*strideAside)))
}

// sampleNear evaluates a random point at about the given distance from x, in natural
// lengths. If that lies beyond an edge, it tries the opposite one, and then others.
func (b *Model) sampleNear(x []float64, distance float64) (sample.Sample, error) {
	point := slices.Clone(x)
	for try := range 4 * (1 + sample.Retries) {
		for j := range x {
			by := x[j] - point[j]
			if try%2 == 0 {
				by = b.gauge.Spacing(j, x[j], distance) * b.store.Random.Sign() * b.store.Random.Between(leastAside, 1)
			}
			point[j] = b.store.Offset(j, x[j], by)
		}
		if value, err := b.store.Value(point); err != nil || !math.IsNaN(value) {
			return sample.Sample{X: point, Value: value}, err
		}
	}
	return sample.Sample{}, sample.ErrUndefined
}

// reachesCentre reports whether a piece passes through the centre's value, or the last
// was measured as near the centre as any can be. Otherwise the very piece that the centre
// lies on may be missing.
func (b *Model) reachesCentre() bool {
	_, distance := b.standOff(0)
	return b.gauge.Span(b.anchor.X, b.store.Centre.X) <= rebuiltStride*distance*math.Sqrt(float64(b.store.Size())) ||
		slices.ContainsFunc(b.pieces, func(p piece) bool { return b.gap(&p) <= leastSignal*leastSignal*b.gauge.Noise() })
}
