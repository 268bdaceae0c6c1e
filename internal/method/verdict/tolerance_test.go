package verdict_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/parley-opt/parley/internal/method/verdict"
)

func TestTheClaimFollowsTheObjectivesSize(t *testing.T) {
	for name, c := range map[string]struct {
		objective, fall, stride float64
		rough                   bool
		want                    float64
	}{
		"smooth":              {-3, 10, 10, false, 3e-12},
		"rough":               {3, 10, 10, true, 3e-9},
		"a large constant":    {1e9, 10, 10, false, 1e-11},
		"a long way in":       {1e3, 1e4, 0.5, false, 5e-12},
		"a minimum of 0":      {0, 10, 10, false, 1e-11},
		"a vast fall to 0":    {0, 1e18, 1e18, false, 5e-8},
		"a start at the best": {3, 0, math.Inf(1), false, 3 * 0x1p-52},
	} {
		if got := (verdict.Tolerance{Tol: 1e-6, Fall: c.fall, Stride: c.stride}).Claim(c.objective, c.rough); !(math.Abs(got-c.want) <= 1e-9*c.want) {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}

func TestAClaimIsASmallPartOfTheFallAndItsSignalLiesAbove(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	size := func() float64 { return math.Pow(10, 200*random.Float64()-100) }
	for range 2000 {
		tolerance, rough, noise := verdict.Tolerance{Tol: 1e-6, Fall: size(), Stride: size()}, random.IntN(2) == 0, size()
		claim := tolerance.Claim(min(size(), 1e12*tolerance.Fall), rough)
		if signal := verdict.Signal(claim, noise, rough); !(0 < claim && claim < 2e-9*tolerance.Fall && signal > claim && signal > verdict.Margin(noise)) {
			t.Fatalf("%+v claims %g, with a signal of %g under noise of %g", tolerance, claim, signal, noise)
		}
	}
}
