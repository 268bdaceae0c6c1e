package agent

import (
	"iter"
	"math"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/admm/subproblem"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// withheld stands for the cause of a failure until the result is gathered.
const withheld = "the cause is withheld for now, since it may quote private variables"

// admmSolver answers the tasks of the method admm. It makes no offers, which would show private variables.
type admmSolver struct {
	*subproblem.Solver
	lasting lentSolver
}

func newADMMSolver(setup *message.Setup, e *evaluator, stream *random.Stream) admmSolver {
	lendAuto := func(s autoSolver) lentSolver { return lentSolver{s, s.store} }
	var lasting lentSolver
	if setup.Brief.Joint {
		s := newVectorSolver(setup, e, e.earlier, stream)
		lasting = lentSolver{s, s.store}
	} else {
		lasting = lendAuto(newAutoSolver(e.block, setup, e, e.earlier, stream))
	}
	forHearing := func(part message.Setup, oracle sample.Oracle, found model.Findings) subproblem.Model {
		part.Brief = model.Brief{Shared: part.Brief.Shared, Crowded: true} // differences, which owe nothing to earlier samples
		block := &problem.Block{Nonsmooth: found.Nonsmooth, Noisy: found.Noisy || e.block.Noisy, Parallel: e.block.Parallel}
		return lendAuto(newAutoSolver(block, &part, oracle, noSamples, stream))
	}
	return admmSolver{subproblem.New(e.block.Name, setup, e.width(), lasting, forHearing), lasting}
}

func noSamples() iter.Seq2[[]float64, []float64] { return func(func([]float64, []float64) bool) {} }

func (s admmSolver) answer(terms *message.Terms, checked sample.Sample, reply *message.Reply) error {
	return s.Answer(terms, checked, reply)
}

func (s admmSolver) known(x []float64) (float64, bool) { return s.lasting.known(x) }

func (s admmSolver) code(c *codec.Codec) { s.Code(c) }

// withholdFailure keeps a black box's own words off the bus for as long as its private variables are.
func (a *Agent) withholdFailure(reply *message.Reply) {
	switch {
	case a.setup.Charge == nil || reply.Task == message.Evaluate:
	case reply.Task == message.Gather:
		reply.Failure = a.evaluator.failure
	case reply.Failure != "" && reply.Failure == a.evaluator.failure && len(a.setup.Brief.Shared) < a.setup.Size():
		reply.Failure = withheld
	}
}

// lentSolver is one of the default method's, as a subproblem's model.
type lentSolver struct {
	solver
	store *sample.Store
}

func (s lentSolver) Answer(terms *message.Terms, start sample.Sample, reply *message.Reply) error {
	return s.answer(terms, start, reply)
}

func (s lentSolver) Evaluate(points [][]float64, values []float64) error {
	width := s.store.Outputs.Width
	if width == 0 {
		found, err := s.store.Evaluate(points...)
		copy(values, found)
		return err
	}
	rows, err := s.store.Rows(points...)
	for k := range values {
		if values[k] = math.NaN(); err == nil && rows[k/width] != nil {
			values[k] = rows[k/width][k%width]
		}
	}
	return err
}

func (s lentSolver) Code(c *codec.Codec) { s.code(c) }
