package paper

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// cut is a sample point yʲ with the slope gᵢ measured there.
type cut struct {
	sample
	slope []float64
}

// bundle is what Algorithm 2 knows of the black box near the iterate.
type bundle struct {
	cuts      []cut   // oldest first
	curvature float64 // H is this multiple of the identity
	// scale is how fast f changes over a distance of √Δ: at a kink about its
	// slope, and at a smooth minimum about its curvature times √Δ.
	scale float64
}

// prune keeps the newest cuts among those within ζ̄Δ of x.
func (b *bundle) prune(x []float64, radius float64) {
	b.cuts = slices.DeleteFunc(b.cuts, func(c cut) bool {
		return floats.Distance(c.point, x, 2) > sampleLimit*radius
	})
	b.cuts = slices.Delete(b.cuts, 0, max(0, len(b.cuts)-cutsPerVariable*len(x)-spareCuts))
}

// measure adds a cut near a point, by differences in one batch. The trial points
// of a max-linear model lie on kinks, where differences would mix two slopes, so
// the point is first nudged along direction, and one more difference checks the
// slope. A slope that fails the check, or a failed point, adds no cut.
func (b *bundle) measure(h *objective, x sample, near []float64, radius float64, direction []float64) error {
	reach := h.reach(radius)
	nudge := floats.MulTo(make([]float64, len(near)), direction, reach)
	for i := range nudge {
		if to := near[i] + nudgeShare*nudge[i]; to < h.lower[i] || to > h.upper[i] {
			nudge[i] = -nudge[i]
		}
	}
	anchor, share := h.move(near, nudgeShare, nudge), b.spacingShare(x, radius)
	points := [][]float64{anchor, h.move(anchor, -share, nudge), h.move(x.point, max(radius, math.Sqrt(radius)), direction)}
	for i := range anchor {
		point := slices.Clone(anchor)
		length := max(share*reach[i], roundoff*math.Abs(point[i]))
		if point[i] += length; point[i] > h.upper[i] {
			point[i] = anchor[i] - length
		}
		points = append(points, point)
	}
	results, err := h.evaluate(points...)
	if err != nil {
		return err
	}
	c := cut{results[0], make([]float64, len(anchor))}
	for i, result := range results[3:] {
		c.slope[i] = (result.value - c.value) / (result.point[i] - anchor[i])
	}
	b.rescale(x, results[2])
	if b.predicts(c, results[1]) {
		b.cuts = append(b.cuts, c)
	}
	return nil
}

// spacingShare returns the length of a difference as a share of the radius: far
// above what rounding blurs, and far below the nudge, so as to cross no kink.
func (b *bundle) spacingShare(x sample, radius float64) float64 {
	blur := epsilon * (radius + floats.Norm(x.point, math.Inf(1)))
	if b.scale > 0 {
		blur += x.rounding() / b.scale
	}
	return min(spacingMargin*math.Sqrt(blur/radius), widestSpacing)
}

// rescale sets the scale from a point √Δ away. Its direction may happen to be
// level, so the last scale counts a little.
func (b *bundle) rescale(x, far sample) {
	if rate := math.Abs(far.value-x.value) / floats.Distance(far.point, x.point, 2); rate < math.Inf(1) {
		b.scale = min(max(b.scale/scaleFade, rate), scaleExcess*rate)
	}
}

// predicts reports whether c's slope is finite, and right at a point next to it.
func (b *bundle) predicts(c cut, next sample) bool {
	step := difference(next.point, c.point)
	miss := math.Abs(next.value - c.value - floats.Dot(c.slope, step))
	allowed := slopeAccuracy*floats.Norm(step, 2)*(floats.Norm(c.slope, 2)+b.scale) + slopeRounding*c.rounding()
	return miss <= allowed && allowed < math.Inf(1)
}

// displacement returns the paper's β̃: how far below f(x) a plane with this slope
// must pass at x, to pass below every sample.
func (b *bundle) displacement(x sample, slope []float64) float64 {
	beta := 0.0
	for _, c := range b.cuts {
		gap := x.value - c.value
		for i, g := range slope {
			d := c.point[i] - x.point[i]
			gap += (g + downshift*b.scale*d) * d
		}
		beta = max(beta, gap)
	}
	return beta
}

// model returns the max-linear model of h at x that has the given slopes for f.
func (b *bundle) model(h *objective, x sample, cuts []cut) maxLinear {
	m := maxLinear{curvature: slices.Clone(h.weight)}
	floats.AddConst(b.curvature, m.curvature)
	for _, c := range cuts {
		slope := h.knownSlope(x.point)
		floats.Add(slope, c.slope)
		m.slopes = append(m.slopes, slope)
		m.drops = append(m.drops, b.displacement(x, c.slope))
	}
	return m
}

// fitCurvature sets H so that the model interpolates the newest trial point,
// within the paper's bound on its growth as the radius shrinks.
func (b *bundle) fitCurvature(x, trial sample, radius float64) {
	step := difference(trial.point, x.point)
	squared := floats.Dot(step, step)
	if trial.failed() || len(b.cuts) == 0 || squared == 0 {
		return
	}
	planes := math.Inf(-1)
	for _, c := range b.cuts {
		planes = max(planes, floats.Dot(c.slope, step)-b.displacement(x, c.slope))
	}
	b.curvature = min(max(0, 2*(trial.value-x.value-planes)/squared), b.scale/max(radius, math.Sqrt(radius)))
}
