package difference

import (
	"math"

	"github.com/parley-opt/parley/internal/local/sample"
)

// Radius is a trust region in the shape of a box.
type Radius []float64

// NewRadius returns the first trust region.
func NewRadius(store *sample.Store) Radius {
	r := make(Radius, store.Size())
	for j, unit := range store.Unit {
		r[j] = firstRadius * unit
	}
	return r
}

// CorrectUnits widens the region in the variables whose units a small start has set far too
// low, as their first slopes show.
func (r Radius) CorrectUnits(g *Gauge, first *Tangent) {
	effect := func(j int) float64 {
		unit := g.store.Unit[j]
		return (math.Abs(first.Slope[j]) + g.Error[j] + g.curvature[j]*unit/2) * unit
	}
	typical := sample.Imperceptible * math.Abs(first.Value)
	for j := range r {
		typical = max(typical, effect(j))
	}
	for j := range r {
		for factor := 0.0; factor != 1; r[j] *= factor {
			factor = g.store.Widen(j, effect(j), typical)
		}
	}
}

// Learn fits the region to a trial from the centre, for which the block bears the given blame.
func (r Radius) Learn(g *Gauge, trial []float64, accepted bool, misfit float64) {
	centre := g.store.Centre.X
	var used, span float64
	for j, x := range trial {
		if stride := math.Abs(x - centre[j]); stride > 0 {
			used, span = max(used, stride/r[j]), max(span, stride/g.Length[j])
		}
	}
	for j, length := range g.Length {
		stride := math.Abs(trial[j] - centre[j])
		switch {
		case misfit > poorFit && span > 0:
			part := min(max(0.5/math.Sqrt(misfit), 1/mostChange), 0.5)
			r[j] = part * min(min(used, 1)*r[j], span*length)
		case misfit < GoodFit && accepted:
			// Steps to and fro vouch for no new ground. But a variable that its radius held
			// to a step of no consequence may go much further: so one in large units finds its scale.
			factor := min(max(math.Sqrt(2*GoodFit/math.Abs(misfit)), 2), mostChange)
			covered := max(g.travel[j], math.Abs(trial[j]-g.origin[j]))
			r[j] = max(r[j], min(factor*stride, (factor-1)*covered), min(min(span, 1/mostChange)*length, mostChange*mostChange*stride))
		}
	}
}

// Reopen takes the radii that a verdict has found, which also show how far each variable ranges.
func (r Radius) Reopen(g *Gauge, radii []float64) {
	for j, radius := range radii {
		if radius > 0 {
			r[j], g.travel[j] = radius, max(g.travel[j], radius)
		}
	}
}
