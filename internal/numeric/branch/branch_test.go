package branch

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/numeric/halt"
	"github.com/parley-opt/parley/internal/numeric/lattice"
	"github.com/parley-opt/parley/internal/numeric/qp"
)

func integers(n int, lower, upper float64) *Problem {
	p := &Problem{Lattice: slices.Repeat(lattice.Lattice{{Integer: true}}, n), Origin: make([]float64, n)}
	p.Q, p.Lower, p.Upper = make([]float64, n), slices.Repeat([]float64{lower}, n), slices.Repeat([]float64{upper}, n)
	return p
}

func (p *Problem) addRow(lower, upper float64, coefficients ...float64) {
	for j, a := range coefficients {
		add(&p.A, len(p.RowLower), j, a)
	}
	p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
}

// addSquare adds (a·x[i] + b·x[j] − c)², but for its constant.
func (p *Problem) addSquare(a float64, i int, b float64, j int, c float64) {
	add(&p.P, i, i, 2*a*a)
	add(&p.P, j, j, 2*b*b)
	if i != j {
		add(&p.P, min(i, j), max(i, j), 2*a*b)
	}
	p.Q[i] -= 2 * a * c
	p.Q[j] -= 2 * b * c
}

func generated(r *rand.Rand) *Problem {
	n := 1 + r.IntN(4)
	p := integers(n, -2, 1.5)
	p.L1, p.Kink = make([]float64, n), make([]float64, n)
	for j := range n {
		switch r.IntN(5) {
		case 0:
			p.Lattice[j] = lattice.Set{}
		case 1:
			p.Lattice[j] = lattice.Set{Values: []float64{-1.5, -0.2, 0.1, 0.3, 1.2}}
		case 2:
			p.Origin[j], p.L1[j], p.Kink[j] = r.Float64(), r.Float64(), r.NormFloat64()
		}
		p.Q[j] += r.NormFloat64()
		if k := r.IntN(n); k != j {
			p.addSquare(r.NormFloat64(), j, r.NormFloat64(), k, r.NormFloat64())
		}
		if r.IntN(2) == 0 {
			p.addSquare(r.NormFloat64(), j, 0, j, r.NormFloat64())
		}
	}
	for range r.IntN(3) {
		coefficients := make([]float64, n)
		for j := range coefficients {
			coefficients[j] = float64(r.IntN(7)-3) / 10
		}
		level := float64(r.IntN(9)-4) / 10
		p.addRow([]float64{level, level - 0.15, math.Inf(-1)}[r.IntN(3)], level, coefficients...)
	}
	return p
}

// enumerate returns the least value, with the variables before j fixed by the bounds.
func enumerate(p *Problem, j int) float64 {
	if j == len(p.Q) {
		relaxed, solution := p.Problem, qp.Solution{}
		relaxed.RowLower, relaxed.RowUpper = nil, nil
		for r := range p.RowLower {
			relaxed.RowLower, relaxed.RowUpper = append(relaxed.RowLower, p.RowLower[r]-1e-11), append(relaxed.RowUpper, p.RowUpper[r]+1e-11)
		}
		if qp.New(&relaxed).Solve(&relaxed, &solution) != nil {
			return math.Inf(1)
		}
		return newWhole(p).value(solution.X)
	}
	set, lower, upper, least := p.Lattice[j], p.Lower[j], p.Upper[j], math.Inf(1)
	if !set.Discrete() {
		return enumerate(p, j+1)
	}
	for x := set.Ceil(p.Origin[j] + lower); x <= p.Origin[j]+upper; x = set.Next(x, 1) {
		p.Lower[j], p.Upper[j] = x-p.Origin[j], x-p.Origin[j]
		least = min(least, enumerate(p, j+1))
	}
	p.Lower[j], p.Upper[j] = lower, upper
	return least
}

func TestAgreesWithEnumeration(t *testing.T) {
	infeasible := 0
	for seed := range uint64(120) {
		p := generated(rand.New(rand.NewPCG(seed, 1)))
		got, want := Minimise(p), enumerate(p, 0)
		value := math.Inf(1)
		if got.X != nil {
			value = newWhole(p).value(got.X)
		} else {
			infeasible++
		}
		if !got.Complete || value != want && !(math.Abs(value-want) < 1e-7) {
			t.Errorf("seed %d: %+v has the value %v, want %v", seed, got, value, want)
		}
		for j, move := range got.X {
			if x := p.Origin[j] + move; math.Abs(p.Lattice[j].Nearest(x)-x) > 1e-9 {
				t.Errorf("seed %d: entry %d is %v", seed, j, x)
			}
		}
	}
	if infeasible < 10 || infeasible > 150 {
		t.Errorf("%d problems have no solution: the generator should make some of each kind", infeasible)
	}
}

func target(i int) float64 { return float64(i * 37 % 11) }

func chain(n int) *Problem {
	p := integers(n, 0, 10)
	for i := range n {
		if p.addSquare(math.Sqrt(0.3), i, 0, i, math.Sqrt(0.3)*target(i)); i > 0 {
			p.addSquare(1, i, -1, i-1, 0)
		}
	}
	return p
}

func TestSolvesALongChainExactly(t *testing.T) {
	const n = 300
	var least [11]float64 // by dynamic programming
	for i := range n {
		before := least
		for x := range least {
			least[x] = math.Inf(1)
			for y, sum := range before {
				least[x] = min(least[x], sum+float64((x-y)*(x-y))+0.3*float64(x)*(float64(x)-2*target(i)))
			}
		}
	}
	p := chain(n)
	got := Minimise(p)
	if value, want := newWhole(p).value(got.X), slices.Min(least[:]); !got.Complete || math.Abs(value-want) > 1e-6 || got.Nodes > 30*n {
		t.Errorf("value %v in %d nodes, complete %v; want %v", value, got.Nodes, got.Complete, want)
	}
}

// With no bounds, and each variable at most one above the next, tables must agree with branching.
func TestTablesAgreeWithBranching(t *testing.T) {
	for seed := range uint64(30) {
		r, n := rand.New(rand.NewPCG(seed, 2)), leastEliminated+2
		p := integers(n, math.Inf(-1), math.Inf(1))
		for j := range n {
			if p.addSquare(1+r.Float64(), j, 0, j, 5*r.NormFloat64()); j > 0 {
				k, coefficients := r.IntN(j), make([]float64, n)
				p.addSquare(1, j, r.Float64()-0.5, k, r.NormFloat64())
				coefficients[j], coefficients[k] = 0.1, -0.1
				p.addRow(math.Inf(-1), 0.1, coefficients...)
			}
		}
		s := search{Problem: p, complete: true, work: math.MaxInt32, seen: map[string]*finding{}}
		w, got := newWhole(p), Minimise(p)
		if want := s.branch(w, s.relax(w), math.Inf(1)); !got.Complete || !s.complete || math.Abs(w.value(got.X)-want.value) > 1e-8 {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

// allocation shares so many units among n users.
func allocation(n int) *Problem {
	p, r := integers(n, 0, 30), rand.New(rand.NewPCG(1, 2))
	for j := range n {
		p.addSquare(1+r.Float64(), j, 0, j, 10+10*r.Float64())
	}
	p.addRow(math.Inf(-1), float64(5*n), slices.Repeat([]float64{1}, n)...)
	return p
}

func TestAllocatesAsGreedDoes(t *testing.T) {
	p := allocation(40)
	w, x := newWhole(p), make([]float64, len(p.Q))
	for range int(p.RowUpper[0]) {
		rises := make([]float64, len(x))
		for j := range x {
			x[j]++
			rises[j] = w.value(x)
			x[j]--
		}
		x[slices.Index(rises, slices.Min(rises))]++
	}
	if got := Minimise(p); !got.Complete || math.Abs(w.value(got.X)-w.value(x)) > 1e-6 {
		t.Errorf("got %+v, want %v", got, x)
	}
}

func TestIndependentPartsAddTheirNodes(t *testing.T) {
	const pairs = 200
	p := integers(2*pairs, -20, 20)
	for k := range pairs {
		p.addSquare(3, 2*k, -6, 2*k+1, 0.6)
		p.addSquare(1, 2*k, 0, 2*k, 7.2)
	}
	got := Minimise(p)
	if want := slices.Repeat([]float64{8, 4}, pairs); !got.Complete || !slices.Equal(got.X, want) || got.Nodes > 10*pairs {
		t.Errorf("got %v in %d nodes, complete %v", got.X[:4], got.Nodes, got.Complete)
	}
}

func TestParityNeedsNoSearch(t *testing.T) {
	p := integers(2, math.Inf(-1), math.Inf(1))
	p.addRow(0.1, 0.1, 0.2, -0.6)
	if got := Minimise(p); got.X != nil || !got.Complete || got.Nodes > 0 {
		t.Errorf("got %+v", got)
	}
}

// endless has x both even and odd, and no bounds.
func endless() *Problem {
	p := integers(3, math.Inf(-1), math.Inf(1))
	p.Effort = 0.01
	p.addSquare(1, 0, 0, 0, 0)
	p.addRow(0, 0, 1, -2, 0)
	p.addRow(1, 1, 1, 0, -2)
	return p
}

func TestTheLimitEndsASearch(t *testing.T) {
	if got := Minimise(endless()); got.X != nil || got.Complete {
		t.Errorf("got %+v", got)
	}
}

func TestAWatchEndsASearch(t *testing.T) {
	p, stop := allocation(300), errors.New("stop")
	p.Watch = &halt.Watch{Cause: func() error { return stop }}
	if cause := p.Watch.Do(func() { Minimise(p) }); !errors.Is(cause, stop) {
		t.Errorf("the search ended with %v", cause)
	}
}

func BenchmarkMinimise(b *testing.B) {
	for _, kind := range []struct {
		name string
		make func(int) *Problem
	}{{"chain", chain}, {"allocation", allocation}} {
		for _, n := range []int{30, 300, 3000} {
			b.Run(fmt.Sprint(kind.name, "/", n), func(b *testing.B) {
				p, got := kind.make(n), Result{}
				for b.Loop() {
					got = Minimise(p)
				}
				b.ReportMetric(float64(got.Nodes), "nodes")
				b.Log("complete: ", got.Complete)
			})
		}
	}
}
