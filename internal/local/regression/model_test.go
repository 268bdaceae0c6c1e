package regression_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/local/regression"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/local/sample/sampletest"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

func renewed(t testing.TB, r *regression.Model) (m model.Local) {
	sampletest.Must(t, r.Renew(&model.Advice{}))
	r.Describe(&m)
	return m
}

// fitted returns the model of f at the origin, from so many random samples near it.
// They come in one at a time, as in a run.
func fitted(t testing.TB, seed uint64, f func([]float64) float64, n, samples int) (model.Local, *sample.Store) {
	store := sampletest.Store(t, seed, f, make([]float64, n)...)
	r := regression.New(store, false)
	for range samples {
		if sampletest.Trial(t, store, sampletest.Vector(store.Random, n, 0.2)...); store.Len() > n+2 {
			renewed(t, r)
		}
	}
	return renewed(t, r), store
}

func full(n int) int { return model.Triangle(n+1) + 2*n }

func TestAQuadraticOfAnySizeIsFittedExactly(t *testing.T) {
	for seed := range uint64(40) {
		n, size := 1+int(seed%8), math.Pow(1e50, float64(seed%5)-2)
		q := sampletest.Quadratic(random.New(seed, "quadratic"), n)
		m, _ := fitted(t, seed, func(x []float64) float64 { return size * (3 + q.Change(x)) }, n, 2*full(n))
		floats.Scale(1/size, m.Slope)
		floats.Scale(1/size, m.Hessian)
		if !m.Valid(n) || !floats.EqualApprox(m.Slope, q.Slope, 1e-6) || !floats.EqualApprox(m.Hessian, q.Hessian, 1e-5) {
			t.Errorf("seed %d: got %v and %v, want %v and %v", seed, m.Slope, m.Hessian, q.Slope, q.Hessian)
		}
	}
}

// leastFrobenius solves Powell's equations for the interpolant, in a store whose centre is 0 at the origin.
func leastFrobenius(t *testing.T, store *sample.Store) (slope, hessian []float64) {
	n, k := store.Size(), store.Len()
	system, right := mat.NewSymDense(k+1+n, nil), mat.NewVecDense(k+1+n, nil)
	for i := range k {
		s := store.At(i)
		for j := range k {
			system.SetSym(i, j, math.Pow(floats.Dot(s.X, store.At(j).X), 2)/2)
		}
		for j, entry := range append([]float64{1}, s.X...) {
			system.SetSym(i, k+j, entry)
		}
		right.SetVec(i, s.Value)
	}
	var solution mat.VecDense
	sampletest.Must(t, solution.SolveVec(system, right))
	for a := range n {
		for b := a; b < n; b++ {
			var sum float64
			for i := range k {
				sum += solution.AtVec(i) * store.At(i).X[a] * store.At(i).X[b]
			}
			hessian = append(hessian, sum)
		}
	}
	return solution.RawVector().Data[k+1:], hessian
}

func TestFewSamplesGiveTheModelOfLeastFrobeniusNorm(t *testing.T) {
	for seed := range uint64(30) {
		n := 4 + int(seed%4)
		m, store := fitted(t, seed, sampletest.Quadratic(random.New(seed, "quadratic"), n).Change, n, n+2)
		slope, hessian := leastFrobenius(t, store)
		// The prior's cubic term is 1e-3 until there are samples enough to compare priors.
		if off := floats.Distance(m.Hessian, hessian, 2) / floats.Norm(hessian, 2); off > 0.02 || !floats.EqualApprox(m.Slope, slope, 0.01) {
			t.Errorf("seed %d: the Hessian is off by %.2g", seed, off)
		}
	}
}

// quantile returns the number that a part of v does not exceed.
func quantile(v []float64, part float64) float64 {
	return slices.Sorted(slices.Values(v))[int(part*float64(len(v)-1))]
}

func TestNoiseShowsInTheSlopesError(t *testing.T) {
	const n, noise = 3, 1e-3
	var deviations []float64
	for seed := range uint64(100) {
		stream := random.New(seed, "noise")
		q := sampletest.Quadratic(stream, n)
		m, _ := fitted(t, seed, func(x []float64) float64 { return q.Change(x) + noise*math.Sqrt(3)*stream.Between(-1, 1) }, n, full(n)-1)
		for j, slope := range m.Slope {
			deviations = append(deviations, math.Abs(slope-q.Slope[j])/m.Error[j])
		}
	}
	if typical, most := quantile(deviations, 0.5), quantile(deviations, 0.9); typical < 0.3 || most > 3 {
		t.Errorf("a slope typically misses by %.2g deviations, and one in ten by %.2g", typical, most)
	}
}

func TestTheFirstModelCostsOneSampleForEachFreeVariable(t *testing.T) {
	store := sampletest.Store(t, 0, func(x []float64) float64 { return 1 + x[0] + x[1] - x[2] }, 0, 0, 0)
	store.Lower[1], store.Upper[1], store.Upper[2] = 0, 0, 0
	if m := renewed(t, regression.New(store, true)); store.Spent != 3 || !floats.EqualApprox(m.Slope, []float64{1, 0, -1}, 1e-6) {
		t.Errorf("got %v for %d evaluations", m.Slope, store.Spent)
	}
}

// BenchmarkStep times what an agent does for one accepted step, with its store full.
func BenchmarkStep(b *testing.B) {
	for _, n := range []int{10, 30} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			store := sampletest.Store(b, 0, func(x []float64) float64 { return math.Cosh(floats.Norm(x, 2)) + x[0] }, make([]float64, n)...)
			r, steps := regression.New(store, true), 0
			m := renewed(b, r)
			step := func() {
				// Every fifth step surprises, so that other priors are tried. The radius stays.
				steps++
				trial := sampletest.Trial(b, store, sampletest.Vector(store.Random, n, 0.15/math.Sqrt(float64(n)))...)
				if steps%5 == 0 {
					r.Reopen(slices.Repeat([]float64{0.15}, n))
				}
				sampletest.Must(b, r.Learn(trial, true, &model.Advice{Misfit: 0.5}))
				store.Centre = *trial
				sampletest.Must(b, r.Renew(&model.Advice{}))
				r.Describe(&m)
			}
			for range 30 * n {
				sampletest.Trial(b, store, sampletest.Vector(store.Random, n, 0.3/math.Sqrt(float64(n)))...)
			}
			for b.Loop() {
				step()
			}
		})
	}
}
