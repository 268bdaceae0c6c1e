package problem

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/parley-opt/parley/internal/layout"
)

func valid() *Problem {
	return &Problem{
		Variables: []Variable{
			{Name: "y", Start: []float64{-5}, Lower: []float64{1}, L1: 2},
			{Name: "flow", Size: 3, Start: []float64{1, 2, 9}, Upper: []float64{4}, L2: 3},
		},
		Blocks: []Block{
			{Name: "a", Variables: []string{"flow[1:3]", "y"}, Noisy: true},
			{Name: "b", Variables: []string{"flow"}, Nonsmooth: true},
		},
		Constraints: []Constraint{
			{Name: "merged", Terms: []Term{{1, "flow[2]"}, {2, "y"}, {0, "flow[0]"}, {3, "flow[2]"}}, RHS: 7},
			{Name: "empty", Terms: []Term{{1, "y"}, {-1, "y"}}, Relation: AtMost, RHS: -1},
			{Name: "floor", Terms: []Term{{-1, "y"}}, Relation: AtLeast},
		},
	}
}

func TestLower(t *testing.T) {
	inf := math.Inf(1)
	want := &layout.Layout{
		Start:     []float64{1, 1, 2, 4},
		Lower:     []float64{1, -inf, -inf, -inf},
		Upper:     []float64{inf, 4, 4, 4},
		L1:        []float64{2, 0, 0, 0},
		L2:        []float64{0, 3, 3, 3},
		Variables: []layout.Variable{{Name: "y"}, {Name: "flow", Offset: 1, Size: 3}},
		Blocks: []layout.Block{
			{Name: "a", Entries: []int{2, 3, 0}, Noisy: true},
			{Name: "b", Entries: []int{1, 2, 3}, Nonsmooth: true},
		},
		Rows: []layout.Row{
			{Name: "merged", Entries: []int{3, 0}, Coefficients: []float64{4, 2}, Lower: 7, Upper: 7},
			{Name: "empty", Entries: []int{}, Coefficients: []float64{}, Lower: -inf, Upper: -1},
			{Name: "floor", Entries: []int{0}, Coefficients: []float64{-1}, Lower: 0, Upper: inf},
		},
	}
	if got, err := valid().Lower(); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v, %v\nwant %+v", got, err, want)
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	type P = *Problem
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		spoil        func(P)
		place, cause string
	}{
		{func(p P) { p.Variables = nil }, "variable -1 Variables -1", "no variables"},
		{func(p P) { p.Blocks = nil }, "block -1 Blocks -1", "no blocks"},
		{func(p P) { p.Variables[1].Name = "y" }, "variable 1 Name -1", "used twice"},
		{func(p P) { p.Variables[1].Name = "" }, "variable 1 Name -1", "variable at index 1: it has no name"},
		{func(p P) { p.Variables[1].Size = -1 }, "variable 1 Size -1", "negative"},
		{func(p P) { p.Variables[1].Size = math.MaxInt }, "variable 1 Size -1", "more than"},
		{func(p P) { p.Variables[1].Size = 4 }, "variable 1 Start -1", "start has 3 numbers, but the size is 4"},
		{func(p P) { p.Variables[0].Upper = []float64{1, 2} }, "variable 0 Upper -1", "no size"},
		{func(p P) { p.Variables[1].Start[2] = nan }, "variable 1 Start 2", "the start of flow[2] is NaN"},
		{func(p P) { p.Variables[0].Lower[0] = inf }, "variable 0 Lower 0", "+Inf"},
		{func(p P) { p.Variables[1].Upper[0] = nan }, "variable 1 Upper 0", "NaN"},
		{func(p P) { p.Variables[1].Lower = []float64{0, 5, 0} }, "variable 1 Lower 1", "above its upper bound"},
		{func(p P) { p.Variables[0].L1 = -1 }, "variable 0 L1 -1", "not negative"},
		{func(p P) { p.Variables[0].L2 = nan }, "variable 0 L2 -1", "finite"},
		{func(p P) { p.Blocks[1].Name = "a" }, "block 1 Name -1", "used twice"},
		{func(p P) { p.Blocks[1].Name = "a\nb" }, "block 1 Name -1", "control characters"},
		{func(p P) { p.Blocks[1].Variables = nil }, "block 1 Variables -1", "no variables"},
		{func(p P) { p.Blocks[1].Timeout = -1 }, "block 1 Timeout -1", "negative"},
		{func(p P) { p.Blocks[1].Parallel = -1 }, "block 1 Parallel -1", "negative"},
		{func(p P) { p.Blocks[0].Variables[1] = "flwo" }, "block 0 Variables 1", `did you mean "flow"?`},
		{func(p P) { p.Blocks[0].Variables[1] = "flow[2]" }, "block 0 Variables 1", "flow[2] is listed twice"},
		{func(p P) { p.Blocks[0].Variables[0] = "flow[3]" }, "block 0 Variables 0", "out of range"},
		{func(p P) { p.Blocks[0].Variables[0] = "flow[-1]" }, "block 0 Variables 0", "out of range"},
		{func(p P) { p.Blocks[0].Variables[0] = "flow[1:4]" }, "block 0 Variables 0", "out of range"},
		{func(p P) { p.Blocks[0].Variables[0] = "flow[1:1]" }, "block 0 Variables 0", "is empty"},
		{func(p P) { p.Blocks[0].Variables[0] = "flow[]" }, "block 0 Variables 0", "not of the form"},
		{func(p P) { p.Blocks[0].Variables[0] = "flow[1" }, "block 0 Variables 0", "not of the form"},
		{func(p P) { p.Blocks[0].Variables[1] = "y[0]" }, "block 0 Variables 1", "y is a scalar"},
		{func(p P) { p.Constraints[2].Name = "empty" }, "constraint 2 Name -1", "used twice"},
		{func(p P) { p.Constraints[2].RHS = inf }, "constraint 2 RHS -1", "+Inf"},
		{func(p P) { p.Constraints[2].Relation = 3 }, "constraint 2 Relation -1", "not Equal"},
		{func(p P) { p.Constraints[0].Terms[1].Coefficient = nan }, "constraint 0 Terms 1", "NaN"},
		{func(p P) { p.Constraints[0].Terms[1].Variable = "flow" }, "constraint 0 Terms 1", "name one"},
	} {
		p := valid()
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

func TestBlocksTooWideToModelAreRefused(t *testing.T) {
	for size, want := range map[int]string{
		100_000: `block "0": it has 100000 variables, and a block may have 2000`,
		2_000:   `block "10": more than 20000000 pairs`,
	} {
		p := &Problem{Variables: []Variable{{Name: "x", Size: size}}}
		for i := range 100_000 {
			p.Blocks = append(p.Blocks, Block{Name: fmt.Sprint(i), Variables: []string{"x"}})
		}
		if err := p.Validate(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// BenchmarkLower has four variables in each block, and one that all blocks share.
func BenchmarkLower(b *testing.B) {
	for _, blocks := range []int{25_000, 250_000} {
		p := &Problem{Variables: []Variable{{Name: "x", Size: 4 * blocks}, {Name: "y"}}}
		for i := range blocks {
			own := fmt.Sprintf("x[%d:%d]", 4*i, 4*i+4)
			p.Blocks = append(p.Blocks, Block{Name: own, Variables: []string{own, "y"}})
		}
		b.Run(fmt.Sprint(blocks), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := p.Validate(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
