// Package bundle models a block with kinks as the highest of several quadratic pieces,
// each measured by differences a little way off the kink.
package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/difference"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Model is the bundle of one block.
type Model struct {
	store  *sample.Store
	gauge  *difference.Gauge
	radius difference.Radius
	pieces []piece
	// common is the Hessian of the Lagrangian: the pieces' own, weighed by their multipliers.
	common difference.Curvature
	// anchor is the latest piece that was measured for a centre, measuredFor.
	anchor      difference.Tangent
	measuredFor []float64
	// rebuiltAt is where the far pieces were last dropped.
	rebuiltAt []float64
	// concave says that a tangent has passed above a real value.
	concave bool
}

// New returns a model that has not begun.
func New(store *sample.Store) *Model {
	store.Reserve(storedSlopes * (store.Size() + 1))
	return &Model{
		store: store, gauge: difference.NewGauge(store), radius: difference.NewRadius(store),
		common: difference.Curvature{Hessian: make([]float64, model.Triangle(store.Size()))},
	}
}

// Learn accounts for a trial that fell short by a new piece there. The trust region
// answers only for what that does not explain.
func (b *Model) Learn(trial *sample.Station, accepted bool, advice *model.Advice) error {
	misfit := advice.Misfit
	b.weigh(advice.Weights)
	if shortfall := b.miss(trial); trial.Evaluated() && shortfall > 0 && misfit >= difference.GoodFit && !accepted {
		// Far enough off to change the value by the shortfall, it would be on an old piece.
		stride := min(b.gauge.Span(trial.X, b.store.Centre.X), standOffLoss*shortfall/b.gauge.Variation)
		if _, err := b.measure(trial, stride); err != nil {
			return err
		}
		if math.Abs(b.miss(trial)) < shortfall/2 {
			misfit = min(misfit, 1) * blameIfCut
		}
	}
	if accepted && misfit < -tooCurved { // the pieces keep a curvature that the run has left behind
		for k := range b.pieces {
			floats.Scale(1/(1-misfit)/(1-misfit), b.pieces[k].hessian)
		}
		floats.Scale(1/(1-misfit)/(1-misfit), b.common.Hessian)
		b.blend()
	}
	b.radius.Learn(b.gauge, trial.X, accepted, misfit)
	for j, length := range b.gauge.Length {
		b.radius[j] = max(b.radius[j], leastRadius*b.gauge.Narrow()*length)
	}
	return nil
}

// miss returns how far a trial's value lies above the model.
func (b *Model) miss(trial *sample.Station) float64 {
	highest, least := math.Inf(-1), math.Inf(1)
	for k := range b.pieces {
		p := &b.pieces[k]
		gap := b.gap(p)
		highest, least = max(highest, p.At(p.hessian, trial.X)-p.At(p.hessian, b.store.Centre.X)-gap), min(least, gap)
	}
	return trial.Value - b.store.Centre.Value - (highest + least)
}

// Renew adds the piece at the centre, if the last one has gone stale.
func (b *Model) Renew(advice *model.Advice) error {
	if len(b.pieces) == 0 {
		return b.begin()
	}
	if b.gauge.Matters(b.stale(), b.radius, advice) {
		return b.Sharpen()
	}
	return nil
}

// begin measures the first piece, again if that shows that some unit was far too low.
func (b *Model) begin() error {
	for range mostBeginnings {
		units := slices.Clone(b.store.Unit)
		b.pieces, b.gauge = nil, difference.NewGauge(b.store)
		if err := b.measureCentre(1); err != nil {
			return err
		}
		if b.radius.CorrectUnits(b.gauge, &b.anchor); slices.Equal(units, b.store.Unit) {
			break
		}
	}
	return nil
}

// Sharpen adds the piece at the centre.
func (b *Model) Sharpen() error { return b.measureCentre(b.gauge.Span(b.store.Centre.X, b.anchor.X)) }

// Rebuild keeps only the pieces near the centre, and adds a fresh one.
func (b *Model) Rebuild(*model.Advice) error {
	if err := b.measureCentre(b.reach() / rebuiltStride); err != nil {
		return err
	}
	fresh := len(b.pieces) - 1
	far := func(p piece) bool { return b.gauge.Span(p.X, b.store.Centre.X) > b.reach() }
	b.pieces = append(slices.DeleteFunc(b.pieces[:fresh:fresh], far), b.pieces[fresh])
	b.blend()
	b.rebuiltAt = append(b.rebuiltAt[:0], b.store.Centre.X...)
	for j, length := range b.gauge.Length {
		b.radius[j] = rebuiltStride * b.reach() * length
	}
	return nil
}

// Reopen sets the trust region.
func (b *Model) Reopen(radii []float64) { b.radius.Reopen(b.gauge, radii) }

// reach is how far, in natural lengths, a rebuilt bundle holds.
func (b *Model) reach() float64 { return max(leastReach, math.Cbrt(b.gauge.Roughness())) }

func (b *Model) rebuilt() bool {
	return len(b.rebuiltAt) > 0 && b.gauge.Span(b.rebuiltAt, b.store.Centre.X) <= b.reach()
}

func (b *Model) fresh() bool { return slices.Equal(b.measuredFor, b.store.Centre.X) }

func (b *Model) stale() float64 {
	if b.fresh() {
		return 0
	}
	return b.gauge.Stale(&b.anchor, b.common.Hessian, b.gauge.Variation)
}

// Describe sets m to the model at the centre, with a cut for each piece.
func (b *Model) Describe(m *model.Local) {
	n, highest := b.store.Size(), 0
	m.Hessian, m.Convex = append(m.Hessian[:0], b.common.Hessian...), append(m.Convex[:0], b.common.Convex...)
	m.Radius, m.Sharp = append(m.Radius[:0], b.radius...), b.fresh() && b.reachesCentre()
	m.Slope, m.Error = slices.Grow(m.Slope[:0], n)[:n], append(m.Error[:0], b.gauge.Error...)
	for k := range b.pieces {
		p := &b.pieces[k]
		m.Cuts = model.AppendSurface(m.Cuts, model.Surface{Normal: p.Slope, Hessian: p.hessian, Gap: b.gap(p)})
		cut := &m.Cuts[k]
		model.Multiply(cut.Normal, p.hessian, floats.SubTo(m.Slope, b.store.Centre.X, p.X))
		floats.Add(cut.Normal, p.Slope)
		if floats.Sub(cut.Hessian, m.Hessian); floats.Norm(cut.Hessian, 1) == 0 {
			cut.Hessian = cut.Hessian[:0]
		}
		if cut.Gap <= m.Cuts[highest].Gap {
			highest = k
		}
	}
	copy(m.Slope, m.Cuts[highest].Normal)
	least, stale := m.Cuts[highest].Gap, b.stale()
	for k := range m.Cuts {
		m.Cuts[k].Gap -= least
	}
	for j, length := range b.gauge.Length {
		m.Error[j] += stale / length
	}
	m.Inspected = m.Inspected && b.rebuilt()
}

// Code saves the model, or restores it into one that New has just made.
func (b *Model) Code(c *codec.Codec) {
	n := b.store.Size()
	b.gauge.Code(c)
	c.Fixed(b.radius)
	b.common.Code(c)
	b.anchor.Code(c, n)
	c.Optional(&b.measuredFor, n)
	c.Optional(&b.rebuiltAt, n)
	c.Bool(&b.concave)
	codec.Length(c, &b.pieces, 1)
	for k := range b.pieces {
		p := &b.pieces[k]
		p.Code(c, n)
		c.Floats(&p.hessian)
		c.Require(len(p.hessian) == model.Triangle(n) && len(p.X) == n)
		c.Float(&p.weight)
	}
}
