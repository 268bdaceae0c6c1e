package problem

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/parley-opt/parley/internal/layout"
)

// The inputs of joined's graph are x, y, then amp's cost and r, coal's value, and unit-2's cost.
var inputs = []float64{1, 2, 3, 4, 10, 20, 30, 100, 1000}

func joined() *Problem {
	return &Problem{
		Variables: []Variable{{Name: "x", Size: 3}, {Name: "y", Size: 1}},
		Blocks: []Block{
			{Name: "amp", Variables: []string{"x"}, Outputs: []Output{{Name: "cost"}, {Name: "r", Size: 2}}},
			{Name: "coal", Variables: []string{"y"}},
			{Name: "unit-2", Variables: []string{"y"}, Outputs: []Output{{Name: "cost"}}},
		},
		Minimize: "sum(*.cost) + coal.value",
	}
}

func lower(t *testing.T, p *Problem) *Lowered {
	t.Helper()
	l, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestObjectives(t *testing.T) {
	for _, c := range []struct {
		minimize, maximize string
		value              float64
		used               string
	}{
		{"sum(*.cost) + coal.value", "", 1110, "[0]"},
		{"", "sumsq(amp.r)*y - *.value + 5", -5105, "[0 1 2]"},
		{"amp.r[1] + coal.value", "", 130, "[0 2]"},
		{"", "", 100, "[0]"},
	} {
		p := joined()
		p.Minimize, p.Maximize, p.Constraints = c.minimize, c.maximize, []Constraint{{Name: "cap", Formula: "*.cost <= 1"}}
		l := lower(t, p)
		value := l.Joint.Graph.Evaluate(nil, inputs)[l.Joint.Objective]
		if value != c.value || fmt.Sprint(l.Blocks[0].Used) != c.used || l.Joint.Maximize != (c.maximize != "") {
			t.Errorf("%+v: the value is %v, and it uses %v of amp", c, value, l.Blocks[0].Used)
		}
	}
}

func TestOnlyConstraintsLinearInTheVariablesAreRows(t *testing.T) {
	for source, want := range map[string]string{
		"sum(x) = 300":       "[{c [0 1 2] [1 1 1] 300 300}]",
		"x[1:] >= x[:2] + 1": "[{c[0] [1 0] [1 -1] 1 +Inf} {c[1] [2 1] [1 -1] 1 +Inf}]",
		"y <= 2":             "[{c [3] [1] -Inf 2}]",
		"y*sum(x) <= 2":      "[] c: -Inf ≤ 24 ≤ 2",
		"amp.cost >= 60":     "[] c: 60 ≤ 10 ≤ +Inf",
		"y = coal.value":     "[] c[0]: 0 ≤ -96 ≤ 0",
		"amp.r - 1 <= x[0]":  "[] c[0]: -Inf ≤ 19 ≤ 1 c[1]: -Inf ≤ 29 ≤ 1",
		"*.value <= 1":       "[] c[0]: -Inf ≤ 100 ≤ 1",
	} {
		p := joined()
		p.Constraints = []Constraint{{Name: "c", Formula: source}}
		l := lower(t, p)
		got, values := fmt.Sprint(l.Rows), l.Joint.Graph.Evaluate(nil, inputs)
		for _, c := range l.Joint.Constraints {
			got += fmt.Sprintf(" %s: %v ≤ %v ≤ %v", c.Name, c.Lower, values[c.Node], c.Upper)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", source, got, want)
		}
	}
}

func TestAPlainSumUnderRowsHasNoJoint(t *testing.T) {
	for source, plain := range map[string]bool{"sum(flow) <= 2*y": true, "flow*y <= 1": false, "a.value <= 1": false} {
		p := valid()
		p.Constraints[0] = Constraint{Name: "c", Formula: source}
		if l := lower(t, p); (l.Joint == nil) != plain {
			t.Errorf("%s: the joint is %v", source, l.Joint)
		}
	}
}

func TestErrorsOfOutputsAndFormulas(t *testing.T) {
	type P = *Problem
	constrain := func(c ...Constraint) func(P) { return func(p P) { p.Constraints = c } }
	minimize := func(source string) func(P) { return func(p P) { p.Minimize = source } }
	for _, c := range []struct {
		spoil        func(P)
		place, cause string
	}{
		{func(p P) { p.Blocks = nil }, "block -1 Blocks -1", "compute the objective in one"},
		{func(p P) { p.Blocks[0].Outputs[1].Name = "cost" }, "block 0 Outputs 1", "listed twice"},
		{func(p P) { p.Blocks[0].Outputs[1].Name = "" }, "block 0 Outputs 1", "a name is made of"},
		{func(p P) { p.Blocks[0].Outputs[1].Size = -1 }, "block 0 Outputs 1", "negative"},
		{func(p P) { p.Blocks[0].Outputs[1].Size = layout.MaxOutputs }, "block 0 Outputs 1", "more than 100,000 entries"},
		{func(p P) { p.Blocks[1].Function = func(context.Context, []float64, []float64) error { return nil } }, "block 1 Outputs -1", "lists no Outputs"},
		{func(p P) { p.Blocks[0].Objective = func(context.Context, []float64) (float64, error) { return 0, nil } }, "block 0 Objective -1", "needs a Function"},
		{func(p P) { p.Maximize = "y" }, "objective -1 Maximize -1", "keep one"},
		{minimize("sum(*.cost)"), "block 1 Name -1", `block "coal": nothing uses it: put coal.value in`},
		{minimize("amp.cost + coal.value"), "block 2 Name -1", "put *.cost in"},
		{minimize("unit-2.cost"), "objective -1 Minimize -1", `cannot spell block "unit-2"`},
		{minimize("coal"), "objective -1 Minimize -1", "minimize: coal is a block: name an output, such as coal.value"},
		{minimize("cost"), "objective -1 Minimize -1", "as in amp.cost"},
		{minimize("cole.value"), "objective -1 Minimize -1", `there is no block "cole" (did you mean "coal"?)`},
		{minimize("sum(*.cots)"), "objective -1 Minimize -1", `no block has an output "cots" (did you mean "cost"?)`},
		{minimize("*.cost[0]"), "objective -1 Minimize -1", "takes no index"},
		{minimize("amp.r[2]"), "objective -1 Minimize -1", "the indices of amp.r are 0 to 1"},
		{minimize("amp.cost[0]"), "objective -1 Minimize -1", "amp.cost is a scalar"},
		{minimize("amp.cost + log(-1)"), "objective -1 Minimize -1", "not finite"},
		{constrain(Constraint{Name: "c", Formula: "y = 1", RHS: 1}), "constraint 0 Formula -1", "keep one form"},
		{constrain(Constraint{Name: "c", Formula: "y^2 <= 1/0"}), "constraint 0 Formula -1", "+Inf"},
		{constrain(Constraint{Name: "c", Formula: "x <= 1"}, Constraint{Name: "c[2]"}), "constraint 0 Name -1", "c[2] has the name of another"},
		{func(p P) { p.Variables[0].Size, p.Minimize = 2000, "sum(x"+strings.Repeat(" + 1", 10_000)+")" }, "objective -1 Minimize -1", "more than 20,000,000 operations"},
	} {
		p := joined()
		c.spoil(p)
		err, ok := errors.AsType[*Error](p.Validate())
		if !ok {
			t.Errorf("no error, want %s: %s", c.place, c.cause)
			continue
		}
		place := fmt.Sprintf("%s %d %s %d", err.Part, err.Index, err.Field, err.Item)
		if place != c.place || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("got %s: %v, want %s: %s", place, err, c.place, c.cause)
		}
	}
}

// BenchmarkOutputs shows linear time as a steady rate, with an output for a byte.
func BenchmarkOutputs(b *testing.B) {
	for _, n := range []int{10_000, layout.MaxOutputs - 1} {
		p := joined()
		p.Blocks[0].Outputs[1].Size, p.Constraints = n, []Constraint{{Name: "c", Formula: "abs(amp.r) <= sumsq(amp.r)"}}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.SetBytes(int64(n))
			for b.Loop() {
				if err := p.Validate(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
