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
func (m *Method) Planned() (gain float64, held bool) { return m.step.Gain, m.step.Length >= heldLength }

// Centre returns the point that the models are about.
func (m *Method) Centre() Point { return m.centre }

// Model returns a block's latest.
func (m *Method) Model(block int) *model.Vector { return &m.models[block] }

// Sizes returns the size of each constraint's terms, against which an excess counts or not.
// A method that takes no steps cannot find them out, so the caller may set them.
func (m *Method) Sizes() []float64 { return m.composer.Sizes() }
