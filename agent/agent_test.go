package agent_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

var start = []float64{0.5, 1, 0}

// newAgent returns the agent of a block of three variables in [0, 1].
func newAgent(block problem.Block, journal agent.Journal) *agent.Agent {
	block.Name = "plant"
	return agent.New(&block, message.Setup{Lower: []float64{0, 0, 0}, Upper: []float64{1, 1, 1}, Unit: []float64{0.5, 0.5, 0.5}}, journal)
}

func bowl(_ context.Context, x []float64) (float64, error) {
	return math.Exp(x[0]) + x[0]*x[1] + x[2]*x[2], nil
}

func ask(t *testing.T, a *agent.Agent, task message.Task, budget int) message.Reply {
	t.Helper()
	var reply message.Reply
	if err := a.Step(t.Context(), &message.Terms{Task: task, Point: start, Budget: budget}, &reply); err != nil {
		t.Fatal(err)
	}
	return reply
}

func firstModel(t *testing.T, a *agent.Agent) message.Reply {
	t.Helper()
	ask(t, a, message.Evaluate, 100)
	return ask(t, a, message.Centre, 100)
}

func TestEachFaultIsAFailedPointWithItsCause(t *testing.T) {
	returning := func(value float64, err error) problem.Objective {
		return func(context.Context, []float64) (float64, error) { return value, err }
	}
	for cause, objective := range map[string]problem.Objective{
		"NaN":           returning(math.NaN(), nil),
		"1e+20":         returning(1e20, nil),
		"+Inf":          returning(math.Inf(1), nil),
		"no mesh":       returning(0, errors.New("no mesh"+strings.Repeat("é", 1e5))),
		"timeout of 1h": func(ctx context.Context, _ []float64) (float64, error) { <-ctx.Done(); return 0, ctx.Err() },
	} {
		synctest.Test(t, func(t *testing.T) {
			reply := ask(t, newAgent(problem.Block{Objective: objective, Timeout: time.Hour}, nil), message.Evaluate, 1)
			if reply.Outcome != message.Failed || !strings.Contains(reply.Failure, cause) || len(reply.Failure) > 5000 || reply.Account.Failures != 1 {
				t.Errorf("%s: outcome %d, %+v: %.100s", cause, reply.Outcome, reply.Account, reply.Failure)
			}
		})
	}
}

func TestAPanicIsAnErrorThatNamesTheBlock(t *testing.T) {
	a := newAgent(problem.Block{Objective: func(context.Context, []float64) (float64, error) { panic("no licence") }}, nil)
	err := a.Step(t.Context(), &message.Terms{Task: message.Evaluate, Point: start, Budget: 1}, &message.Reply{})
	if !errors.Is(err, problem.ErrAbort) || !strings.Contains(err.Error(), `"plant"`) || !strings.Contains(err.Error(), "no licence") {
		t.Errorf("got %v", err)
	}
}

func TestTheBudgetAndTheBoundsHoldForTheFirstModel(t *testing.T) {
	needed := firstModel(t, newAgent(problem.Block{Objective: bowl}, nil)).Account.Evaluations
	for budget := 1; budget <= needed; budget++ {
		calls := 0
		a := newAgent(problem.Block{Objective: func(ctx context.Context, x []float64) (float64, error) {
			if calls++; slices.Min(x) < 0 || slices.Max(x) > 1 {
				t.Errorf("%v is outside the bounds", x)
			}
			defer clear(x) // an objective may overwrite its argument
			return bowl(ctx, x)
		}}, nil)
		ask(t, a, message.Evaluate, budget)
		reply := ask(t, a, message.Centre, budget)
		if calls > budget || calls != reply.Account.Evaluations || (reply.Outcome == message.Exhausted) != (budget < needed) {
			t.Errorf("budget %d of %d: outcome %d after %d calls, counted as %d", budget, needed, reply.Outcome, calls, reply.Account.Evaluations)
		}
	}
}

func TestAParallelBlockOverlapsItsEvaluationsAndGivesTheSameModel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // on a simulated clock
		run := func(parallel int) (message.Reply, time.Duration) {
			began := time.Now()
			reply := firstModel(t, newAgent(problem.Block{Parallel: parallel, Surrogate: problem.Differences, Objective: func(ctx context.Context, x []float64) (float64, error) {
				time.Sleep(time.Hour)
				return bowl(ctx, x)
			}}, nil))
			return reply, time.Since(began)
		}
		one, serial := run(1)
		many, overlapped := run(8)
		if !slices.Equal(one.Report.Model.Hessian, many.Report.Model.Hessian) || one.Account != many.Account || overlapped > serial/2 {
			t.Errorf("%+v in %v, against %+v in %v", many, overlapped, one, serial)
		}
	})
}

// notebook is a journal in memory.
type notebook struct{ pages sync.Map }

func (n *notebook) Record(index int, _ []float64, result agent.Evaluation) error {
	n.pages.Store(index, result)
	return nil
}

func (n *notebook) Recall(index int, _ []float64) (agent.Evaluation, bool) {
	page, _ := n.pages.Load(index)
	result, ok := page.(agent.Evaluation)
	return result, ok
}

func TestAJournalledEvaluationIsNotPaidForAgain(t *testing.T) {
	var journal notebook
	want := firstModel(t, newAgent(problem.Block{Objective: bowl}, &journal))
	got := firstModel(t, newAgent(problem.Block{Objective: func(context.Context, []float64) (float64, error) {
		t.Error("the black box was called")
		return 0, nil
	}}, &journal))
	if !slices.Equal(got.Report.Model.Slope, want.Report.Model.Slope) || got.Account != want.Account {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAHaltStartsNoFurtherEvaluation(t *testing.T) {
	calls := 0
	a := newAgent(problem.Block{Objective: func(ctx context.Context, x []float64) (float64, error) { calls++; return bowl(ctx, x) }}, nil)
	a.HaltWhen(func() bool { return calls >= 3 })
	if reply := firstModel(t, a); reply.Outcome != message.Exhausted || calls != 3 || reply.Account.Evaluations != 3 {
		t.Errorf("outcome %d after %d calls, counted as %d", reply.Outcome, calls, reply.Account.Evaluations)
	}
}
