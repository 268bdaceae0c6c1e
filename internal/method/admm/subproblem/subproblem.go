// Package subproblem is an agent's side of the method admm. It minimises the block plus the
// hub's penalty with the default method's trust region, on a model of the block alone that
// lasts from round to round. Nothing that it reports before Gather has a private variable in it.
package subproblem

import (
	"errors"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// Model is the lasting model of a black box, which answers the default method's tasks.
type Model interface {
	// Answer starts from the given sample, if the model has not yet begun.
	Answer(terms *message.Terms, start sample.Sample, reply *message.Reply) error
	// Evaluate gives a row of values for each point, and pays only for those that the model has not seen.
	sample.Oracle
	Code(c *codec.Codec)
}

// Solver answers the hub for one block.
type Solver struct {
	setup *message.Setup
	// shared gathers the shared variables from all.
	shared layout.Block
	model  Model
	// region has the bounds of the task in hand.
	region  *region.Region
	search  search
	penalty penalty

	// start is the latest point that the hub has had evaluated, and centre the search's latest with a value.
	start, centre point
	// stride is as in message.Footing.
	stride float64
	// judging says that the search is on its way to a verdict, and verdict is what that was.
	judging bool
	verdict status.Ending
	// latest is the point of the latest Pin, and best that of the one which the hub found lowest.
	latest, best pinned
	witness      witness
}

// point has the block's term of the objective as its value, and any outputs in row.
type point struct {
	sample.Sample
	row []float64
}

func (p *point) code(c *codec.Codec, n int) {
	p.Code(c, n)
	c.Floats(&p.row)
}

type pinned struct {
	number int
	point
}

// NewModel makes a model, for one hearing, of a black box that has one value.
type NewModel func(setup message.Setup, oracle sample.Oracle, found model.Findings) Model

// New returns a solver that has not begun, for a block that gives so many values.
func New(name string, setup *message.Setup, values int, lasting Model, newModel NewModel) *Solver {
	own := &layout.Layout{
		Start: make([]float64, setup.Size()), Lower: slices.Clone(setup.Lower), Upper: slices.Clone(setup.Upper), L1: setup.Charge.L1, L2: setup.Charge.L2,
		Blocks: []layout.Block{{Name: name, Outputs: []layout.Output{{Size: values}}}},
	}
	for j, name := range setup.Charge.Names {
		own.Variables, own.Blocks[blackBox].Entries = append(own.Variables, layout.Variable{Name: name, Offset: j}), append(own.Blocks[blackBox].Entries, j)
	}
	s := &Solver{setup: setup, shared: layout.Block{Entries: setup.Brief.Shared}, model: lasting}
	if len(s.shared.Entries) > 0 {
		own.Blocks = append(own.Blocks, s.shared)
	}
	s.region = region.New(own, false)
	copy(s.region.Unit, setup.Unit)
	if setup.Charge.Formulas == nil {
		s.search = newPlain(s)
	} else {
		s.search = newConstrained(s)
	}
	s.witness = witness{solver: s, newModel: newModel}
	return s
}

// Answer does any task but a plain block's Evaluate, whose latest point is checked. After an
// error it can answer the same terms again.
func (s *Solver) Answer(terms *message.Terms, checked sample.Sample, reply *message.Reply) error {
	if terms.Task == message.Evaluate {
		err := s.model.Answer(terms, checked, reply)
		if err == nil && reply.Outcome == message.Done {
			s.start = s.search.worth(terms.Point, reply)
		}
		return err
	}
	if len(checked.X) > 0 {
		s.start.Sample = sample.Sample{X: slices.Clone(checked.X), Value: checked.Value}
	}
	if len(s.start.X) != s.setup.Size() {
		return errors.New("the agent has no point to begin from, since it missed the start of the run")
	}
	if len(s.centre.X) == 0 {
		s.centre = s.start
	}
	switch terms.Task {
	case message.Propose:
		return s.minimise(s.propose, terms, reply)
	case message.Pin:
		return s.minimise(s.pin, terms, reply)
	case message.Gather:
		s.gather(terms, reply)
		return nil
	default:
		return s.witness.answer(terms, reply)
	}
}

// follow keeps the point that the hub has found lowest. Pin 0 is the start.
func (s *Solver) follow(standing message.Standing) {
	switch standing.Best {
	case 0:
		s.best = pinned{point: s.start}
	case s.latest.number:
		s.best = s.latest
	}
}

func (s *Solver) gather(terms *message.Terms, reply *message.Reply) {
	s.follow(terms.Standing)
	reply.Value, reply.Report.Real, reply.Point = 0, false, append(reply.Point[:0], s.pointFor(terms.Point)...)
	reply.Report.Offer = model.Offer{Point: slices.Clone(s.best.X), Value: s.best.Value}
	reply.Gathered = message.Gathered{Row: slices.Clone(s.best.row)}
	s.search.gather(&reply.Gathered)
}

func (s *Solver) minimise(task func(*message.Terms, *message.Reply) error, terms *message.Terms, reply *message.Reply) error {
	s.follow(terms.Standing)
	reply.Stationary, reply.Unbounded, reply.Footing, reply.Report.Real, reply.Value = false, false, message.Footing{}, false, 0
	if err := task(terms, reply); err != nil || reply.Outcome != message.Done {
		return err
	}
	s.witness.dismiss()
	if reply.Check(terms) != nil {
		reply.Outcome, reply.Failure = message.Failed, "its values change too fast for floating point to model"
	}
	return nil
}

// pointFor returns the best guess at the block's minimum, where its shared variables are as given.
func (s *Solver) pointFor(shared []float64) []float64 {
	x := slices.Clone(s.centre.X)
	switch {
	case s.witness.model != nil:
		x = s.witness.follow(shared)
	case slices.Equal(shared, s.shared.Gather(nil, x)):
	case slices.Equal(shared, s.shared.Gather(nil, s.best.X)):
		copy(x, s.best.X)
	}
	for k, j := range s.shared.Entries {
		x[j] = shared[k]
	}
	return x
}

// propose is the x-update.
func (s *Solver) propose(terms *message.Terms, reply *message.Reply) error {
	s.penalty, s.judging = penalty{terms.Point, terms.Dual, terms.Penalty}, false
	excess, _ := s.search.excess()
	for k, j := range s.shared.Entries { // a block that curves down may have no minimum under the penalty
		reach, x, spare := farthestProposal*s.region.Scale(j, terms.Point[k]), s.centre.X[j], 0.0
		if excess > 0 { // its constraints may lie further off
			spare = farthestProposal * s.region.Scale(j, x)
		}
		s.region.Lower[j], s.region.Upper[j] = max(s.setup.Lower[j], min(terms.Point[k]-reach, x-spare)), min(s.setup.Upper[j], max(terms.Point[k]+reach, x+spare))
	}
	if err := s.resume(s.centre.X, message.Standing{}, reply); err != nil || reply.Outcome != message.Done { // only the hub's tolerance ends it
		return err
	}
	x, err := s.descend(terms, reply)
	if err != nil || reply.Outcome != message.Done {
		return err
	}
	s.search.proposed(x, terms.Standing.Stake)
	s.describe(x, reply)
	return nil
}

// pin minimises over the private variables. A verdict may take several rounds at one point.
func (s *Solver) pin(terms *message.Terms, reply *message.Reply) (err error) {
	s.penalty = penalty{}
	for k, j := range s.shared.Entries {
		s.region.Lower[j], s.region.Upper[j] = terms.Point[k], terms.Point[k]
	}
	if !s.judging || !terms.Confirm || !slices.Equal(terms.Point, s.shared.Gather(nil, s.search.Point())) {
		if err = s.resume(s.pointFor(terms.Point), terms.Standing, reply); err != nil || reply.Outcome != message.Done {
			return err
		}
		s.judging, s.verdict = terms.Confirm, status.Ending{}
	}
	if !s.verdict.Ends() {
		if _, err = s.descend(terms, reply); err != nil || reply.Outcome != message.Done {
			return err
		}
	}
	if reply.Report.Real, err = s.search.settle(); err != nil {
		return err
	}
	s.latest = pinned{terms.Standing.Pin, s.centre}
	s.describe(s.centre.X, reply)
	reply.Footing.Verdict = s.verdict
	return nil
}

// spread returns a vector of the shared variables as one of all.
func (s *Solver) spread(shared []float64) []float64 {
	all := make([]float64, s.setup.Size())
	for k, j := range s.shared.Entries {
		all[j] = shared[k]
	}
	return all
}

// describe reports the shared part of x, and the value and the model there.
func (s *Solver) describe(x []float64, reply *message.Reply) {
	reply.Point, reply.Value = s.shared.Gather(reply.Point, x), s.centre.Value
	if !slices.Equal(x, s.centre.X) {
		reply.Value = s.search.foresee(x)
	}
	reply.Value += s.region.Regularizer(x)
	reply.Footing.Excess, _ = s.search.excess()
	reply.Footing.Stride = s.stride
	s.reduce(x, &reply.Report.Model, &reply.Footing)
}

// Code saves the solver, or restores it into one that New has just made.
func (s *Solver) Code(c *codec.Codec) {
	n := s.setup.Size()
	s.model.Code(c)
	s.search.Code(c)
	s.start.code(c, n)
	s.centre.code(c, n)
	c.Float(&s.stride)
	c.Bool(&s.judging)
	s.verdict.Code(c)
	for _, p := range [...]*pinned{&s.latest, &s.best} {
		c.Int(&p.number)
		p.code(c, n)
	}
	s.witness.code(c)
}
