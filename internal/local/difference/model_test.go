package difference_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/difference"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/local/sample/sampletest"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

func describe(d *difference.Model) (m model.Local) {
	d.Describe(&m)
	return m
}

func TestANarrowQuadraticIsMeasuredWithinItsBoundsAndAroundFailures(t *testing.T) {
	for seed := range uint64(60) {
		n, bounded, failing := 1+int(seed%5), seed%3 == 1, seed%3 == 2
		q := sampletest.Quadratic(random.New(seed, "quadratic"), n)
		store := sampletest.Store(t, seed, func(x []float64) float64 {
			if x[0] > 0 && bounded {
				t.Errorf("seed %d: %v is out of bounds", seed, x)
			} else if x[0] > 0 && failing {
				return math.NaN()
			}
			return q.Change(x)
		}, make([]float64, n)...)
		if bounded {
			store.Upper[0] = 0
		}
		d := difference.New(store)
		sampletest.Must(t, d.Renew(&model.Advice{}))
		if m := describe(d); !m.Valid(n) || !floats.EqualApprox(m.Slope, q.Slope, 1e-8) || !floats.EqualApprox(m.Hessian, q.Hessian, 1e-4) {
			t.Errorf("seed %d: got %+v, want %+v", seed, m, q)
		}
	}
}

func TestSecantsFindAWideQuadraticsHessianForOneBatchEach(t *testing.T) {
	const n = 8
	for seed := range uint64(10) {
		stream := random.New(seed, "quadratic")
		q := sampletest.Quadratic(stream, n)
		store := sampletest.Store(t, seed, q.Change, make([]float64, n)...)
		d := difference.New(store)
		sampletest.Must(t, d.Renew(&model.Advice{}))
		for range 2 * n {
			spent := store.Spent
			sampletest.Move(t, store, sampletest.Vector(stream, n, 1)...)
			if sampletest.Must(t, d.Sharpen()); store.Spent-spent != n+1 {
				t.Fatalf("a step cost %d evaluations", store.Spent-spent)
			}
		}
		if m := describe(d); !floats.EqualApprox(m.Hessian, q.Hessian, 1e-3) {
			t.Errorf("seed %d: the Hessian is off by %g", seed, floats.Distance(m.Hessian, q.Hessian, 2))
		}
	}
}

func TestTheSlopesErrorBoundHolds(t *testing.T) {
	for seed := range uint64(50) {
		stream := random.New(seed, "places")
		store := sampletest.Store(t, seed, func(x []float64) float64 { return math.Exp(x[0]) + math.Cosh(x[0]-x[1]) }, sampletest.Vector(stream, 2, 1)...)
		d := difference.New(store)
		sampletest.Must(t, d.Renew(&model.Advice{}))
		x := store.Along(store.Centre.X, sampletest.Vector(stream, 2, 1), 0.1)
		sampletest.Move(t, store, x...)
		sampletest.Must(t, d.Sharpen())
		m := describe(d)
		for j, want := range []float64{math.Exp(x[0]) + math.Sinh(x[0]-x[1]), math.Sinh(x[1] - x[0])} {
			if math.Abs(m.Slope[j]-want) > m.Error[j] || m.Error[j] > 1e-5 {
				t.Errorf("seed %d: a slope is off by %g, with a bound of %g", seed, m.Slope[j]-want, m.Error[j])
			}
		}
	}
}

func TestTheRadiusFollowsTheBlame(t *testing.T) {
	for misfit, want := range map[float64]int{0.01: 1, 0.5: 0, 2: -1} {
		store := sampletest.Store(t, 0, func(x []float64) float64 { return math.Exp(-x[0]) }, 0)
		d := difference.New(store)
		sampletest.Must(t, d.Renew(&model.Advice{}))
		before := describe(d).Radius
		sampletest.Must(t, d.Learn(sampletest.Trial(t, store, before...), misfit < 1, &model.Advice{Misfit: misfit}))
		if after := describe(d).Radius; slices.Compare(after, before) != want {
			t.Errorf("a misfit of %v took the radius from %v to %v", misfit, before, after)
		}
	}
}

func TestABlockThatFailsAllAroundHasNoModel(t *testing.T) {
	store := sampletest.Store(t, 0, func(x []float64) float64 { return math.Sqrt(-x[0] * x[0]) }, 0)
	if err := difference.New(store).Renew(&model.Advice{}); !errors.Is(err, sample.ErrUndefined) {
		t.Errorf("got %v", err)
	}
}
