package sample_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/local/sample/sampletest"
)

func TestAPointIsPaidForOnceUntilItIsTheOldest(t *testing.T) {
	calls := 0
	store := sampletest.Store(t, 0, func(x []float64) float64 { calls++; return 2 * x[0] }, 0)
	pay := func(places ...float64) int {
		before := calls
		for _, x := range places {
			if value, err := store.Value([]float64{x}); value != 2*x || err != nil {
				t.Fatalf("at %v: got %v, %v", x, value, err)
			}
		}
		return calls - before
	}
	store.Reserve(3)
	pay(1, 2, 3, 4)
	store.Reserve(4)
	if paid := []int{pay(0, 2, 3, 4), pay(5, 6), pay(3, 4, 5, 6), pay(2)}; !slices.Equal(paid, []int{0, 2, 0, 1}) {
		t.Errorf("paid %v", paid)
	}
	saved := codec.Writer(nil)
	store.Code(saved)
	store = sampletest.Store(t, 0, func(x []float64) float64 { calls++; return 2 * x[0] }, 9)
	if store.Code(codec.Reader(saved.Data())); pay(0, 2, 4, 5, 6) != 0 || pay(3) != 1 {
		t.Error("the restored store has other samples")
	}
}

func TestAFailedPointIsTriedAgainRightBeside(t *testing.T) {
	store := sampletest.Store(t, 0, func(x []float64) float64 { return (x[0] - 1) / (x[0] - 1) * math.Sqrt(x[0]) }, 4)
	chance := sample.Station{X: []float64{1}}
	if err := store.Settle(&chance, sample.Retries); err != nil || !chance.Evaluated() || chance.Real() || math.Abs(chance.Value-1) > 1e-9 {
		t.Errorf("got %+v, %v", chance, err)
	}
	if err := store.Settle(&sample.Station{X: []float64{-1}}, sample.Retries); !errors.Is(err, sample.ErrUndefined) || !store.Failed {
		t.Errorf("got %v", err)
	}
}

func TestTheValuesDigitsGiveTheirNoise(t *testing.T) {
	for name, c := range map[string]struct {
		round func(float64) float64
		grain float64
	}{
		"six digits":       {func(v float64) float64 { return math.Round(v*1e5) / 1e5 }, 1e-5},
		"single precision": {func(v float64) float64 { return float64(float32(v)) }, 0x1p-23},
		"cancellation":     {func(v float64) float64 { return v + 0x1p30 - 0x1p30 }, 0x1p-22},
		"exact":            {func(v float64) float64 { return v }, 0x1p-52},
	} {
		store := sampletest.Store(t, 0, func(x []float64) float64 { return c.round(math.Exp(x[0])) }, 0.3)
		for range 10 {
			sampletest.Trial(t, store, store.Random.Between(0.1, 0.6))
		}
		if got := store.Noise.Level(1.5) * math.Sqrt(12); got < c.grain*0.99 || got > c.grain*2.01 {
			t.Errorf("%s: got a grain of %g, want %g", name, got, c.grain)
		}
	}
}

func TestAScatterFallsWithTheValueButNeverGrows(t *testing.T) {
	var noise sample.Noise
	noise.SetScatter(0.5, -8)
	if got := []float64{noise.Level(2), noise.Level(8), noise.Level(80), noise.Known(8)}; !slices.Equal(got, []float64{0.125, 0.5, 0.5, 0}) {
		t.Errorf("got %v", got)
	}
}

func TestOnlyARiseThatNoForceCouldPayForIsBeyondAnEdge(t *testing.T) {
	store := sampletest.Store(t, 0, func([]float64) float64 { return 0 }, 0)
	beyond := func(value float64) bool { return store.Beyond(sample.Sample{X: []float64{0.1}, Value: value}) }
	if beyond(1e9) || !beyond(math.NaN()) {
		t.Error("before any force is known, only a failure is beyond an edge")
	}
	store.Ceiling.Set([]float64{2}, []float64{20})
	const work = 2*0.1 + 20*0.1*0.1/2
	if beyond(-1e9) || beyond(0.99*sample.Steep*work) || !beyond(1.01*sample.Steep*work) {
		t.Errorf("the work is %v, want %v", store.Work([]float64{0}, []float64{0.1}), work)
	}
}

func TestAnOffsetKeepsWithinTheBounds(t *testing.T) {
	box := sample.Box{Lower: []float64{0}, Upper: []float64{4}, Unit: []float64{1}}
	for by, want := range map[float64]float64{0.5: 1.5, -0.5: 0.5, -2: 3, -9: 4} {
		if got := box.Offset(0, 1, by); got != want {
			t.Errorf("by %v: got %v, want %v", by, got, want)
		}
	}
}
