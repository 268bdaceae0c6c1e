// Package sampletest sets up stores for the tests of the packages that read them.
package sampletest

import (
	"math"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

type oracle func(x []float64) float64

func (f oracle) Evaluate(points [][]float64, values []float64) error {
	for k, x := range points {
		values[k] = f(x)
	}
	return nil
}

// Store returns a store of f with no bounds and units of 1, whose centre has a real value.
func Store(t testing.TB, seed uint64, f func(x []float64) float64, centre ...float64) *sample.Store {
	t.Helper()
	all := func(value float64) []float64 { return slices.Repeat([]float64{value}, len(centre)) }
	store := sample.NewStore(sample.Box{Lower: all(math.Inf(-1)), Upper: all(math.Inf(1)), Unit: all(1)}, oracle(f), random.New(seed, "store"))
	Move(t, store, centre...)
	return store
}

// Move makes x the centre, with a real value.
func Move(t testing.TB, store *sample.Store, x ...float64) {
	t.Helper()
	store.Centre.Guess(x, 0, 0)
	Must(t, store.Settle(&store.Centre, 0))
}

// Trial returns the station at x, with a real value.
func Trial(t testing.TB, store *sample.Store, x ...float64) *sample.Station {
	t.Helper()
	trial := &sample.Station{X: x}
	Must(t, store.Settle(trial, 0))
	return trial
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Vector returns n numbers between −size and size.
func Vector(stream *random.Stream, n int, size float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = stream.Between(-size, size)
	}
	return v
}

// Quadratic returns a random quadratic of n variables that is 0 at the origin. Its Change is its value.
func Quadratic(stream *random.Stream, n int) *model.Local {
	return &model.Local{Slope: Vector(stream, n, 1), Hessian: Vector(stream, model.Triangle(n), 1)}
}
