package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type pattern struct{ row, column []int }

func (p *pattern) add(i, j int) { p.row, p.column = append(p.row, i), append(p.column, j) }

// TestAgainstDense factorises each pattern twice, with different values and rows left out.
func TestAgainstDense(t *testing.T) {
	for seed := range 300 {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		n := 1 + random.IntN(40)
		if seed%30 == 0 {
			n = 150 // large enough for a row to count as dense
		}
		var p pattern
		for range random.IntN(4 * n) {
			p.add(random.IntN(n), random.IntN(n))
		}
		for j := range n * (1 - seed%2) {
			p.add(n/2, j)
		}
		f := analyse(n, p.row, p.column, nil)
		for range 2 {
			value, diagonal, dense := randomQuasiDefinite(random, n, p)
			x, negative := make([]float64, n), 0
			b := mat.NewVecDense(n, nil)
			for i, d := range diagonal {
				if x[i] = random.NormFloat64(); !math.IsInf(d, 0) {
					b.SetVec(i, x[i])
				}
				if dense.At(i, i) < 0 {
					negative++
				}
			}
			var want mat.VecDense
			if err := want.SolveVec(dense, b); err != nil {
				t.Fatal(err)
			}
			if got, ok := f.Factor(value, diagonal, false); !ok || got != negative {
				t.Fatalf("seed %d: Factor gave %d, %v, want %d negative pivots", seed, got, ok, negative)
			}
			if f.Solve(x); !floats.EqualApprox(x, want.RawVector().Data, 1e-11) {
				t.Fatalf("seed %d: got %v, want %v", seed, x, want.RawVector().Data)
			}
		}
	}
}

// randomQuasiDefinite fills a pattern. In dense, the identity stands in for the rows left out.
func randomQuasiDefinite(random *rand.Rand, n int, p pattern) (value, diagonal []float64, dense *mat.SymDense) {
	diagonal, dense = make([]float64, n), mat.NewSymDense(n, nil)
	for i := range diagonal {
		diagonal[i] = []float64{0.1, 0.1, -0.1, -0.1, math.Inf(1), math.Inf(-1)}[random.IntN(6)]
	}
	for e, i := range p.row {
		j, v := p.column[e], random.NormFloat64()
		value = append(value, v)
		if math.IsInf(diagonal[i], 0) || math.IsInf(diagonal[j], 0) {
			continue
		}
		dense.SetSym(i, j, dense.At(i, j)+v)
		if diagonal[i]*diagonal[j] > 0 {
			diagonal[i] += math.Copysign(v, diagonal[i])
			diagonal[j] += math.Copysign(v, diagonal[j])
		}
	}
	for i, d := range diagonal {
		if math.IsInf(d, 0) {
			d = 1
		}
		dense.SetSym(i, i, dense.At(i, i)+d)
	}
	return value, diagonal, dense
}

// TestTinyDiagonal solves [εI A; A −εI], which plain floats could not without pivoting.
func TestTinyDiagonal(t *testing.T) {
	const tiny = 1e-10
	// Row 3 repeats row 2, so only their diagonal entries tell them apart.
	f := analyse(4, []int{2, 2, 3, 3}, []int{0, 1, 0, 1}, nil)
	if negative, ok := f.Factor([]float64{0.3, 0.7, 0.3, 0.7}, []float64{tiny, tiny, -tiny, -tiny}, false); !ok || negative != 2 {
		t.Fatalf("Factor gave %d, %v", negative, ok)
	}
	x := []float64{0, 0, -tiny, tiny}
	if f.Solve(x); !floats.EqualApprox(x, []float64{0, 0, 1, -1}, 1e-10) {
		t.Errorf("got %v", x)
	}
}

// TestHeavyFill solves [δI 11ᵀ; 11ᵀ −δI], whose factor is full. Plain floats serve
// for a large δ, and for a small one they would lose every digit.
func TestHeavyFill(t *testing.T) {
	const half = 40
	var p pattern
	for e := range half * half {
		p.add(e/half, half+e%half)
	}
	f, ones := analyse(2*half, p.row, p.column, nil), slices.Repeat([]float64{1}, half*half)
	for delta, plain := range map[float64]bool{1: true, 1e-10: false} {
		diagonal := slices.Concat(slices.Repeat([]float64{delta}, half), slices.Repeat([]float64{-delta}, half))
		if _, ok := f.factor(ones, diagonal, true); !f.heavy || ok != plain {
			t.Errorf("δ = %g: heavy is %v, and plain floats gave %v", delta, f.heavy, ok)
		}
		if negative, ok := f.Factor(ones, diagonal, true); !ok || negative != half {
			t.Fatalf("δ = %g: Factor gave %d, %v", delta, negative, ok)
		}
		want := make([]float64, 2*half)
		want[0], want[1], want[half], want[half+1] = 1, -1, 2, -2
		x := floats.MulTo(make([]float64, 2*half), diagonal, want)
		if f.Solve(x); !floats.EqualApprox(x, want, 1e-9) {
			t.Errorf("δ = %g: got %v", delta, x)
		}
	}
}

func TestSingularMatrixIsReported(t *testing.T) {
	f := analyse(2, []int{0}, []int{1}, nil)
	if _, ok := f.Factor([]float64{2}, []float64{1, 4}, false); ok {
		t.Error("a singular matrix was factorised")
	}
	x := []float64{3, 7}
	if _, ok := f.Factor([]float64{2}, []float64{1, 5}, false); !ok {
		t.Fatal("the failure carried over")
	}
	if f.Solve(x); !floats.EqualApprox(x, []float64{1, 1}, 1e-15) {
		t.Errorf("got %v", x)
	}
}

func TestFill(t *testing.T) {
	const side, n = 100, 100 * 100
	var tree, arrowhead, grid pattern
	for i := 1; i < n; i++ {
		tree.add(i, (i-1)/3)
		arrowhead.add(0, i)
		if i%side > 0 {
			grid.add(i, i-1)
		}
		if i >= side {
			grid.add(i, i-side)
		}
	}
	for name, c := range map[string]struct {
		pattern
		limit int
	}{"tree": {tree, n - 1}, "arrowhead": {arrowhead, n - 1}, "grid": {grid, 22 * n}} {
		f := analyse(n, c.row, c.column, nil)
		if f.size() > c.limit {
			t.Errorf("%s: L has %d entries, want at most %d", name, f.size(), c.limit)
		}
		for k, i := range slices.Sorted(slices.Values(f.order)) {
			if int(i) != k {
				t.Fatalf("%s: the order is not a permutation", name)
			}
		}
	}
}
