package dataset

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestPlaceholdersAreFound(t *testing.T) {
	for _, test := range []struct {
		values []float64
		want   Placeholder
	}{
		{[]float64{0, -9, 1, 3, math.NaN(), -9}, Placeholder{-9, 2}},
		{[]float64{-1, -1, 20, 900, 50000}, Placeholder{-1, 2}},
		{[]float64{0, 0, 0, 210, 250, 300}, Placeholder{0, 3}},
		{[]float64{-4, 12, 25, 999.9, 999.9}, Placeholder{999.9, 2}},
		{values: []float64{0, 0, 1, 1}},
		{values: []float64{-1, -1, 1, 1}},
		{values: []float64{-1, -1, 0, 0, 0, 0, 1}},
		{values: []float64{0, 0, 0, 100, 5000, 20000}},
		{values: []float64{1, 2, 3, 777, 777}},
		{values: []float64{0, 1, 1, 2, 9}},
		{values: []float64{9, 9}},
		{},
	} {
		if got := FindPlaceholder(test.values); got != test.want {
			t.Errorf("%v: got %v, want %v", test.values, got, test.want)
		}
	}
}

func TestOrdinaryColumnsSeldomHavePlaceholders(t *testing.T) {
	random, alarms := rand.New(rand.NewPCG(1, 2)), 0
	for i := range 2000 {
		values, scale := make([]float64, 20+random.IntN(200)), math.Exp(4*random.Float64())
		for k := range values {
			values[k] = math.Round(scale * []float64{random.NormFloat64(), random.NormFloat64() + 3, random.ExpFloat64(), random.Float64()}[i%4])
		}
		alarms += min(FindPlaceholder(values).Rows, 1)
	}
	if alarms > 2 {
		t.Errorf("%d of 2,000 columns have one", alarms)
	}
}
