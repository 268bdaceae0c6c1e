package model

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// wide returns a diagonal plus some terms of rank one, in units of many sizes.
func wide(random *rand.Rand, diagonal func() float64, weights ...float64) (h, length []float64) {
	const n = WidestDense + 1
	h = make([]float64, Triangle(n))
	for j := range n {
		length = append(length, math.Pow(10, 6*random.Float64()))
		h[Diagonal(n, j)] = diagonal() / length[j] / length[j]
	}
	for _, weight := range weights {
		v := make([]float64, n)
		for j := range v {
			v[j] = random.NormFloat64() / math.Sqrt(n) / length[j]
		}
		for i := range n {
			floats.AddScaled(h[Diagonal(n, i):][:n-i], weight*v[i], v[i:])
		}
	}
	return h, length
}

func TestAWideHessianIsMadeConvex(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	many := make([]float64, 300)
	for k := range many {
		many[k] = 10 * random.NormFloat64()
	}
	for name, weights := range map[string][]float64{"none": nil, "few": {-50, 8, -3}, "many": many} {
		h, length := wide(rand.New(rand.NewPCG(3, 4)), random.NormFloat64, weights...)
		before := slices.Clone(h)
		if convex := Convexify(nil, h, length); len(convex) == 0 || !Definite(convex, length) || !slices.Equal(h, before) {
			t.Errorf("%s: the stand-in is not definite, or the Hessian has changed", name)
		}
	}
	h, length := wide(random, func() float64 { return 0 }, 1, 5)
	if len(Convexify(nil, h, length)) > 0 {
		t.Error("a singular, convex Hessian got a stand-in")
	}
}

func TestAWideModelsSoftestDirection(t *testing.T) {
	h, length := wide(rand.New(rand.NewPCG(5, 6)), func() float64 { return 1 }, 30)
	// Take all the curvature out of one direction.
	n, turn := len(length), make([]float64, len(length))
	Multiply(turn, h, length)
	bend := floats.Dot(turn, length)
	for i := range n {
		floats.AddScaled(h[Diagonal(n, i):][:n-i], -turn[i]/bend, turn[i:])
	}
	m := Local{Slope: make([]float64, n), Hessian: h}
	ratios := m.Softest(func(int) bool { return true })
	floats.Div(ratios, length)
	if low, high := floats.Min(ratios), floats.Max(ratios); !(high-low < 1e-6*math.Abs(high)) {
		t.Errorf("the direction is from %g to %g times the flat one", low, high)
	}
}
