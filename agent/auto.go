package agent

import (
	"errors"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/surrogate"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// autoSolver answers the tasks of the default method from a lasting model.
type autoSolver struct{ model *surrogate.Surrogate }

func newAutoSolver(block *problem.Block, setup *message.Setup, oracle surrogate.Oracle, stream *random.Stream) autoSolver {
	box := surrogate.Box{Lower: setup.Lower, Upper: setup.Upper, Unit: setup.Unit, Nonsmooth: block.Nonsmooth, Noisy: block.Noisy}
	return autoSolver{surrogate.New(box, oracle, stream)}
}

func (s autoSolver) answer(terms *message.Terms, checked sample, reply *message.Reply) error {
	var err error
	switch {
	case !s.model.Begun() && (terms.Task != message.Centre || len(checked.x) != len(terms.Point)):
		return errors.New("the agent has no model, since it missed the start of the run")
	case !s.model.Begun():
		err = s.model.Begin(checked.x, checked.value)
	case terms.Task == message.Try:
		reply.Change, reply.Doubt, err = s.model.Try(terms.Point, terms.Share)
	case terms.Task == message.Centre:
		err = s.model.Follow(surrogate.Move{Centre: terms.Point, Misfit: terms.Misfit, Share: terms.Share, Curvature: terms.Curvature, Weights: terms.Weights})
	case terms.Task == message.Sharpen:
		err = s.model.Sharpen()
	case terms.Task == message.Audit:
		err = s.model.Audit()
	}
	reply.Value = 0
	if errors.Is(err, surrogate.ErrUndefined) {
		reply.Outcome = message.Failed
		return nil
	}
	if err == nil && terms.Task.WantsModel() {
		reply.Value = s.model.Describe(&reply.Model)
	}
	if err == nil && reply.Check(terms) != nil {
		reply.Outcome, reply.Failure = message.Failed, "its values change too fast for floating point to model"
	}
	return err
}

func (s autoSolver) known(x []float64) (float64, bool) { return s.model.Known(x) }

func (s autoSolver) code(c *codec.Codec) { s.model.Code(c) }
