package lattice

import (
	"math"
	"testing"
)

var (
	whole = Set{Integer: true}
	list  = Set{Values: []float64{1, 2, 8}}
)

func TestMembersAroundAValue(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		set  Set
		x    float64
		want [4]float64 // the nearest, the next below and above, and the gap
	}{
		{whole, -0.25, [...]float64{0, -1, 0, 0.75}},
		{whole, 3, [...]float64{3, 2, 4, 1}},
		{whole, 1 << 54, [...]float64{1 << 54, 1<<54 - 2, 1<<54 + 4, 4}},
		{list, 1, [...]float64{1, -inf, 2, 1}},
		{list, 5, [...]float64{2, 2, 8, 3}},
		{list, 9, [...]float64{8, 8, inf, 1}},
	} {
		got := [...]float64{c.set.Nearest(c.x), c.set.Next(c.x, -1), c.set.Next(c.x, 1), c.set.Gap(c.x)}
		if got != c.want || math.Signbit(got[0]) {
			t.Errorf("%+v around %v: got %v, want %v", c.set, c.x, got, c.want)
		}
	}
}

func TestAdmits(t *testing.T) {
	sets := []Set{{}, whole, list, {Values: []float64{2}}} // each within the one before
	for i, outer := range sets {
		for k, inner := range sets {
			if outer.Admits(inner) != (i <= k) {
				t.Errorf("%+v admits %+v: %v", outer, inner, i > k)
			}
		}
	}
}
