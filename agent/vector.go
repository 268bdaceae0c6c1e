package agent

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/local/vector"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/message"
)

// vectorSolver answers every task, Evaluate too, where formulas join the blocks.
type vectorSolver struct {
	store   *sample.Store
	learner *vector.Learner
	earlier func() iter.Seq2[[]float64, []float64]
}

func newVectorSolver(setup *message.Setup, oracle *evaluator, earlier func() iter.Seq2[[]float64, []float64], stream *random.Stream) vectorSolver {
	store := newStore(setup, oracle, stream)
	store.Outputs = sample.Outputs{Width: oracle.width(), Used: setup.Brief.Used}
	return vectorSolver{store, vector.New(store, profileOf(oracle.block, setup)), earlier}
}

func (s vectorSolver) answer(terms *message.Terms, _ sample.Sample, reply *message.Reply) error {
	outputs, report := &s.store.Outputs, &reply.Report.Outputs
	if terms.Width != (model.Width{All: outputs.Width, Used: len(outputs.Used)}) || len(outputs.Used) > 0 && slices.Max(outputs.Used) >= outputs.Width {
		return errors.New("the hub takes the block to have another number of outputs")
	}
	reply.Value, report.Rows, report.Offers = 0, report.Rows[:0], report.Offers[:0]
	switch err := s.do(terms, report); {
	case errors.Is(err, sample.ErrUndefined):
		reply.Outcome = message.Failed
	case err != nil:
		return err
	case reply.Check(terms) != nil:
		reply.Outcome, reply.Failure = message.Failed, "its values change too fast for floating point to model"
	}
	return nil
}

func (s vectorSolver) do(terms *message.Terms, report *model.Outputs) error {
	if !s.learner.Begun() && terms.Task != message.Evaluate {
		if terms.Task != message.Centre {
			return errors.New("the agent has no model, since it missed the start of the run")
		}
		if err := s.learner.Begin(terms.Point, s.earlier()); err != nil {
			return err
		}
	}
	switch terms.Task {
	case message.Evaluate:
		rows, err := s.store.Rows(terms.Point)
		if err != nil {
			return err
		}
		return reportRow(report, rows[0])
	case message.Try:
		row, err := s.learner.Try(terms.Point)
		if err != nil {
			return err
		}
		return reportRow(report, row)
	case message.Bracket:
		return s.bracket(&terms.Advice, report)
	case message.Inspect:
		return s.learner.Inspect(&terms.Advice, report)
	default:
		return s.learner.Follow(terms.Point, &terms.Advice, report)
	}
}

func reportRow(report *model.Outputs, row []float64) error {
	if report.Rows = append(report.Rows, row...); row == nil {
		return sample.ErrUndefined
	}
	return nil
}

func (s vectorSolver) bracket(advice *model.Advice, report *model.Outputs) error {
	rows, err := s.store.Rows(s.store.Bracketed(advice)...)
	for _, row := range rows {
		if row == nil {
			row = slices.Repeat([]float64{math.NaN()}, s.store.Outputs.Width)
		}
		report.Rows = append(report.Rows, row...)
	}
	return err
}

func (vectorSolver) known([]float64) (float64, bool) { return 0, false }

func (s vectorSolver) code(c *codec.Codec) { s.learner.Code(c) }
