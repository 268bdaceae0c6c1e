// Package subproblem is an agent's side of the method admm. It minimises the block plus the
// hub's penalty with the default method's trust region, on a model of the block alone that
// lasts from round to round. Nothing that it reports before Gather has a private variable in it.
package subproblem

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method"
	"github.com/parley-opt/parley/internal/method/newton"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
)

// Model is the lasting model of a black box, which answers the default method's tasks.
type Model interface {
	// Answer starts from the given sample, if the model has not yet begun.
	Answer(terms *message.Terms, start sample.Sample, reply *message.Reply) error
	// Evaluate pays only for the points that the model has not seen.
	sample.Oracle
	Code(c *codec.Codec)
}

// The descent's two blocks.
const (
	blackBox = iota
	penaltyBlock
)

// Solver answers the hub for one block.
type Solver struct {
	setup *message.Setup
	// shared gathers the shared variables from all.
	shared layout.Block
	model  Model
	// region has the bounds of the task in hand.
	region  *region.Region
	descent newton.Descent
	penalty penalty

	// centre is the descent's latest point that had a value.
	centre sample.Sample
	// judging says that the descent is on its way to a verdict, and verdict is what that was.
	judging bool
	verdict status.Ending
	// latest is the point of the latest Pin, and best that of the one which the hub found lowest.
	latest, best pinned
	witness      witness
}

type pinned struct {
	number int
	sample.Sample
}

// New returns a solver that has not begun. For each hearing, newModel makes a model of a
// black box of the shared variables.
func New(name string, setup *message.Setup, lasting Model, newModel func(sample.Oracle, model.Findings) Model) *Solver {
	own := &layout.Layout{
		Start: make([]float64, setup.Size()), Lower: slices.Clone(setup.Lower), Upper: slices.Clone(setup.Upper), L1: setup.Charge.L1, L2: setup.Charge.L2,
		Blocks: []layout.Block{{Name: name}},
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
	s.descent = newton.NewDescent(s.region, setup.Charge.Tol)
	s.witness = witness{solver: s, newModel: newModel}
	return s
}

// Answer does any task but Evaluate. After an error it can answer the same terms again.
func (s *Solver) Answer(terms *message.Terms, start sample.Sample, reply *message.Reply) error {
	if len(s.centre.X) == 0 {
		if len(start.X) != s.setup.Size() {
			return errors.New("the agent has no point to begin from, since it missed the start of the run")
		}
		s.centre = sample.Sample{X: slices.Clone(start.X), Value: start.Value}
		s.best.Sample = sample.Sample{X: slices.Clone(start.X), Value: start.Value}
	}
	if terms.Task != message.Propose && terms.Task != message.Pin && terms.Task != message.Gather {
		return s.witness.answer(terms, reply)
	}
	if terms.Standing.Best == s.latest.number && len(s.latest.X) > 0 {
		s.best = s.latest
	}
	reply.Stationary, reply.Unbounded, reply.Verdict, reply.Report.Real, reply.Value = false, false, status.Ending{}, false, 0
	if terms.Task == message.Gather {
		reply.Point = append(reply.Point[:0], s.pointFor(terms.Point)...)
		reply.Report.Offer = model.Offer{Point: slices.Clone(s.best.X), Value: s.best.Value}
		return nil
	}
	answer := s.propose
	if terms.Task == message.Pin {
		answer = s.pin
	}
	if err := answer(terms, reply); err != nil || reply.Outcome != message.Done {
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
	for k, j := range s.shared.Entries { // a block that curves down may have no minimum under the penalty
		reach, x := farthestProposal*s.region.Scale(j, terms.Point[k]), s.centre.X[j]
		s.region.Lower[j], s.region.Upper[j] = max(s.setup.Lower[j], min(terms.Point[k]-reach, x)), min(s.setup.Upper[j], max(terms.Point[k]+reach, x))
	}
	s.resume(s.centre.X, message.Standing{}) // so that only the hub's tolerance ends it
	x, err := s.descend(terms, reply)
	if err != nil || reply.Outcome != message.Done {
		return err
	}
	s.describe(x, reply)
	return nil
}

// pin minimises over the private variables. A verdict may take several rounds at one point.
func (s *Solver) pin(terms *message.Terms, reply *message.Reply) error {
	s.penalty = penalty{}
	for k, j := range s.shared.Entries {
		s.region.Lower[j], s.region.Upper[j] = terms.Point[k], terms.Point[k]
	}
	if !s.judging || !terms.Confirm || !slices.Equal(terms.Point, s.shared.Gather(nil, s.descent.Point())) {
		s.resume(s.pointFor(terms.Point), terms.Standing)
		s.judging, s.verdict = terms.Confirm, status.Ending{}
	}
	if !s.verdict.Ends() {
		if _, err := s.descend(terms, reply); err != nil || reply.Outcome != message.Done {
			return err
		}
	}
	var value [1]float64
	if err := s.model.Evaluate([][]float64{s.centre.X}, value[:]); err != nil {
		return err
	}
	if reply.Report.Real = !math.IsNaN(value[0]); reply.Report.Real {
		s.centre.Value = value[0]
	}
	s.latest = pinned{terms.Standing.Pin, sample.Sample{X: slices.Clone(s.centre.X), Value: s.centre.Value}}
	s.describe(s.centre.X, reply)
	reply.Verdict = s.verdict
	return nil
}

func (s *Solver) resume(x []float64, standing message.Standing) {
	values := []float64{s.centre.Value, s.penalty.at(s.shared.Gather(nil, x))}
	s.descent.Resume(x, values[:len(s.region.Blocks)], standing.Fall, standing.Stride)
}

// descend runs the descent to its verdict, if the terms want one, and otherwise until its next
// step is slight. It returns where that step leads, on the model's word. It also returns
// after a round's worth of trials, so that the hub sees progress and can end the run.
func (s *Solver) descend(terms *message.Terms, reply *message.Reply) ([]float64, error) {
	var own [2]message.Terms
	var replies [2]message.Reply
	var figures method.Figures
	slight, trials := terms.Tolerance, 0
	for {
		for i := range s.region.Blocks {
			own[i].Advice.Clear()
			s.descent.Terms(i, &own[i])
		}
		switch own[blackBox].Task {
		case message.Try:
			gain, held := s.descent.Planned()
			if slight = max(slight, solvedPart*gain); !terms.Confirm && gain <= slight && !held {
				reply.Stationary = true
				return own[blackBox].Point, nil
			}
			reply.Unbounded = s.runsAway()
			if trials++; trials > leastTrials+trialsEach*s.setup.Size() || reply.Unbounded {
				return s.centre.X, nil
			}
		case message.Inspect, message.Bracket:
			if !terms.Confirm {
				reply.Stationary = true
				return s.centre.X, nil
			}
		default:
		}
		replies[blackBox].Task, replies[blackBox].Outcome, replies[blackBox].Failure = own[blackBox].Task, message.Done, ""
		if own[blackBox].Task != message.Idle {
			if err := s.model.Answer(&own[blackBox], s.centre, &replies[blackBox]); err != nil {
				return nil, err
			}
		}
		s.penalty.answer(&own[penaltyBlock], s.shared.Gather(nil, s.descent.Point()), &replies[penaltyBlock])
		if own[blackBox].Task.WantsModel() && replies[blackBox].Outcome == message.Done {
			s.centre.X, s.centre.Value = append(s.centre.X[:0], own[blackBox].Point...), replies[blackBox].Value
		}
		switch ending := s.descent.Update(replies[:len(s.region.Blocks)], &figures); {
		case ending == method.Rescue:
			reply.Outcome, reply.Failure, s.judging = message.Failed, replies[blackBox].Failure, false
			return nil, nil
		case ending.Status == status.Failed: // its message would name the point
			ending.Message = fmt.Sprintf("Block %q fails all around its best point. Check the block, or start elsewhere.", s.region.Blocks[blackBox].Name)
			fallthrough
		case ending.Ends():
			s.verdict, reply.Stationary = ending, true
			return s.centre.X, nil
		}
	}
}

// runsAway reports whether a private variable has gone where the hub would call the run unbounded.
func (s *Solver) runsAway() bool {
	for j, x := range s.centre.X {
		if (math.Abs(x) > farthest*max(s.setup.Unit[j], 1) || s.centre.Value < status.LowestObjective) && !slices.Contains(s.shared.Entries, j) {
			return true
		}
	}
	return false
}

// describe reports the shared part of x, and the value and the model there.
func (s *Solver) describe(x []float64, reply *message.Reply) {
	_, m := s.descent.Block(blackBox)
	step := make([]float64, len(x))
	for j := range x {
		step[j] = x[j] - s.centre.X[j]
	}
	reply.Point, reply.Value = s.shared.Gather(reply.Point, x), s.centre.Value+s.region.Regularizer(x)
	if !slices.Equal(x, s.centre.X) {
		reply.Value += m.Change(step)
	}
	s.reduce(m, &reply.Report.Model)
}

// Code saves the solver, or restores it into one that New has just made.
func (s *Solver) Code(c *codec.Codec) {
	n := s.setup.Size()
	s.model.Code(c)
	s.descent.Code(c)
	s.centre.Code(c, n)
	c.Bool(&s.judging)
	s.verdict.Code(c)
	for _, p := range [...]*pinned{&s.latest, &s.best} {
		c.Int(&p.number)
		p.Code(c, n)
	}
	c.Require(len(s.best.X) == len(s.centre.X))
	s.witness.code(c)
}
