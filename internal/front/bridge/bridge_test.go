package bridge

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/parley-opt/parley/problem"
)

// The numbers 1 and 2, and both, as they cross.
const one, two, oneAndTwo = "AAAAAAAA8D8=", "AAAAAAAAAEA=", "AAAAAAAA8D8AAAAAAAAAQA=="

// answering returns a caller that sends the given lines once it has been asked for a point.
func answering(t *testing.T, lines string) (*Caller, <-chan error) {
	in, answers := io.Pipe()
	questions, out := io.Pipe()
	t.Cleanup(func() { _ = in.Close() })
	go func() {
		defer answers.Close()
		if _, err := questions.Read(make([]byte, 100)); err == nil {
			_, _ = io.WriteString(answers, lines)
		}
	}()
	c, ended := New(in, out), make(chan error, 1)
	go func() { ended <- c.Listen() }()
	return c, ended
}

func TestAnAnswerThatComesJustBeforeTheStopIsKept(t *testing.T) {
	c, ended := answering(t, "1 "+oneAndTwo+"\n2 AAA!\n")
	ctx, stop := context.WithCancelCause(t.Context())
	go func() { stop(<-ended) }()
	outputs := make([]float64, 2)
	if err := c.function(0)(ctx, []float64{1}, outputs); err != nil || !slices.Equal(outputs, []float64{1, 2}) {
		t.Errorf("got %v, %v", outputs, err)
	}
	if <-ctx.Done(); !errors.Is(context.Cause(ctx), context.Canceled) {
		t.Errorf("a torn line and a stop gave %v", context.Cause(ctx))
	}
}

func TestAnAnswerOfTheWrongSizeAbortsTheRun(t *testing.T) {
	c, _ := answering(t, "1 "+one+"\n")
	if err := c.function(0)(t.Context(), []float64{1}, make([]float64, 2)); !errors.Is(err, problem.ErrAbort) {
		t.Errorf("the error is %v", err)
	}
}

func TestAnswersComeInAnyOrderAndABusyCallerGetsOnlyTheLatestStatus(t *testing.T) {
	var sent strings.Builder
	c := New(strings.NewReader("2 "+two+"\n1 "+one+"\n"), &sent)
	first, second := c.ask(0, []float64{1, 2}), c.ask(1, []float64{2})
	c.SetStatus("stale")
	c.SetStatus("fresh")
	if err := c.Listen(); err != nil {
		t.Fatal(err)
	}
	c.EndStep(3)

	got := make([]float64, 2)
	if err := errors.Join(decode(<-first, got[:1]), decode(<-second, got[1:])); err != nil || !slices.Equal(got, []float64{1, 2}) {
		t.Errorf("got %v, %v", got, err)
	}
	if want := "evaluate 1 0 " + oneAndTwo + "\nevaluate 2 1 " + two + "\nstatus \"fresh\"\nstep 3\n"; sent.String() != want {
		t.Errorf("sent\n%swant\n%s", &sent, want)
	}
}

func TestLoad(t *testing.T) {
	for _, test := range []struct{ keys, want string }{
		{`blocks: {a: {variables: [x]}}`, `blocks [{"name":"a","parallel":1,"outputs":[{"name":"value","size":1}]}]`},
		{`blocks: {a: {variables: [x], parallel: 3, outputs: {r: {size: 2}}}}, minimize: sumsq(a.r)`, `"parallel":3,"outputs":[{"name":"r","size":2}]`},
		{`blocks: {a: {expr: x}}`, `block "a": it has both function and expr`},
		{`blocks: {a: {variables: [x], pool: true}}`, `it has no pool`},
		{`blocks: {a: {variables: [x], timeout: 1}}`, `block "a": a function cannot be stopped`},
		{`blocks: {a: {variables: [x]}, b: {variables: [x]}}`, `block "b": it needs a function`},
	} {
		request, _ := json.Marshal(Request{
			Document:  "{variables: {x: {}}, " + test.keys + "}",
			Functions: map[string][]problem.Input{"a": nil},
		})
		var got strings.Builder
		if _, _, err := New(strings.NewReader(string(request)), &got).Load(); err != nil {
			got.WriteString(err.Error())
		}
		if !strings.Contains(got.String(), test.want) {
			t.Errorf("%s: got %s, want %s", test.keys, &got, test.want)
		}
	}
}

func FuzzListen(f *testing.F) {
	for _, seed := range []string{"1 " + one + "\n", "1 " + one + "\n1 " + one + "\n", "1 AA!\n", "x\n", "1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, lines string) {
		c := New(strings.NewReader(lines), io.Discard)
		answer := c.ask(0, []float64{1})
		err := c.Listen()
		first, _, whole := strings.Cut(lines, "\n")
		if whole && err == nil && len(answer) == 0 && !strings.Contains(first, "!") {
			t.Errorf("%q was no answer, no stop and no error", first)
		}
	})
}
