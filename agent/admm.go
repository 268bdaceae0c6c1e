package agent

import (
	"iter"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/admm/subproblem"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// admmSolver answers the tasks of the method admm. It makes no offers, which would show private variables.
type admmSolver struct {
	*subproblem.Solver
	lasting autoSolver
}

func newADMMSolver(setup *message.Setup, e *evaluator, stream *random.Stream) admmSolver {
	lasting := newAutoSolver(e.block, setup, e, e.earlier, stream)
	forHearing := func(oracle sample.Oracle, found model.Findings) subproblem.Model {
		shared := setup.SharedPart()
		shared.Brief.Crowded = true // differences, which owe nothing to earlier samples
		block := &problem.Block{Nonsmooth: found.Nonsmooth, Noisy: found.Noisy || e.block.Noisy, Parallel: e.block.Parallel}
		return lastingModel{newAutoSolver(block, &shared, oracle, noSamples, stream)}
	}
	return admmSolver{subproblem.New(e.block.Name, setup, lastingModel{lasting}, forHearing), lasting}
}

func noSamples() iter.Seq2[[]float64, []float64] { return func(func([]float64, []float64) bool) {} }

func (s admmSolver) answer(terms *message.Terms, checked sample.Sample, reply *message.Reply) error {
	return s.Answer(terms, checked, reply)
}

func (s admmSolver) known(x []float64) (float64, bool) { return s.lasting.known(x) }

func (s admmSolver) code(c *codec.Codec) { s.Code(c) }

// lastingModel lends the default method's solver to a subproblem.
type lastingModel struct{ autoSolver }

func (m lastingModel) Answer(terms *message.Terms, start sample.Sample, reply *message.Reply) error {
	return m.answer(terms, start, reply)
}

func (m lastingModel) Evaluate(points [][]float64, values []float64) error {
	found, err := m.store.Evaluate(points...)
	copy(values, found)
	return err
}

func (m lastingModel) Code(c *codec.Codec) { m.code(c) }
