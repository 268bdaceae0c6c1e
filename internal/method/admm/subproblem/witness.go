package subproblem

import (
	"errors"
	"math"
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
	newModel NewModel
	// model is nil between hearings.
	model      Model
	start      sample.Sample
	findings   model.Findings
	directions [][]float64
}

func (w *witness) answer(terms *message.Terms, reply *message.Reply) error {
	if w.model == nil {
		if err := w.begin(); err != nil {
			w.dismiss()
			return err
		}
	}
	return w.model.Answer(terms, w.start, reply)
}

// begin sets the lines. None follows a variable that has no effect alone: an error in that line
// would pass for a rise, and hide the plateau from the verdict.
func (w *witness) begin() error {
	s := w.solver
	if len(s.latest.X) == 0 || len(s.shared.Entries) == 0 {
		return errors.New("the agent has no model, since it missed the start of the run")
	}
	m, creases := s.search.around(followedWidth)
	measured, err := w.measure(m, len(creases) > 0)
	if err != nil {
		return err
	}
	w.directions, _ = s.directions(measured, creases)
	points, followed := [][]float64{s.centre.X}, []int(nil)
	for k, j := range s.shared.Entries {
		if x := s.centre.X[j]; floats.Norm(w.directions[k], 1) > 1 {
			step := math.Copysign(plateauWidth*s.region.Scale(j, x), s.setup.Upper[j]-x-min(x-s.setup.Lower[j], math.MaxFloat64))
			points, followed = append(points, sample.With(s.centre.X, j, min(max(x+step, s.setup.Lower[j]), s.setup.Upper[j]))), append(followed, k)
		}
	}
	values := make([]float64, len(points))
	if err := s.search.Evaluate(points, values); err != nil {
		return err
	}
	for p, k := range followed {
		if values[1+p] == values[0] && !m.Noisy {
			clear(w.directions[k])
		}
	}
	w.start = sample.Sample{X: s.shared.Gather(nil, s.centre.X), Value: values[0] + s.region.Regularizer(s.centre.X)}
	w.findings, s.judging = m.Findings, false
	w.model = w.newModel(s.setup.SharedPart(), w, w.findings)
	return nil
}

// measure returns the model by which the private variables follow. A narrow block's lasting model is
// a regression, which has forgotten the shared variables while they were pinned. Lines by it would
// climb the side of a valley, and hide the way down, so its Hessian is measured anew.
func (w *witness) measure(lasting *model.Local, creased bool) (*model.Local, error) {
	s := w.solver
	if creased || lasting.Noisy || lasting.Nonsmooth || s.setup.Brief.Joint || s.setup.Size() > narrowBlock || len(s.free()) == 0 {
		return lasting, nil
	}
	reply := message.Reply{Task: message.Centre}
	err := w.newModel(*s.setup, s.search, lasting.Findings).Answer(&message.Terms{Task: message.Centre, Point: s.centre.X}, s.centre.Sample, &reply)
	if reply.Outcome != message.Done {
		return lasting, err
	}
	return &reply.Report.Model, err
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
	if err := w.solver.search.Evaluate(points, values); err != nil {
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
	w.start.Code(c, len(s.shared.Entries))
	c.Bool(&w.findings.Noisy)
	if c.Bool(&w.findings.Nonsmooth); c.Reading() {
		w.model = w.newModel(s.setup.SharedPart(), w, w.findings)
	}
	w.model.Code(c)
}
