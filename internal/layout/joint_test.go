package layout

import (
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/numeric/expression"
)

func TestMarkUsedFollowsTheFormulas(t *testing.T) {
	var b expression.Builder
	b.Input(3) // no formula reaches it
	joint := &Joint{Objective: b.Apply(expression.Product, b.Input(0), b.Input(5)), Constraints: []Constraint{{Node: b.Input(2)}, {Node: b.Input(6)}}}
	joint.Graph = b.Graph()
	l := Layout{Start: []float64{0, 0}, Joint: joint, Blocks: []Block{{}, {Outputs: []Output{{"f", 0}, {"c", 3}}}, {}}}
	l.MarkUsed()
	for i, want := range [][]int{{0}, {2, 3}, nil} {
		if got := l.Blocks[i].Used; !slices.Equal(got, want) {
			t.Errorf("block %d uses %v, want %v", i, got, want)
		}
	}
}
