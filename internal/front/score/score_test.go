package score

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestMetricsOfSitesAddUp(t *testing.T) {
	// Each site has its training counts by class and prediction, and then no validation rows.
	card, err := NewCard([]string{"well", "ill"}, []string{"a", "b"}, [][]float64{{50, 10, 0, 0, 0, 0, 0, 0}, {20, 0, 15, 5, 0, 0, 0, 0}})
	if err != nil {
		t.Fatal(err)
	}
	got := card.Metrics()
	for key, want := range map[string]float64{"accuracy": 0.75, "baseline": 0.8, "recall_ill": 0.25, "balanced_accuracy": (0.875 + 0.25) / 2} {
		if got["training_"+key] != want || !math.IsNaN(got["validation_"+key]) {
			t.Errorf("%s: got %v", key, got)
		}
	}
	if site := card.SiteMetrics()[1]; site["training_accuracy"] != 25.0/40 {
		t.Errorf("the second site has %v", site)
	}
	if warnings := card.Warnings(false, ""); len(warnings) != 1 || !strings.Contains(warnings[0], "no better than the baseline") {
		t.Errorf("got %q", warnings)
	}
	if warnings := card.Warnings(true, ""); warnings != nil {
		t.Errorf("a balanced model beats its baseline, and got %q", warnings)
	}
}

func TestBinnedAUCIsNearTheExactOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, scale := range []float64{0.2, 1, 20} {
		tally, margins, wins := NewTally(2), [2][]float64{}, 0.0
		for i := range 600 {
			margin := scale * (random.NormFloat64() + float64(i%2) - 0.5)
			tally.AddClass(i%2, 0, margin)
			margins[i%2] = append(margins[i%2], margin)
		}
		slices.Sort(margins[0])
		for _, margin := range margins[1] {
			below, _ := slices.BinarySearch(margins[0], margin)
			wins += float64(below)
		}
		if want := wins / 300 / 300; math.Abs(tally.auc()-want) > 1e-3 {
			t.Errorf("at scale %v got %v, want %v", scale, tally.auc(), want)
		}
	}
}

func TestR2AndRMSE(t *testing.T) {
	tally := NewTally(0)
	for _, row := range [][2]float64{{1, 2}, {3, 3}, {5, 4}} {
		tally.AddNumber(row[0], row[1])
	}
	if tally.R2() != 0.75 || tally.RMSE() != math.Sqrt(2.0/3) {
		t.Errorf("got %v and %v", tally.R2(), tally.RMSE())
	}
}

func TestCompareNamesTheOddSiteAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	site := func(factor, shift float64) Moments {
		values := make([]float64, 40)
		for i := range values {
			values[i] = factor*(70+12*random.NormFloat64()) + shift
		}
		return Measure(values)
	}
	names := []string{"north", "south", "west"}
	for range 200 {
		if warnings := Compare(names, []Column{{"weight", []Moments{site(1, 0), site(1, 5), site(1, -3)}}}); warnings != nil {
			t.Fatalf("sites that differ a little got %q", warnings)
		}
		warnings := Compare(names, []Column{{"weight", []Moments{site(2.2, 0), site(1, 0), site(1, 0)}}})
		if len(warnings) != 1 || !strings.Contains(warnings[0], "at north, but") {
			t.Fatalf("pounds at north got %q", warnings)
		}
	}
}

func TestPoolKeepsATinySpread(t *testing.T) {
	got, want := Measure([]float64{1e9, 1e9 + 1}).Pool(Measure([]float64{1e9 + 2})), math.Sqrt(2.0/3)
	if got.Count != 3 || got.Mean != 1e9+1 || math.Abs(got.Spread-want) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}

func TestDrift(t *testing.T) {
	age, income, flag := Moments{Mean: 54, Spread: 9}, Moments{Mean: 4e4, Spread: 5e4}, Moments{Mean: 0.01, Spread: math.Sqrt(0.0099)}
	for name, test := range map[string]struct {
		now, trained Moments
		warns        bool
	}{
		"months":            {Moments{200, 648, 108}, age, true},
		"one row in months": {Moments{1, 612, 0}, age, true},
		"thousands":         {Moments{200, 40, 50}, income, true},
		"stretched about 0": {Moments{200, 0, 100}, Moments{Spread: 1}, true},
		"one old patient":   {Moments{1, 95, 0}, age, false},
		"one age group":     {Moments{200, 62, 1}, age, false},
		"a rare flag":       {Moments{1, 1, 0}, flag, false},
		"no value":          {Moments{}, age, false},
	} {
		if got := Drift("x", test.now, test.trained); (got != "") != test.warns {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
