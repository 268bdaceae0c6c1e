package newton

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Descent is the trust-region method and its verdict, for a part of a run that another
// method leads. It may be resumed after the objective or the bounds have changed.
type Descent struct{ *newton }

// NewDescent returns a descent that has not begun.
func NewDescent(region *region.Region, tol float64) Descent {
	return Descent{New(region, method.NewRecord(region), tol).(*newton)}
}

// Resume begins at x. The run's fall so far, and the gain of its latest long step, size the tolerance.
func (d Descent) Resume(x, values []float64, fall, stride float64) {
	*d.record, d.watch = *method.NewRecord(d.region), newWatch(d.region, d.watch.tol)
	d.judge.Dismiss()
	d.reopening = false
	d.Begin(x, values)
	d.watch.first, d.watch.stride = d.watch.first+fall, stride
}

// Planned returns the gain of the step that is about to be tried, and whether a trust region held it back.
func (d Descent) Planned() (gain float64, held bool) {
	step := d.stepper.foresee(d.x, d.models)
	return step.gain, step.held
}

// Model returns a block's latest.
func (d Descent) Model(block int) *model.Local { return &d.models[block] }

// Code saves the descent, or restores it.
func (d Descent) Code(c *codec.Codec) {
	d.record.Code(c)
	d.newton.Code(c)
}
