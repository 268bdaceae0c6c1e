package dataset

import (
	"reflect"
	"testing"

	"github.com/parley-opt/parley/scenarios"
)

func TestDealGivesEachRowToOneAgentOnce(t *testing.T) {
	table := Generate()
	for train, want := range map[Portion]int{{}: 1000, {Rows: 75}: 75, {Share: 0.5}: 686, {Share: 1}: 1372} {
		hands, err := table.Deal(10, train, 1)
		if err != nil {
			t.Fatal(err)
		}
		training, dealt, distinct := 0, 0, map[float64]bool{}
		for _, hand := range hands {
			if n := len(hand.Training); n < want/10 || n > want/10+1 {
				t.Errorf("%v: an agent has %d of %d training rows", train, n, want)
			}
			training += len(hand.Training)
			for _, rows := range [][]scenarios.Row{hand.Training, hand.Validation} {
				for _, row := range rows {
					dealt++
					distinct[row.Features[0]] = true
				}
			}
		}
		if training != want || dealt != len(table.Rows) || len(distinct) != dealt {
			t.Errorf("%v: %d rows train, of %d dealt and %d distinct", train, training, dealt, len(distinct))
		}
	}
}

func TestDealFollowsTheSeed(t *testing.T) {
	deal := func(seed uint64) []*scenarios.Data {
		hands, err := Generate().Deal(3, Portion{}, seed)
		if err != nil {
			t.Fatal(err)
		}
		return hands
	}
	if first := deal(1); !reflect.DeepEqual(first, deal(1)) || reflect.DeepEqual(first, deal(2)) {
		t.Error("the split must depend on the seed, and on nothing else")
	}
}

func TestImpossiblePortionsAreRefused(t *testing.T) {
	for _, train := range []Portion{{Rows: 1373}, {Rows: 9}} {
		if _, err := Generate().Deal(10, train, 0); err == nil {
			t.Errorf("%v was dealt", train)
		}
	}
	for _, text := range []string{"", "0", "-5", "0.8", "0%", "101%", "NaN%"} {
		if _, err := ParsePortion(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
