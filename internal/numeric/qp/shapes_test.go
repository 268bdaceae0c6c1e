package qp

import (
	"errors"
	"math"
	"slices"
	"testing"
)

func (b *builder) chain(n int) {
	for j := range n {
		b.variable(b.NormFloat64(), -1e3, 1e3)
		if j%50 == 0 {
			b.Lower[j], b.Upper[j] = -0.01, 0.01
		}
	}
	for j := 0; j+4 <= n; j += 3 {
		b.block(run(j, 4), 8, 1, 1)
	}
}

func (b *builder) arrowhead(blocks int) {
	shared := b.variable(1, -1, 1)
	for range blocks {
		columns := []int{shared}
		for range 4 {
			columns = append(columns, b.variable(b.NormFloat64(), -1, 1))
		}
		b.block(columns, 8, 1, 1)
	}
}

// secants is an arrowhead whose blocks are nearly of rank one, as models are
// after one step. Whole Newton steps cycle in some of them.
func (b *builder) secants(blocks int) {
	shared := b.variable(0.5*float64(blocks), -0.5, 0.5)
	for range blocks {
		first := len(b.Q)
		b.P.add(shared, shared, 5)
		for j := first; j < first+4; j++ {
			b.P.add(shared, b.variable(-1.9+3e-8*b.NormFloat64(), -1, 1), 0.25)
			for i := first; i <= j; i++ {
				b.P.add(i, j, 1.4)
			}
		}
		b.block(run(first, 4), 4, 0, 1e-8)
	}
}

func (b *builder) budget(n int, curvature float64) {
	values := make([]float64, n)
	for j := range values {
		b.P.add(j, b.variable(1+b.NormFloat64(), -b.Float64(), b.Float64()), curvature*b.decades(-1, 1))
		values[j] = b.decades(-1, 0)
	}
	b.row(run(0, n), values, 0, 0)
}

func (b *builder) network(n int) {
	b.box(n, one)
	for j := 0; j+5 <= n; j += 2 {
		b.row(run(j, 5), b.normals(5, 1), -float64(b.IntN(2)), float64(b.IntN(2)))
	}
}

func (b *builder) obstacle(side int) {
	h := 1 / float64(side+1)
	for j := range side * side {
		u, v := j/side, j%side
		bump := math.Sin(9*h*float64(u)) * math.Sin(9*h*float64(v))
		b.P.add(j, b.variable(10*h*h, 0.1*bump-0.2, 1), 4)
		if u > 0 {
			b.P.add(j-side, j, -1)
		}
		if v > 0 {
			b.P.add(j-1, j, -1)
		}
	}
}

// shapes are the large problems. Size 1 is the smallest, and 10 the full one.
var shapes = []struct {
	name  string
	warm  int // the most factorisations when started from the answer
	build func(b *builder, size int)
}{
	{"chain", 1, func(b *builder, size int) { b.chain(50*size - 1) }},
	{"arrowhead", 1, func(b *builder, size int) { b.arrowhead(250 * size * size * size) }},
	{"arrowhead of secants", 1, func(b *builder, size int) { b.secants(25 * size * size * size) }},
	{"one row", 1, func(b *builder, size int) { b.budget(1000*size*size, 1) }},
	{"one row, nearly linear", 1, func(b *builder, size int) { b.budget(1000*size*size, 1e-2) }},
	{"one row, linear", 1, func(b *builder, size int) { b.budget(1000*size*size, 0) }},
	{"linear network", 3, func(b *builder, size int) { b.network(100 * size * size) }},
	{"long chain of bundles", 60, func(b *builder, size int) {
		n := 50 * size * size
		b.bundle(n+1, n, 5, func(i int) []int { return run(i, 2) })
	}},
	{"obstacle", 1, func(b *builder, size int) { b.obstacle(10 * size) }},
	{"dense", 1, func(b *builder, size int) {
		b.box(10*size, one)
		b.block(run(0, 10*size), 12*size, 0.1, 2)
	}},
	{"chain of bundles", 60, func(b *builder, size int) { b.bundle(5*size+1, 5*size, 5, func(i int) []int { return run(i, 2) }) }},
	{"shared bundles", 60, func(b *builder, size int) { b.bundle(25, size, 30, func(int) []int { return run(0, 25) }) }},
}

func BenchmarkShapes(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			built := newBuilder(2)
			shape.build(built, 10)
			p := &built.Problem
			var s *Solver
			b.Run("analyse", func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					s = New(p)
				}
			})
			s = New(p)
			var sol Solution
			solve := func(warm bool) func(*testing.B) {
				return func(b *testing.B) {
					b.Helper()
					for b.Loop() {
						if !warm {
							sol.RowDual, sol.BoundDual = sol.RowDual[:0], sol.BoundDual[:0]
						}
						if err := s.Solve(p, &sol); err != nil {
							b.Fatal(err)
						}
					}
					b.ReportMetric(float64(s.factorisations), "factorisations")
				}
			}
			b.Run("cold", solve(false))
			b.Run("warm", solve(true))
		})
	}
}

// TestShapes limits the factorisations, as a measure of time that does not depend on the machine.
func TestShapes(t *testing.T) {
	for _, shape := range shapes {
		b := newBuilder(2)
		shape.build(b, 3)
		s, sol := New(&b.Problem), &Solution{}
		for _, limit := range []int{60, shape.warm} {
			if err := errors.Join(s.Solve(&b.Problem, sol), checkOptimal(&b.Problem, sol, 1e-12)); err != nil {
				t.Errorf("%s: %v", shape.name, err)
			}
			if s.factorisations > limit {
				t.Errorf("%s: %d factorisations, want at most %d", shape.name, s.factorisations, limit)
			}
		}
	}
}

func BenchmarkSolveAndRefine(b *testing.B) {
	built := newBuilder(2)
	built.chain(499)
	p, exact := &built.Problem, slices.Clone(built.P.Value)
	for j := range p.Q {
		p.P.add(j, j, 0.1)
		exact = append(exact, 0.05)
	}
	s, sol := New(p), &Solution{}
	for b.Loop() {
		if err := s.Solve(p, sol); err != nil {
			b.Fatal(err)
		}
		s.Refine(p, exact, sol)
	}
}
