package qp

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"
)

func TestConflictNamesOnlyWhatConflicts(t *testing.T) {
	for name, c := range map[string]struct {
		build func(*builder)
		want  InfeasibleError
	}{
		"a row against bounds": {
			func(b *builder) { b.row([]int{0, 2}, []float64{1, -1}, 2.5, inf) },
			InfeasibleError{Rows: []int{1}, Lower: []int{2}, Upper: []int{0}},
		},
		"two rows": {
			func(b *builder) {
				b.row([]int{1, 3}, []float64{1e6, 1e6}, 1e6, 1e6)
				b.row([]int{1, 3}, []float64{1e-6, 1e-6}, -inf, 0.999999e-6)
			},
			InfeasibleError{Rows: []int{1, 2}},
		},
		"an empty row":   {func(b *builder) { b.row(nil, nil, 1, 2) }, InfeasibleError{Rows: []int{1}}},
		"a crossed row":  {func(b *builder) { b.row([]int{3}, []float64{1}, 2, 1) }, InfeasibleError{Rows: []int{1}}},
		"crossed bounds": {func(b *builder) { b.Lower[2] = 2 }, InfeasibleError{Lower: []int{2}, Upper: []int{2}}},
	} {
		b := newBuilder(0)
		for j, limit := range []float64{1, 1, 1, inf} {
			b.P.add(j, b.variable(-5, -limit, limit), 1)
		}
		b.row(run(0, 3), []float64{1, 1, 1}, -inf, 1)
		c.build(b)
		var got *InfeasibleError
		if err := New(&b.Problem).Solve(&b.Problem, &Solution{}); !errors.As(err, &got) || !reflect.DeepEqual(*got, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, &c.want)
		}
	}
}

// contradict adds a row that a combination of some rows and bounds rules out.
func (b *builder) contradict() {
	n := len(b.Q)
	values, limit := make([]float64, n), sum{}
	for i, upper := range b.RowUpper {
		if weight := float64(b.IntN(4)); upper < inf && b.chance(0.3) {
			limit.add(weight * upper)
			for e, v := range b.A.Value {
				if b.A.Row[e] == i {
					values[b.A.Column[e]] += weight * v
				}
			}
		}
	}
	for j, upper := range b.Upper {
		if upper < inf && b.chance(0.2) {
			values[j]++
			limit.add(upper)
		}
	}
	b.row(run(0, n), values, limit.value+b.decades(-5, 2)*(1+limit.size), inf)
}

// only returns the projection on a conflict's constraints alone.
func only(p *Problem, c InfeasibleError) *Problem {
	keep := func(v []float64, kept []int, otherwise float64) []float64 {
		w := slices.Repeat([]float64{otherwise}, len(v))
		for _, k := range kept {
			w[k] = v[k]
		}
		return w
	}
	return &Problem{
		P: p.P, A: p.A, Q: make([]float64, len(p.Q)),
		Lower: keep(p.Lower, c.Lower, -inf), Upper: keep(p.Upper, c.Upper, inf),
		RowLower: keep(p.RowLower, c.Rows, -inf), RowUpper: keep(p.RowUpper, c.Rows, inf),
	}
}

// satisfiable reports whether a point within a distance is found. Rounding
// can hide a contradiction very far away.
func satisfiable(p *Problem, distance float64) bool {
	var sol Solution
	New(p).minimise(p, &sol, false)
	return checkFeasible(p, sol.X, 1e-12) == nil && max(slices.Max(sol.X), math.Abs(slices.Min(sol.X))) < distance
}

func TestRandomConflictsAreIrreducible(t *testing.T) {
	for seed := range *sample / 2 {
		b := newBuilder(seed)
		b.projection(b.decades(-3, 1))
		b.contradict()
		p, _ := b.posed(seed)
		var conflict *InfeasibleError
		if err := New(p).Solve(p, &Solution{}); !errors.As(err, &conflict) {
			t.Errorf("seed %d: got %v, want a conflict", seed, err)
			continue
		}
		if satisfiable(only(&b.Problem, *conflict), 1e5) {
			t.Errorf("seed %d: satisfiable: %v", seed, conflict)
		}
		for _, list := range []*[]int{&conflict.Rows, &conflict.Lower, &conflict.Upper} {
			whole := *list
			for k := range whole {
				if *list = slices.Concat(whole[:k], whole[k+1:]); !satisfiable(only(&b.Problem, *conflict), 1e8) {
					t.Errorf("seed %d: this part conflicts already: %v", seed, conflict)
					break
				}
			}
			*list = whole
		}
	}
}
