package agent

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// latticeSolver serves a problem with discrete variables. In a leg those are held, and the
// default method's solver works on the others. Between legs it only evaluates.
type latticeSolver struct {
	agent *Agent
	leg   int
	// held is where the leg began, and pinned as in Terms.Held.
	held   sample.Sample
	pinned []int
	inner  solver
}

func (s *latticeSolver) answer(terms *message.Terms, _ sample.Sample, reply *message.Reply) error {
	if terms.Leg == 0 {
		return s.evaluate(terms, reply)
	}
	// A start that is opened anew numbers its legs anew.
	if terms.Leg != s.leg || !s.agent.setup.Lattice.Agree(terms.Point, s.held.X) {
		row := make([]float64, s.agent.evaluator.width())
		if err := s.agent.evaluator.Evaluate([][]float64{terms.Point}, row); err != nil {
			return err
		}
		s.leg, s.held = terms.Leg, sample.Sample{X: slices.Clone(terms.Point), Value: row[0]}
		s.pinned = slices.Clone(terms.Held)
		s.inner = s.newInner()
	}
	return s.inner.answer(terms, s.held, reply)
}

func (s *latticeSolver) newInner() solver {
	a, setup := s.agent, s.agent.setup
	setup.Lower, setup.Upper = slices.Clone(setup.Lower), slices.Clone(setup.Upper)
	for _, k := range s.pinned {
		setup.Lower[k], setup.Upper[k] = s.held.X[k], s.held.X[k]
	}
	if setup.Lattice.Hold(s.held.X, setup.Lower, setup.Upper); setup.Brief.Joint {
		return newVectorSolver(&setup, &a.evaluator, s.earlier, a.random)
	}
	return newAutoSolver(a.evaluator.block, &setup, &a.scout, s.earlier, a.random)
}

// earlier lists the other evaluations so far that have the leg's discrete values.
func (s *latticeSolver) earlier() iter.Seq2[[]float64, []float64] {
	return func(yield func([]float64, []float64) bool) {
		suits := func(x []float64) bool {
			return s.agent.setup.Lattice.Agree(x, s.held.X) && !slices.Equal(x, s.held.X) &&
				!slices.ContainsFunc(s.pinned, func(k int) bool { return x[k] != s.held.X[k] })
		}
		for x, row := range s.agent.evaluator.earlier() {
			if suits(x) && !yield(x, row) {
				return
			}
		}
		for _, entry := range s.agent.evaluator.memory.entries {
			if suits(entry.x) && !yield(entry.x, entry.row) {
				return
			}
		}
	}
}

// evaluate reports a row for each point of the terms, in a plain problem too.
func (s *latticeSolver) evaluate(terms *message.Terms, reply *message.Reply) error {
	e, report := &s.agent.evaluator, &reply.Report.Outputs
	var points [][]float64
	switch {
	case terms.Width.All != e.width():
		return errors.New("the hub takes the block to have another number of outputs")
	case terms.Task == message.Evaluate:
		points = append(points, terms.Point)
	case terms.Task == message.Bracket:
		for _, move := range terms.Advice.Moves {
			points = append(points, sample.With(terms.Point, move.Entry, move.To))
		}
		points = slices.AppendSeq(points, slices.Chunk(terms.Advice.Points, len(terms.Point)))
	default:
		return errors.New("the terms ask for a model, with no discrete variable held")
	}
	rows := make([]float64, len(points)*e.width())
	if err := e.Evaluate(points, rows); err != nil {
		return err
	}
	reply.Value, *report = 0, model.Outputs{Rows: rows}
	if terms.Task == message.Evaluate && !slices.ContainsFunc(rows, func(v float64) bool { return !math.IsNaN(v) }) {
		reply.Outcome = message.Failed
	}
	return nil
}

// known leaves it to the evaluator's memory.
func (*latticeSolver) known([]float64) (float64, bool) { return 0, false }

func (s *latticeSolver) code(c *codec.Codec) {
	c.Int(&s.leg)
	s.held.Code(c, s.agent.setup.Size())
	c.Ints(&s.pinned)
	c.Require(!slices.ContainsFunc(s.pinned, func(k int) bool { return k >= len(s.held.X) }))
	if c.Require(s.leg == 0 || len(s.held.X) > 0); s.leg == 0 || c.Err() != nil {
		return
	}
	if c.Reading() {
		s.inner = s.newInner()
	}
	s.inner.code(c)
}
