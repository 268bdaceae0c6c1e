package agent

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"testing"

	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// legacy is a journal with three earlier evaluations, which notes the numbers of new ones.
type legacy struct{ recorded []int }

func (*legacy) Recall(int, []float64) (Evaluation, bool) { return Evaluation{}, false }

func (l *legacy) Record(index int, _ []float64, _ Evaluation) error {
	l.recorded = append(l.recorded, index)
	return nil
}

func (*legacy) Earlier() (iter.Seq2[[]float64, Evaluation], message.Account) {
	return func(yield func([]float64, Evaluation) bool) {
		_ = yield([]float64{2}, Evaluation{Value: 20}) &&
			yield([]float64{1}, Evaluation{Value: math.NaN(), Failure: "no mesh"}) &&
			yield([]float64{2}, Evaluation{Value: 21})
	}, message.Account{Evaluations: 3, Failures: 1}
}

func identity(_ context.Context, x []float64) (float64, error) { return x[0], nil }

func TestEarlierEvaluationsCostNothing(t *testing.T) {
	var journal legacy
	e := evaluator{block: &problem.Block{Objective: identity}, journal: &journal, ctx: t.Context(), budget: 5}
	values := make([]float64, 4)
	if err := e.Evaluate([][]float64{{2}, {7}, {1}, {8}}, values); err != nil || fmt.Sprint(values) != "[20 7 NaN 8]" {
		t.Errorf("got %v, %v", values, err)
	}
	if e.account.Evaluations != 5 || e.account.Failures != 1 || e.failure != "no mesh" || !slices.Equal(journal.recorded, []int{3, 4}) {
		t.Errorf("the account is %+v, the failure %q, and the new numbers %v", e.account, e.failure, journal.recorded)
	}
	e.budget = 4
	if err := e.Evaluate([][]float64{{2}}, values); err != nil {
		t.Errorf("with the budget spent, an earlier point gave %v", err)
	}
	if err := e.Evaluate([][]float64{{math.Nextafter(2, 3)}}, values); !errors.Is(err, errExhausted) {
		t.Errorf("with the budget spent, the point next to it gave %v", err)
	}
}

func TestEarlierEvaluationsAreListedInOrder(t *testing.T) {
	for want, journal := range map[string]Journal{"[2] [20];[1] [NaN];[2] [21];": &legacy{}, "": nil} {
		got, e := "", evaluator{block: new(problem.Block), journal: journal}
		for x, value := range e.earlier() {
			got += fmt.Sprint(x, " ", value, ";")
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLargeValuesFailUnlessTheBlockVouchesForThem(t *testing.T) {
	for large, want := range map[bool]string{false: "[9e+19 NaN NaN NaN NaN]", true: "[9e+19 1e+20 1e+308 NaN NaN]"} {
		e := evaluator{block: &problem.Block{Objective: identity, LargeValues: large}, ctx: t.Context(), budget: 5}
		values := make([]float64, 5)
		if err := e.Evaluate([][]float64{{9e19}, {1e20}, {1e308}, {math.Inf(1)}, {math.NaN()}}, values); err != nil || fmt.Sprint(values) != want {
			t.Errorf("with LargeValues %v, got %v, %v, want %s", large, values, err, want)
		}
	}
}
