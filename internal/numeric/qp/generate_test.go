package qp

import (
	"math"
	"math/rand/v2"
	"slices"
)

var inf = math.Inf(1)

// builder makes random problems.
type builder struct {
	Problem
	*rand.Rand
}

func newBuilder(seed int) *builder { return &builder{Rand: rand.New(rand.NewPCG(uint64(seed), 1))} }

func (b *builder) chance(p float64) bool { return b.Float64() < p }

// decades returns 10 to a power between low and high.
func (b *builder) decades(low, high float64) float64 {
	return math.Pow(10, low+(high-low)*b.Float64())
}

func (b *builder) normals(n int, scale float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = scale * b.NormFloat64()
	}
	return v
}

func (b *builder) variable(q, lower, upper float64) int {
	b.Q, b.Lower, b.Upper = append(b.Q, q), append(b.Lower, lower), append(b.Upper, upper)
	return len(b.Q) - 1
}

func (b *builder) row(columns []int, values []float64, lower, upper float64) {
	for e, j := range columns {
		b.A.add(len(b.RowLower), j, values[e])
	}
	b.RowLower, b.RowUpper = append(b.RowLower, lower), append(b.RowUpper, upper)
}

// block adds to P a sum of rank outer products, whose sizes fall from scale by up to some decades.
func (b *builder) block(columns []int, rank int, scale, decades float64) {
	factors := make([][]float64, rank)
	for r := range factors {
		factors[r] = b.normals(len(columns), math.Sqrt(scale*b.decades(-decades, 0)))
	}
	for u, i := range columns {
		for v, j := range columns[u:] {
			sum := 0.0
			for _, f := range factors {
				sum += f[u] * f[u+v]
			}
			b.P.add(min(i, j), max(i, j), sum)
		}
	}
}

func (b *builder) some(n, most int) []int { return b.Perm(n)[:1+b.IntN(min(n, most))] }

func run(first, n int) []int {
	v := make([]int, n)
	for i := range v {
		v[i] = first + i
	}
	return v
}

// box adds n variables whose boxes hold 0, some on a bound and some fixed.
func (b *builder) box(n int, radius func() float64) {
	for range n {
		r := radius()
		j := b.variable(b.NormFloat64(), -r, r)
		if b.chance(0.15) {
			b.Lower[j] = 0
		}
		if b.chance(0.15) {
			b.Upper[j] = 0
		}
	}
}

func (b *builder) blocks(decades float64) {
	n := len(b.Q)
	for range b.IntN(n + 1) {
		columns := b.some(n, 5)
		b.block(columns, b.IntN(len(columns)+2), 1, decades)
	}
}

// rowsAround adds rows of every kind that x satisfies: many with no slack, and
// some repeated, dependent, empty or free.
func (b *builder) rowsAround(x []float64, slack float64) {
	n := len(x)
	var columns []int
	var values []float64
	for range b.IntN(2 * n) {
		fresh := b.some(n, 6)
		switch {
		case b.chance(0.15): // repeated, or empty at first
		case b.chance(0.15) && len(columns) < 12: // with its neighbours, dependent
			columns, values = append(columns, fresh...), append(values, b.normals(len(fresh), 1)...)
		default:
			columns, values = fresh, b.normals(len(fresh), 1)
			if b.chance(0.3) {
				for e, v := range values {
					values[e] = math.Round(2 * v)
				}
			}
		}
		at := 0.0
		for e, j := range columns {
			at += values[e] * x[j]
		}
		sides := []float64{0, 0, 1e-16 * b.Float64(), slack * b.Float64(), slack * b.Float64(), inf, inf}
		b.row(columns, values, at-sides[b.IntN(len(sides))], at+sides[b.IntN(len(sides))])
	}
}

func (b *builder) kinks(spread float64) {
	b.L1, b.Kink = make([]float64, len(b.Q)), b.normals(len(b.Q), spread)
	for j := range b.L1 {
		if b.chance(0.7) {
			b.L1[j] = 2 * b.Float64()
		}
		if b.chance(0.4) {
			b.Kink[j] = 0
		}
	}
}

// cuts adds an epigraph variable over a bundle, some of it repeated or nearly so.
func (b *builder) cuts(columns []int, count int, spread float64) {
	t := b.variable(1, -inf, inf)
	var slopes [][]float64
	for c := range count {
		slope, offset := append(b.normals(len(columns), 1), -1), spread*b.decades(-6, 3)
		if c > 0 && b.chance(0.6) {
			nudge := b.decades(-17, -1)
			for e, v := range slopes[b.IntN(c)][:len(columns)] {
				slope[e] = v + nudge*slope[e]
			}
		}
		if c == 0 || b.chance(0.3) {
			offset = 0
		} else if b.chance(0.1) {
			offset = inf
		}
		slopes = append(slopes, slope)
		b.row(append(columns[:len(columns):len(columns)], t), slope, -inf, offset)
	}
}

func (b *builder) bundle(n, blocks, count int, columns func(block int) []int) {
	radius, curvature, spread := b.decades(-12, 3), b.decades(-9, 4), b.decades(-12, 0)
	b.box(n, func() float64 { return radius })
	clear(b.Q)
	linear := b.chance(0.25)
	for block := range blocks {
		if c := columns(block); !linear {
			b.block(c, 1+b.IntN(len(c)+1), curvature, 3)
		}
		b.cuts(columns(block), count, spread)
	}
}

// rescaled returns the problem in other units, and a function that takes its
// solution back. The factors are powers of two, so nothing is rounded.
func (b *builder) rescaled() (*Problem, func(*Solution) *Solution) {
	factor := func(bits int) float64 { return math.Ldexp(1, b.IntN(2*bits+1)-bits) }
	cost := factor(40)
	unit, rowUnit := make([]float64, len(b.Q)), make([]float64, len(b.RowLower))
	for j := range unit {
		unit[j] = factor(20)
	}
	for i := range rowUnit {
		rowUnit[i] = factor(30)
	}
	scaled := func(v []float64, by func(int) float64) []float64 {
		v = slices.Clone(v)
		for k := range v {
			v[k] *= by(k)
		}
		return v
	}
	length := func(j int) float64 { return 1 / unit[j] }
	slope := func(j int) float64 { return cost * unit[j] }
	row := func(i int) float64 { return rowUnit[i] }
	p := &Problem{
		P: b.P, A: b.A, Q: scaled(b.Q, slope), L1: scaled(b.L1, slope), Kink: scaled(b.Kink, length),
		Lower: scaled(b.Lower, length), Upper: scaled(b.Upper, length),
		RowLower: scaled(b.RowLower, row), RowUpper: scaled(b.RowUpper, row),
	}
	p.P.Value = scaled(b.P.Value, func(e int) float64 { return cost * unit[b.P.Row[e]] * unit[b.P.Column[e]] })
	p.A.Value = scaled(b.A.Value, func(e int) float64 { return rowUnit[b.A.Row[e]] * unit[b.A.Column[e]] })
	return p, func(sol *Solution) *Solution {
		return &Solution{
			X:         scaled(sol.X, func(j int) float64 { return unit[j] }),
			RowDual:   scaled(sol.RowDual, func(i int) float64 { return rowUnit[i] / cost }),
			BoundDual: scaled(sol.BoundDual, func(j int) float64 { return 1 / slope(j) }),
		}
	}
}

// posed returns the problem, in other units if the seed is odd.
func (b *builder) posed(seed int) (*Problem, func(*Solution) *Solution) {
	if seed%2 == 1 {
		return b.rescaled()
	}
	return &b.Problem, func(sol *Solution) *Solution { return sol }
}

func (b *builder) step(radius func() float64, decades float64) {
	n := 1 + b.IntN(30)
	b.box(n, radius)
	if decades >= 0 {
		b.blocks(decades)
	}
	b.rowsAround(make([]float64, n), b.decades(-3, 1))
	if b.chance(0.3) {
		b.kinks(1)
	}
}

func (b *builder) projection(size float64) {
	n := 1 + b.IntN(30)
	inside, distance := b.normals(n, size), b.decades(-9, 9)
	for j, x := range inside {
		sides := []float64{0, b.Float64(), inf, inf}
		b.variable(distance*b.NormFloat64()-x, x-sides[b.IntN(4)], x+sides[b.IntN(4)])
		b.P.add(j, j, 1)
	}
	b.rowsAround(inside, 1)
}

func one() float64 { return 1 }

// families are the kinds of feasible, bounded problem that the hub poses.
var families = []struct {
	name  string
	cost  int // in small problems
	build func(*builder)
}{
	{"plain", 1, func(b *builder) { b.step(one, 0) }},
	{"linear", 1, func(b *builder) { b.step(one, -1) }},
	{"ill-conditioned", 1, func(b *builder) { b.step(func() float64 { return 1e9 }, 12) }},
	{"any box", 1, func(b *builder) {
		r := b.decades(-12, 15)
		b.step(func() float64 { return r }, 3)
	}},
	{"mixed boxes", 1, func(b *builder) { b.step(func() float64 { return b.decades(-12, 15) }, 3) }},
	{"mixed blocks", 1, func(b *builder) {
		n := 2 + b.IntN(40)
		b.box(n, func() float64 { return b.decades(-3, 1) })
		for j := range n - 1 {
			scale := b.decades(-6, 6)
			b.block(run(j, 2), b.IntN(3), scale, 3)
			b.Q[j] *= scale
		}
		b.rowsAround(make([]float64, n), 1)
	}},
	{"last step", 1, func(b *builder) {
		n, r := 2+b.IntN(30), b.decades(-10, 0)
		b.box(n, func() float64 { return r })
		b.blocks(3)
		b.rowsAround(make([]float64, n), 1)
		b.Q = b.normals(n, 1e-9)
		duals := make([]float64, len(b.RowLower))
		for i := range duals {
			if b.RowUpper[i] < 1e-15 {
				duals[i] = -b.Float64()
			}
		}
		b.A.transposed().addProduct(b.Q, duals)
	}},
	{"projection", 1, func(b *builder) { b.projection(b.decades(-3, 6)) }},
	{"chain of bundles", 5, func(b *builder) { b.bundle(51, 50, 5, func(i int) []int { return run(i, 2) }) }},
	{"shared bundles", 20, func(b *builder) { b.bundle(25, 10, 30, func(int) []int { return run(0, 25) }) }},
	{"small bundles", 1, func(b *builder) {
		n := 1 + b.IntN(6)
		b.bundle(n, 1+b.IntN(3), 2*n+3, func(int) []int { return run(0, n) })
	}},
}
