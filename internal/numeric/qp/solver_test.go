package qp

import (
	"errors"
	"flag"
	"math"
	"reflect"
	"slices"
	"testing"
)

var sample = flag.Int("sample", 200, "the number of random problems of each small kind")

func solve(t *testing.T, p *Problem) *Solution {
	t.Helper()
	var sol Solution
	if err := New(p).Solve(p, &sol); err != nil {
		t.Fatal(err)
	}
	return &sol
}

// TestRandomProblems solves each problem cold, and then a changed one from that answer.
func TestRandomProblems(t *testing.T) {
	for _, family := range families {
		t.Run(family.name, func(t *testing.T) {
			for seed := range *sample / family.cost {
				b := newBuilder(seed)
				family.build(b)
				s, sol := New(&b.Problem), &Solution{}
				for _, start := range []string{"cold", "warm"} {
					p, back := b.posed(seed)
					if err := errors.Join(s.Solve(p, sol), checkOptimal(&b.Problem, back(sol), 1e-12)); err != nil {
						t.Errorf("seed %d, %s: %v", seed, start, err)
					}
					for j := range b.Q {
						b.Q[j] *= 1 + 0.1*b.Float64()
					}
				}
			}
		})
	}
}

func TestByHand(t *testing.T) {
	b := newBuilder(0)
	for _, q := range []float64{-3, -3, 4, -0.5, 1} {
		b.P.add(len(b.Q), len(b.Q), 1)
		b.variable(q, -1, 5)
	}
	b.Lower[4], b.Upper[4] = 2, 2
	b.L1, b.Kink = []float64{0, 0, 0, 1, 0}, []float64{0, 0, 0, 0.25, 0}
	b.row(run(0, 2), []float64{1, 1}, -inf, 2)
	b.row(run(0, 2), []float64{1, -1}, -inf, inf)
	want := &Solution{X: []float64{1, 1, -1, 0.25, 2}, RowDual: []float64{2, 0}, BoundDual: []float64{0, 0, -3, 0.25, -3}}
	if got := solve(t, &b.Problem); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// TestTinyStepBesideLargeMultipliers uses data that floats hold exactly, so the answer
// is known. Gradients of up to about 50 blur it by a few times 1e-15.
func TestTinyStepBesideLargeMultipliers(t *testing.T) {
	const n, size = 12, 0x1p-34
	for seed := range *sample {
		b := newBuilder(seed)
		want, radius := make([]float64, n), b.decades(-8, 15)
		for j := range want {
			want[j] = size * float64(1+b.IntN(9))
			b.P.add(j, b.variable(0, -radius, radius), 3)
			if j > 0 {
				b.P.add(j-1, j, -1)
			}
		}
		b.P.addSymmetricProduct(b.Q, want)
		for range 1 + b.IntN(n) {
			columns, dual, at := b.some(n, 4), float64(1+b.IntN(5)), 0.0
			values := make([]float64, len(columns))
			for e, j := range columns {
				values[e] = float64(b.IntN(7) - 3)
				at += values[e] * want[j]
				b.Q[j] += dual * values[e]
			}
			b.row(columns, values, -inf, at)
		}
		for j := range b.Q {
			b.Q[j] = -b.Q[j]
		}
		got := solve(t, &b.Problem).X
		if !slices.EqualFunc(got, want, func(x, y float64) bool { return math.Abs(x-y) <= 5e-14 }) {
			t.Errorf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestFlatDirectionsStayPut(t *testing.T) {
	b := newBuilder(1)
	b.network(200)
	flat := b.variable(0, -1, 1e9)
	b.row([]int{flat}, []float64{1}, -3, 1e6)
	if x := solve(t, &b.Problem).X[flat]; x != 0 {
		t.Errorf("a variable with no cost moved to %g", x)
	}
}

func TestNoStateCarriesOver(t *testing.T) {
	for _, family := range families {
		for seed := range max(1, 20/family.cost) {
			b := newBuilder(seed)
			family.build(b)
			p, used := &b.Problem, New(&b.Problem)
			other, _ := b.rescaled()
			exact := slices.Clone(p.P.Value)
			for e := range exact {
				exact[e] *= b.Float64()
			}
			var first, second Solution
			errs := []error{used.Solve(other, &first), New(p).Solve(other, &second), used.Solve(p, &first), New(p).Solve(p, &second)}
			used.Refine(p, exact, &first)
			New(p).Refine(p, exact, &second)
			if err := errors.Join(errs...); err != nil || !reflect.DeepEqual(first, second) {
				t.Errorf("%s, seed %d: a used solver and a new one differ (error %v)", family.name, seed, err)
			}
		}
	}
}

func TestRepeatedCallsDoNotAllocate(t *testing.T) {
	for _, family := range families {
		b := newBuilder(2)
		family.build(b)
		s, sol := New(&b.Problem), &Solution{}
		allocations := testing.AllocsPerRun(2, func() {
			sol.RowDual, sol.BoundDual = sol.RowDual[:0], sol.BoundDual[:0]
			if err := s.Solve(&b.Problem, sol); err != nil {
				t.Fatal(err)
			}
			s.Refine(&b.Problem, b.P.Value, sol)
		})
		if allocations > 0 {
			t.Errorf("%s: %v allocations", family.name, allocations)
		}
	}
}

func TestUnsolvableProblemsAreReported(t *testing.T) {
	for name, spoil := range map[string]func(*builder){
		"unbounded":       func(b *builder) { b.variable(1, -inf, inf) },
		"NaN gradient":    func(b *builder) { b.Q[3] = math.NaN() },
		"infinite entry":  func(b *builder) { b.P.Value[0] = inf },
		"NaN row":         func(b *builder) { b.row(run(0, 2), []float64{1, math.NaN()}, 0, 0) },
		"concave in fact": func(b *builder) { b.P.add(11, b.variable(1, -inf, inf), -1) },
	} {
		b := newBuilder(0)
		b.chain(10)
		b.P.add(10, b.variable(0, 0, 0), 1)
		spoil(b)
		var sol Solution
		if err := New(&b.Problem).Solve(&b.Problem, &sol); !errors.Is(err, ErrInaccurate) {
			t.Errorf("%s: got %v", name, err)
		}
		for j, x := range sol.X {
			if !(b.Lower[j] <= x && x <= b.Upper[j]) {
				t.Errorf("%s: x[%d] = %g is out of bounds", name, j, x)
			}
		}
	}
}

func TestEmptyProblem(t *testing.T) {
	if sol := solve(t, &Problem{}); len(sol.X) != 0 {
		t.Errorf("got %v", sol)
	}
}
