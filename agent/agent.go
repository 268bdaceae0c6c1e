// Package agent runs one block: it takes the hub's terms, works on them with a
// model or a solver of its own, and answers. Every evaluation of the block's
// black box passes through it.
//
// An Agent knows nothing of other blocks or of the network. Most programs never
// make one, and call parley.Solve. Package hub shows how to drive one yourself.
package agent

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/random"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// Agent works for one block. It is not safe for concurrent use.
type Agent struct {
	setup     message.Setup
	evaluator evaluator
	scout     scout
	random    *random.Stream
	// start is the number of the run's start to which solver belongs.
	start  int
	solver solver
	// checked is the last point whose real value the hub asked for.
	checked sample.Sample
}

// solver is an agent's side of one method.
type solver interface {
	// answer does any task but a plain problem's Evaluate. A solver that has not yet begun starts
	// from checked, which is the start. An error leaves it able to answer the
	// same terms again.
	answer(terms *message.Terms, checked sample.Sample, reply *message.Reply) error
	// known returns the real value at x, if the solver has it at hand.
	known(x []float64) (float64, bool)
	code(c *codec.Codec)
}

// New returns the agent of a block. The journal may be nil.
func New(block *problem.Block, setup message.Setup, journal Journal) *Agent {
	a := &Agent{
		setup:     setup,
		evaluator: evaluator{block: block, journal: journal, used: setup.Brief.Used, vigil: vigil{lower: setup.Lower, upper: setup.Upper, lattice: setup.Lattice}},
		random:    random.New(setup.Seed, block.Name),
	}
	if len(setup.Lattice) > 0 {
		a.evaluator.memory = new(memory)
	}
	a.scout = scout{oracle: &a.evaluator, shared: setup.Brief.Shared}
	a.solver = a.newSolver()
	return a
}

func (a *Agent) newSolver() solver {
	if a.setup.Charge != nil {
		return newADMMSolver(&a.setup, &a.evaluator, a.random)
	}
	if len(a.setup.Lattice) > 0 {
		return &latticeSolver{agent: a}
	}
	if a.setup.Brief.Joint {
		return newVectorSolver(&a.setup, &a.evaluator, a.evaluator.earlier, a.random)
	}
	if a.setup.Paper {
		return newPaperSolver(a.evaluator.block.Nonsmooth, &a.setup, &a.scout, a.random)
	}
	return newAutoSolver(a.evaluator.block, &a.setup, &a.scout, a.evaluator.earlier, a.random)
}

// Step answers one round's terms, which must have passed their Check. The same
// terms in the same order give the same replies. An error means that the run
// must stop: ctx ended, the journal failed, or the objective panicked or
// returned problem.ErrAbort.
func (a *Agent) Step(ctx context.Context, terms *message.Terms, reply *message.Reply) error {
	if terms.Start != a.start {
		a.start, a.solver = terms.Start, a.newSolver()
	}
	a.evaluator.ctx, a.evaluator.budget = ctx, terms.Budget
	reply.Task, reply.Outcome, reply.Failure = terms.Task, message.Done, ""
	reply.Report.Outputs.Rows = reply.Report.Outputs.Rows[:0]

	a.scout.begin(terms, &reply.Report.Offer)
	failures := a.evaluator.account.Failures

	var err error
	switch {
	case terms.Task == message.Idle:
	case terms.Task == message.Evaluate && !a.setup.Brief.Joint:
		err = a.evaluate(terms.Point, reply)
	default:
		err = a.solver.answer(terms, a.checked, reply)
	}
	if errors.Is(err, errExhausted) {
		reply.Outcome, err = message.Exhausted, nil
	}
	if (reply.Outcome == message.Failed || a.evaluator.account.Failures > failures) && reply.Failure == "" {
		reply.Failure = a.evaluator.failure
	}
	a.withholdFailure(reply)
	reply.Account = a.evaluator.account
	return err
}

func (a *Agent) evaluate(x []float64, reply *message.Reply) error {
	value, ok := a.solver.known(x)
	if !ok && a.evaluator.account.Evaluations > a.evaluator.account.Failures && slices.Equal(x, a.checked.X) {
		value, ok = a.checked.Value, true
	}
	if !ok {
		var values [1]float64
		if err := a.evaluator.Evaluate([][]float64{x}, values[:]); err != nil {
			return err
		}
		value = values[0]
	}
	if math.IsNaN(value) {
		reply.Outcome = message.Failed
		return nil
	}
	reply.Value, a.checked = value, sample.Sample{X: append(a.checked.X[:0], x...), Value: value}
	return nil
}

// Code saves the agent between two rounds, or restores it into an Agent that
// New has just made for the same block and set-up.
func (a *Agent) Code(c *codec.Codec) {
	if a.evaluator.code(c); a.evaluator.memory != nil {
		a.evaluator.memory.code(c, a.setup.Size(), a.evaluator.width())
	}
	a.random.Code(c)
	c.Int(&a.start)
	c.Floats(&a.checked.X)
	c.Float(&a.checked.Value)
	a.solver.code(c)
}

// HaltWhen has the agent start no evaluation while halt returns true. Those under
// way finish and are counted, and the reply is then Exhausted. With a parallel block,
// halt is called from several goroutines at once.
func (a *Agent) HaltWhen(halt func() bool) { a.evaluator.halt = halt }
