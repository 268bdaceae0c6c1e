package agent

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/blackbox"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

var errExhausted = errors.New("the block's budget of evaluations is spent")

// Evaluation is the result of one call of a black box.
type Evaluation struct {
	// Value is NaN at a failed point, and Failure then says what happened.
	Value   float64
	Failure string
	Took    time.Duration
	// Outputs has all that a block with outputs gave, even at a point that one of them
	// failed. Value is otherwise 0. It is a pointer so that evaluations stay comparable.
	Outputs *[]float64
	// skipped marks a point of a batch that was cut short.
	skipped bool
}

// evaluator is the one way from a solver to the black box. It counts, holds the
// budget, turns faults into failed points, and keeps the journal.
type evaluator struct {
	block   *problem.Block
	journal Journal
	// used lists, in rising order, the values that can mark a failed point. Empty means all.
	used    []int
	account message.Account
	// failure describes the latest failed point.
	failure string
	// inherited has the earlier evaluations, which cost nothing.
	inherited inheritance
	vigil     vigil
	// memory is nil unless the problem has discrete variables.
	memory *memory

	ctx    context.Context //nolint:containedctx // of the round under way: solvers know no context
	budget int

	// halt, if set, says that no further evaluation should start.
	halt func() bool

	// fresh lists the batch's points that no earlier evaluation answers, and places says
	// where each is in the batch. results is in their order.
	fresh    [][]float64
	places   []int
	results  []Evaluation
	argument []float64
}

// Evaluate fills values with a row of the black box's values for each point in turn. A
// failed point's row is all NaN, and in any other only unused outputs may be not finite. It
// starts a batch only if all that it must pay for fits the budget.
func (e *evaluator) Evaluate(points [][]float64, values []float64) error {
	if e.memory != nil {
		return e.recollect(points, values)
	}
	return e.evaluate(points, values)
}

func (e *evaluator) evaluate(points [][]float64, values []float64) error {
	width := e.width()
	row := func(k int) []float64 { return values[k*width : (k+1)*width] }
	e.answerFromEarlier(points, row)
	if len(e.fresh) > max(e.budget-e.account.Evaluations, 0) {
		return errExhausted
	}
	for try := 0; ; try++ {
		if err := e.pay(e.fresh); err != nil {
			return err
		}
		if cutShort := e.keepFailed(row); cutShort && try == 0 {
			return errExhausted
		}
		if err := e.ruleOutOutage(); err != nil {
			return err
		}
		if try == e.block.Retries || len(e.fresh) == 0 || len(e.fresh) > e.budget-e.account.Evaluations {
			return nil
		}
	}
}

// pay sets the results of a batch, and counts them.
func (e *evaluator) pay(points [][]float64) error {
	e.results = slices.Grow(e.results[:0], len(points))[:len(points)]
	run := e.inTurn
	if e.block.Parallel > 1 && len(points) > 1 {
		run = e.atOnce
	}
	if err := run(points); err != nil {
		return err
	}
	for k, result := range e.results {
		if result.skipped {
			continue
		}
		e.account.Evaluations++
		e.account.Busy += result.Took
		if math.IsNaN(result.Value) {
			e.account.Failures++
			e.failure = result.Failure
		}
		if e.block.OutageWait > 0 {
			e.vigil.see(points[k], result)
		}
	}
	return nil
}

// keepFailed fills the rows of the batch, and leaves only its failed points as fresh.
func (e *evaluator) keepFailed(row func(k int) []float64) (cutShort bool) {
	failed := 0
	for k, result := range e.results {
		if result.skipped {
			cutShort = true
		} else if result.fill(row(e.places[k])); math.IsNaN(result.Value) {
			e.fresh[failed], e.places[failed] = e.fresh[k], e.places[k]
			failed++
		}
	}
	e.fresh, e.places = e.fresh[:failed], e.places[:failed]
	return cutShort
}

// answerFromEarlier fills the rows that are known already, and lists the other points.
func (e *evaluator) answerFromEarlier(points [][]float64, row func(k int) []float64) {
	e.inherit()
	e.fresh, e.places = e.fresh[:0], e.places[:0]
	for k, x := range points {
		result, known := e.inherited.find(x)
		if !known {
			e.fresh, e.places = append(e.fresh, x), append(e.places, k)
			continue
		}
		if result.fill(row(k)); math.IsNaN(result.Value) {
			e.failure = result.Failure
		}
	}
}

func (e *evaluator) inTurn(points [][]float64) error {
	for k, x := range points {
		e.argument = append(e.argument[:0], x...)
		if err := e.obtain(e.ctx, k, x, e.argument); err != nil {
			return err
		}
	}
	return nil
}

// atOnce starts no evaluation after an error. Unless that is an abort, those under way are
// still worth having.
func (e *evaluator) atOnce(points [][]float64) error {
	ctx, abort := context.WithCancel(e.ctx)
	defer abort()
	group, sound := errgroup.WithContext(context.WithoutCancel(ctx))
	defer context.AfterFunc(sound, func() {
		if errors.Is(context.Cause(sound), problem.ErrAbort) {
			abort()
		}
	})()
	group.SetLimit(e.block.Parallel)
	for k, x := range points {
		group.Go(func() error {
			if sound.Err() != nil {
				return nil
			}
			return e.obtain(ctx, k, x, slices.Clone(x))
		})
	}
	return group.Wait()
}

// obtain sets result k of the batch. The objective gets argument, a copy of x,
// which it is free to overwrite.
func (e *evaluator) obtain(ctx context.Context, k int, x, argument []float64) error {
	index := e.account.Evaluations + k
	if e.journal != nil {
		if result, ok := e.journal.Recall(index, x); ok {
			e.results[k] = result
			return nil
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if e.halt != nil && e.halt() {
		e.results[k] = Evaluation{skipped: true}
		return nil
	}
	began := time.Now()
	result, err := e.call(ctx, argument)
	result.Value, result.Took = max(result.Value, lowestValue), time.Since(began)
	switch flaw := e.flaw(result); {
	case errors.Is(err, status.ErrNotStarted):
		e.results[k] = Evaluation{skipped: true}
		return nil
	case errors.Is(err, problem.ErrAbort) || errors.Is(err, status.ErrHost):
		return fmt.Errorf("block %q: %w", e.block.Name, err)
	case (err != nil || flaw != "") && ctx.Err() != nil:
		return ctx.Err() // cut short, which says nothing of the point
	case err != nil:
		result.Value, result.Failure = math.NaN(), shorten(err.Error())
	case flaw != "":
		result.Value, result.Failure = math.NaN(), flaw
	}
	e.results[k] = result
	if e.journal != nil {
		return e.journal.Record(index, x, result)
	}
	return nil
}

func (e *evaluator) call(ctx context.Context, x []float64) (Evaluation, error) {
	value, outputs, err := blackbox.Call(ctx, e.block, x)
	if outputs != nil {
		return Evaluation{Outputs: new(outputs)}, nil
	}
	return Evaluation{Value: value}, err
}

func shorten(text string) string {
	if len(text) <= longestFailure {
		return text
	}
	return strings.ToValidUTF8(text[:longestFailure], "") + "…"
}

func (e *evaluator) code(c *codec.Codec) {
	e.inherit()
	e.account.Code(c)
	codec.Text(c, &e.failure)
	e.vigil.code(c)
}
