package agent

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// autoSolver answers the tasks of the default method from a lasting model.
type autoSolver struct {
	store   *sample.Store
	learner *local.Learner
	earlier func() iter.Seq2[[]float64, []float64]
}

func newAutoSolver(block *problem.Block, setup *message.Setup, oracle sample.Oracle, earlier func() iter.Seq2[[]float64, []float64], stream *random.Stream) autoSolver {
	store := newStore(setup, oracle, stream)
	return autoSolver{store, local.New(store, profileOf(block, setup)), earlier}
}

func newStore(setup *message.Setup, oracle sample.Oracle, stream *random.Stream) *sample.Store {
	return sample.NewStore(sample.Box{Lower: setup.Lower, Upper: setup.Upper, Unit: slices.Clone(setup.Unit)}, oracle, stream)
}

func profileOf(block *problem.Block, setup *message.Setup) local.Profile {
	surrogate := setup.Brief.Surrogate
	if block.Surrogate != "" {
		surrogate = model.Choose(string(block.Surrogate))
	}
	return local.Profile{
		Surrogate: surrogate, Nonsmooth: block.Nonsmooth, Noisy: block.Noisy, Parallel: block.Parallel,
		Alone: len(setup.Brief.Shared) == 0, Crowded: setup.Brief.Crowded, Derivatives: block.Derivatives,
	}
}

func (s autoSolver) answer(terms *message.Terms, checked sample.Sample, reply *message.Reply) error {
	if !s.learner.Begun() {
		if terms.Task != message.Centre || len(checked.X) != len(terms.Point) {
			return errors.New("the agent has no model, since it missed the start of the run")
		}
		s.learner.Begin(checked, s.earlier())
	}
	at, err := s.do(terms, &reply.Report)
	reply.Value = 0
	switch {
	case errors.Is(err, sample.ErrUndefined):
		reply.Outcome = message.Failed
		return nil
	case err != nil:
		return err
	case terms.Task.WantsModel():
		reply.Report.Model.Set(s.learner.Describe())
	}
	if reply.Value, reply.Report.Real = at.Value, at.Real(); reply.Check(terms) != nil {
		reply.Outcome, reply.Failure = message.Failed, "its values change too fast for floating point to model"
	}
	return nil
}

// do carries out a task, and returns the station whose value the reply gives.
func (s autoSolver) do(terms *message.Terms, report *model.Report) (at *sample.Station, err error) {
	at = &s.store.Centre
	switch terms.Task {
	case message.Try:
		return s.learner.Try(terms.Point, terms.Advice.Share, report)
	case message.Bracket:
		report.Rises, err = s.learner.Bracket(&terms.Advice)
	case message.Sharpen:
		err = s.learner.Sharpen()
	case message.Inspect:
		err = s.learner.Inspect(&terms.Advice)
	default:
		err = s.learner.Follow(terms.Point, &terms.Advice)
	}
	return at, err
}

func (s autoSolver) known(x []float64) (float64, bool) {
	value, known := s.store.Known(x)
	return value, known && !math.IsNaN(value)
}

func (s autoSolver) code(c *codec.Codec) { s.learner.Code(c) }
