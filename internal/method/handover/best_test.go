package handover

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/problem"
)

// withRow returns a problem in x whose first few entries add up to 2 at most.
func withRow(t *testing.T, size, inRow int, blocks [][]int) *layout.Layout {
	p := &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: size, L1: 0.1, L2: 0.2}}}
	row := problem.Constraint{Name: "sum", Relation: problem.AtMost, RHS: 2}
	for j := range inRow {
		row.Terms = append(row.Terms, problem.Term{Coefficient: 1, Variable: fmt.Sprintf("x[%d]", j)})
	}
	p.Constraints = append(p.Constraints, row)
	for i, entries := range blocks {
		block := problem.Block{Name: fmt.Sprint("b", i)}
		for _, j := range entries {
			block.Variables = append(block.Variables, fmt.Sprintf("x[%d]", j))
		}
		p.Blocks = append(p.Blocks, block)
	}
	l, err := p.Lower()
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// objectiveAt is +Inf unless x is feasible and every block has a sample there.
func objectiveAt(l *layout.Layout, samples []Samples, x []float64) float64 {
	values := slices.Repeat([]float64{math.Inf(1)}, len(samples))
	for i, s := range samples {
		for k, point := range s.Points {
			if slices.Equal(point, l.Blocks[i].Gather(nil, x)) {
				values[i] = min(values[i], s.Values[k])
			}
		}
	}
	if r := region.New(l, false); r.Violation(x) == 0 {
		return r.Objective(x, values)
	}
	return math.Inf(1)
}

func TestBestAgreesWithTryingEveryPoint(t *testing.T) {
	r, found := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		order := r.Perm(4)
		blocks := [][]int{order[:2], r.Perm(4)[:1+r.IntN(3)], order[2:]}
		l, samples := withRow(t, 4, 1+r.IntN(3), blocks), make([]Samples, len(blocks))
		for i, entries := range blocks {
			for range r.IntN(12) {
				var point []float64
				for range entries {
					point = append(point, float64(r.IntN(3)))
				}
				samples[i].Points, samples[i].Values = append(samples[i].Points, point), append(samples[i].Values, r.NormFloat64())
			}
		}
		want := math.Inf(1)
		for k := range 81 {
			want = min(want, objectiveAt(l, samples, []float64{float64(k % 3), float64(k / 3 % 3), float64(k / 9 % 3), float64(k / 27)}))
		}
		x, got := Best(l, samples, l.Start)
		if x == nil && math.IsInf(want, 1) {
			continue
		}
		if found++; x == nil || math.Abs(got-want) > 1e-12 || objectiveAt(l, samples, x) != got {
			t.Fatalf("got %v at %v, want %v, for blocks %v with %v", got, x, want, blocks, samples)
		}
	}
	if found < 100 {
		t.Errorf("only %d problems had a point", found)
	}
}

func TestBestGivesUpOnTooManyCombinations(t *testing.T) {
	const size = 40
	var blocks [][]int
	for j := range size {
		blocks = append(blocks, []int{j})
	}
	l := withRow(t, size, size, blocks)
	samples := slices.Repeat([]Samples{{Points: [][]float64{{0}, {1}, {2}}, Values: []float64{3, 2, 1}}}, size)
	if x, _ := Best(l, samples, l.Start); x != nil {
		t.Errorf("got %v", x)
	}
}
