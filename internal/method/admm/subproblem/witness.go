package subproblem

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// witness is the block as the hub's verdict sees it: a black box of the shared variables alone.
// The private ones follow them from the latest Pin along straight lines, so each value is a real one.
type witness struct {
	solver   *Solver
	newModel func(sample.Oracle, model.Findings) Model
	// model is nil between hearings.
	model      Model
	findings   model.Findings
	directions [][]float64
}

func (w *witness) answer(terms *message.Terms, reply *message.Reply) error {
	s := w.solver
	if w.model == nil {
		_, m := s.descent.Block(blackBox)
		if len(m.Slope) == 0 || len(s.shared.Entries) == 0 {
			return errors.New("the agent has no model, since it missed the start of the run")
		}
		_, w.directions = s.directions(m, hearingWidth)
		w.findings, s.judging = m.Findings, false
		w.model = w.newModel(w, w.findings)
	}
	return w.model.Answer(terms, sample.Sample{X: s.shared.Gather(nil, s.centre.X), Value: s.centre.Value + s.region.Regularizer(s.centre.X)}, reply)
}

func (w *witness) dismiss() { w.model, w.directions = nil, nil }

// follow returns the point that has the given shared variables.
func (w *witness) follow(shared []float64) []float64 {
	s := w.solver
	x := slices.Clone(s.centre.X)
	for k, j := range s.shared.Entries {
		floats.AddScaled(x, shared[k]-s.centre.X[j], w.directions[k])
	}
	for j := range x {
		x[j] = min(max(x[j], s.setup.Lower[j]), s.setup.Upper[j])
	}
	for k, j := range s.shared.Entries {
		x[j] = shared[k]
	}
	return x
}

func (w *witness) Evaluate(shared [][]float64, values []float64) error {
	points := make([][]float64, len(shared))
	for k := range points {
		points[k] = w.follow(shared[k])
	}
	if err := w.solver.model.Evaluate(points, values); err != nil {
		return err
	}
	for k, x := range points {
		values[k] += w.solver.region.Regularizer(x)
	}
	return nil
}

func (w *witness) code(c *codec.Codec) {
	s := w.solver
	codec.Length(c, &w.directions, 1)
	if len(w.directions) == 0 {
		return
	}
	for k := range w.directions {
		c.Floats(&w.directions[k])
		c.Require(len(w.directions) == len(s.shared.Entries) && len(w.directions[k]) == len(s.centre.X))
	}
	c.Bool(&w.findings.Noisy)
	if c.Bool(&w.findings.Nonsmooth); c.Reading() {
		w.model = w.newModel(w, w.findings)
	}
	w.model.Code(c)
}
