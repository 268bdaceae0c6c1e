package joint

import "github.com/parley-opt/parley/internal/numeric/model"

// What follows is for a part of a run that the method admm leads.

// Resume begins anew at p, after the objective or the bounds have changed, and reports whether the
// formulas have values there. The run's fall so far, and its latest long step's gain, size the tolerance.
func (m *Method) Resume(p Point, fall, stride float64) bool {
	m.record, m.watch = Point{}, watch{}
	if m.claim.judge.Dismiss(); !m.Show(p) {
		return false
	}
	m.Begin(nil, nil)
	m.watch.first, m.watch.stride = m.watch.first+fall, stride
	return true
}

// Planned returns the gain of the step that is about to be tried, and whether a trust region held it back.
func (pos *position) Planned() (gain float64, held bool) {
	return pos.step.Gain, pos.step.Length >= heldLength
}

// Centre returns the point that the models are about.
func (pos *position) Centre() Point { return pos.centre }

// Model returns a block's latest.
func (pos *position) Model(block int) *model.Vector { return &pos.models[block] }

// Sizes returns the size of each constraint's terms, against which an excess counts or not.
// A method that takes no steps cannot find them out, so the caller may set them.
func (pos *position) Sizes() []float64 { return pos.composer.Sizes() }
