package bundle_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/bundle"
	"github.com/parley-opt/parley/internal/local/sample/sampletest"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

func describe(b *bundle.Model) (m model.Local) {
	b.Describe(&m)
	return m
}

// roof returns the higher of two random planes that meet at the origin, and their slopes.
func roof(seed uint64, n int) (f func([]float64) float64, a, b []float64) {
	stream := random.New(seed, "roof")
	a, b = sampletest.Vector(stream, n, 1), sampletest.Vector(stream, n, 1)
	return func(x []float64) float64 { return 1 + max(floats.Dot(a, x), floats.Dot(b, x)) }, a, b
}

func TestOnAKinkTheSlopeIsOnePiecesAndNoMixture(t *testing.T) {
	for seed := range uint64(200) {
		n := 2 + int(seed%4)
		f, first, second := roof(seed, n)
		b := bundle.New(sampletest.Store(t, seed, f, make([]float64, n)...))
		sampletest.Must(t, b.Renew(&model.Advice{}))
		if m := describe(b); !m.Valid(n) || !floats.EqualApprox(m.Slope, first, 1e-5) && !floats.EqualApprox(m.Slope, second, 1e-5) {
			t.Errorf("seed %d: got %v, want %v or %v", seed, m.Slope, first, second)
		}
	}
}

func TestARejectedStepAddsThePieceThatExplainsIt(t *testing.T) {
	for seed := range uint64(50) {
		n := 2 + int(seed%4)
		f, first, second := roof(seed, n)
		across := floats.SubTo(make([]float64, n), first, second)
		centre := floats.ScaleTo(make([]float64, n), 0.03, across)
		store := sampletest.Store(t, seed, f, centre...)
		b := bundle.New(store)
		sampletest.Must(t, b.Renew(&model.Advice{}))
		trial := sampletest.Trial(t, store, store.Along(centre, across, -0.1)...)
		sampletest.Must(t, b.Learn(trial, false, &model.Advice{Misfit: 2, Weights: []float64{1}}))
		m := describe(b)
		miss := f(trial.X) - f(centre) - m.Change(floats.SubTo(across, trial.X, centre))
		if len(m.Cuts) != 2 || math.Abs(miss) > 1e-6 || !floats.EqualApprox(m.Slope, first, 1e-5) {
			t.Errorf("seed %d: %+v misses the trial by %g", seed, m, miss)
		}
		saved, restored := codec.Writer(nil), bundle.New(store)
		b.Code(saved)
		if restored.Code(codec.Reader(saved.Data())); fmt.Sprint(describe(restored)) != fmt.Sprint(m) {
			t.Errorf("seed %d: restored as %v, want %v", seed, describe(restored), m)
		}
	}
}

func TestARebuiltBundleHasNoFarPiece(t *testing.T) {
	store := sampletest.Store(t, 0, func(x []float64) float64 { return math.Abs(x[0]) }, 0.2)
	b := bundle.New(store)
	sampletest.Must(t, b.Renew(&model.Advice{}))
	sampletest.Must(t, b.Learn(sampletest.Trial(t, store, -0.3), false, &model.Advice{Misfit: 2}))
	before := len(describe(b).Cuts)
	sampletest.Must(t, b.Rebuild(&model.Advice{}))
	if cuts := describe(b).Cuts; before != 2 || slices.ContainsFunc(cuts, func(cut model.Surface) bool { return cut.Normal[0] < 0 }) {
		t.Errorf("%d cuts became %+v", before, cuts)
	}
}
