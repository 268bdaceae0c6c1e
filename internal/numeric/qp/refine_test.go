package qp

import (
	"math"
	"slices"
	"testing"
)

func withHessian(p *Problem, exact []float64) *Problem {
	q := *p
	q.P.Value = exact
	return &q
}

func solveAndRefine(t *testing.T, p *Problem, exact []float64) (before []float64, sol *Solution) {
	t.Helper()
	s, sol := New(p), &Solution{}
	if err := s.Solve(p, sol); err != nil {
		t.Fatal(err)
	}
	before = slices.Clone(sol.X)
	s.Refine(p, exact, sol)
	return before, sol
}

func TestRefineByHand(t *testing.T) {
	for name, c := range map[string]struct {
		q, exact []float64
		build    func(*builder)
		want     []float64
	}{
		"convex only on the face": {
			[]float64{-1, -1}, []float64{5, -1},
			func(b *builder) { b.row(run(0, 2), []float64{1, -1}, 0, 0) }, []float64{0.5, 0.5},
		},
		"negative curvature to a bound": {[]float64{-1, 0.1}, []float64{2, -1}, func(*builder) {}, []float64{0.5, -1}},
		"blocked by a row": {
			[]float64{-1, 0}, []float64{0.1, 5},
			func(b *builder) { b.row([]int{0}, []float64{2}, -inf, 1.5) }, []float64{0.75, 0},
		},
		"held at a kink": {
			[]float64{-1, 0}, []float64{1, 5},
			func(b *builder) { b.L1, b.Kink = []float64{0.5, 0}, []float64{0.7, 0} }, []float64{0.7, 0},
		},
		"off a saddle": {[]float64{0, 0}, []float64{5, -1}, func(b *builder) { b.Lower[1], b.Upper[1] = -2, 2 }, []float64{0, 2}},
	} {
		b := newBuilder(0)
		for j, q := range c.q {
			b.P.add(j, b.variable(q, -1, 1), 5)
		}
		c.build(b)
		_, sol := solveAndRefine(t, &b.Problem, c.exact)
		if name == "off a saddle" {
			sol.X[1], sol.BoundDual[1] = math.Abs(sol.X[1]), math.Abs(sol.BoundDual[1])
		}
		if !slices.EqualFunc(sol.X, c.want, func(x, y float64) bool { return math.Abs(x-y) < 1e-12 }) {
			t.Errorf("%s: got %v, want %v", name, sol.X, c.want)
		}
		if err := checkOptimal(withHessian(&b.Problem, c.exact), sol, 1e-12); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// TestRefineFindsTheMinimiserOfAFace hides negative curvature behind equality rows.
func TestRefineFindsTheMinimiserOfAFace(t *testing.T) {
	for seed := range *sample {
		b := newBuilder(seed)
		n, size := 3+b.IntN(20), b.decades(-9, 0)
		for j := range n {
			b.P.add(j, b.variable(size*b.NormFloat64(), -1e3, 1e3), 1)
		}
		b.blocks(3)
		convex := len(b.P.Value)
		for range 1 + b.IntN(n/2) {
			columns := b.some(n, 4)
			values, dual := b.normals(len(columns), 1), b.NormFloat64()
			b.row(columns, values, 0, 0)
			for u, i := range columns {
				b.Q[i] += dual * values[u]
				for v, j := range columns[u:] {
					b.P.add(min(i, j), max(i, j), 10*values[u]*values[u+v])
				}
			}
		}
		exact := slices.Clone(b.P.Value)
		for e := range exact {
			if e >= convex {
				exact[e] = -exact[e]
			} else if e < n {
				exact[e] = b.decades(-1, 0)
			}
		}
		_, sol := solveAndRefine(t, &b.Problem, exact)
		if err := checkOptimal(withHessian(&b.Problem, exact), sol, 1e-12); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestRefineDescendsAndStaysFeasible(t *testing.T) {
	for _, family := range families {
		stuck, count := 0, max(1, *sample/family.cost)
		for seed := range count {
			b := newBuilder(seed)
			family.build(b)
			convex := len(b.P.Value)
			boxed := slices.DeleteFunc(run(0, len(b.Q)), func(j int) bool { return b.Upper[j]-b.Lower[j] == inf })
			for range min(len(boxed), 4) {
				columns := b.some(len(boxed), 3)
				for e, k := range columns {
					columns[e] = boxed[k]
				}
				b.block(columns, 1, 1, 2)
			}
			p, back := b.posed(seed)
			flipped := func(values []float64) []float64 {
				values = slices.Clone(values)
				for e := convex; e < len(values); e++ {
					values[e] = -values[e]
				}
				return values
			}
			exact := flipped(p.P.Value)
			before, sol := solveAndRefine(t, p, exact)
			was, is := objective(withHessian(p, exact), before), objective(withHessian(p, exact), sol.X)
			if !(is.value <= was.value+1e-15*was.size) {
				t.Errorf("%s, seed %d: the objective rose from %v to %v", family.name, seed, was, is)
			}
			if err := checkFeasible(&b.Problem, back(sol).X, 1e-11); err != nil {
				t.Errorf("%s, seed %d: %v", family.name, seed, err)
			}
			if is.value >= was.value && checkOptimal(withHessian(&b.Problem, flipped(b.P.Value)), back(sol), 1e-9) != nil {
				stuck++
			}
		}
		if stuck > 1+count/4 {
			t.Errorf("%s: %d of %d points were neither improved nor optimal", family.name, stuck, count)
		}
	}
}
