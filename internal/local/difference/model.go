// Package difference models a block by a measured slope and a quasi-Newton Hessian. A
// step costs one batch of n evaluations and little time, which suits wide blocks,
// parallel ones, and problems of very many. It takes values to be exact.
package difference

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Model is the model of one block.
type Model struct {
	store  *sample.Store
	gauge  *Gauge
	radius Radius
	Curvature
	// anchor is where the slope was last measured, for the centre measuredFor.
	anchor      Tangent
	measuredFor []float64
	// central says that the slope was measured on both sides.
	central bool
	// delicate says that all further slopes will be.
	delicate bool
	// lag is the weight of the signs that the Hessian is out of date.
	lag int
	// derivatives is nil unless the block knows them.
	derivatives Derivatives
}

// New returns a model that has not begun.
func New(store *sample.Store) *Model {
	store.Reserve(storedSlopes * (store.Size() + 1))
	return &Model{store: store, gauge: NewGauge(store), radius: NewRadius(store), Curvature: Curvature{Hessian: make([]float64, model.Triangle(store.Size()))}}
}

// Learn fits the trust region to a trial. Secants are too slow to mend the Hessian where
// steps keep beating the model, or fail by many times their promise.
func (d *Model) Learn(trial *sample.Station, accepted bool, advice *model.Advice) error {
	d.radius.Learn(d.gauge, trial.X, accepted, advice.Misfit)
	switch {
	case advice.Misfit > grossMisfit:
		d.lag += grossLag
	case advice.Misfit > slightMisfit:
		d.lag = max(d.lag-1, 0)
	case advice.Misfit < -slightMisfit && accepted:
		d.lag++
	}
	return nil
}

// Renew measures the slope at the centre, if it has gone stale.
func (d *Model) Renew(advice *model.Advice) error {
	switch n := d.store.Size(); {
	case len(d.anchor.X) == 0:
		return d.begin()
	case !d.gauge.Matters(d.stale(), d.radius, advice):
		return nil
	case d.lag >= n+2:
		return d.Rebuild(&model.Advice{})
	default:
		return d.measure()
	}
}

// begin measures the first model.
func (d *Model) begin() error {
	if err := d.survey(d.spacings(firstSpacing), d.store.Size() <= narrowBlock); err != nil {
		return err
	}
	d.radius.CorrectUnits(d.gauge, &d.anchor)
	d.gauge.Calibrate(d.anchor.Sample, d.anchor.Slope, false)
	return nil
}

// Sharpen measures the slope at the centre. If it has been measured there before, one side
// no longer suffices.
func (d *Model) Sharpen() error {
	d.delicate = d.delicate || d.fresh()
	return d.measure()
}

// Rebuild measures the slope, and as much of the Hessian as the block can afford. Before a
// verdict it takes the points that the brackets will want too.
func (d *Model) Rebuild(advice *model.Advice) error {
	n, widths := d.store.Size(), advice.Widths
	if d.lag = 0; len(widths) == 0 {
		widths = d.spacings(d.wide())
	}
	return d.survey(widths, n <= narrowBlock || model.Triangle(n-1) <= d.store.Spent/affordable)
}

// spacings returns about the given part of each natural length.
func (d *Model) spacings(part float64) []float64 {
	widths := make([]float64, d.store.Size())
	for j, x := range d.store.Centre.X {
		widths[j] = d.gauge.Spacing(j, x, part) * d.store.Random.Between(leastJitter, 1)
	}
	return widths
}

// Reopen sets the trust region. The Hessian has been refuted, so it is measured again.
func (d *Model) Reopen(radii []float64) {
	d.radius.Reopen(d.gauge, radii)
	d.lag = d.store.Size() + 2
}

func (d *Model) fresh() bool { return slices.Equal(d.measuredFor, d.store.Centre.X) }

// wide is the spacing that balances noise against the third derivative in a two-sided difference.
func (d *Model) wide() float64 { return math.Cbrt(3 * d.gauge.Roughness()) }

func (d *Model) stale() float64 {
	if d.fresh() {
		return 0
	}
	return d.gauge.Stale(&d.anchor, d.Hessian, d.gauge.Bend)
}

// measure takes differences, and learns from how the slope has changed.
func (d *Model) measure() (err error) {
	if d.derivatives != nil {
		return d.ask()
	}
	if err := d.store.Settle(&d.store.Centre, sample.Retries); err != nil {
		return err
	}
	blur, measured := d.gauge.Size(d.gauge.Error), Tangent{}
	if d.delicate {
		measured, _, err = d.bothSides(d.spacings(d.wide()))
	} else {
		measured, err = d.gauge.Forward(d.store.Centre.Actual, d.Hessian, d.gauge.Narrow())
	}
	if err != nil {
		return err
	}
	d.Curvature.Learn(d.gauge, Between(&d.anchor, &measured), blur+d.gauge.Size(d.gauge.Error), true)
	d.adopt(measured, d.delicate)
	return nil
}

func (d *Model) adopt(t Tangent, central bool) {
	d.anchor, d.central, d.measuredFor = t, central, append(d.measuredFor[:0], d.store.Centre.X...)
	d.gauge.Calibrate(t.Sample, t.Slope, false)
}

// Describe sets m to the model at the centre.
func (d *Model) Describe(m *model.Local) {
	m.Slope, m.Error = append(m.Slope[:0], d.anchor.Slope...), append(m.Error[:0], d.gauge.Error...)
	m.Hessian, m.Convex = append(m.Hessian[:0], d.Hessian...), append(m.Convex[:0], d.Convex...)
	m.Radius, m.Sharp = append(m.Radius[:0], d.radius...), d.fresh() && d.central
	m.Carry(d.anchor.X, d.store.Centre.X)
}

// Code saves the model, or restores it into one that New has just made.
func (d *Model) Code(c *codec.Codec) {
	d.gauge.Code(c)
	c.Fixed(d.radius)
	d.Curvature.Code(c)
	d.anchor.Code(c, d.store.Size())
	c.Optional(&d.measuredFor, d.store.Size())
	c.Bool(&d.central)
	c.Bool(&d.delicate)
	c.Int(&d.lag)
}
