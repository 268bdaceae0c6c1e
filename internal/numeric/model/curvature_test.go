package model_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

func TestConvexifyTurnsNegativeEigenvaluesRoundInTheGivenLengths(t *testing.T) {
	// With the second variable in tenths, this is [1 3; 3 1], whose eigenvalues are 4 and −2.
	saddle, length := []float64{1, 30, 100}, []float64{1, 0.1}
	convex := model.Convexify(nil, saddle, length)
	if !floats.EqualApprox(convex, []float64{3, 10, 300}, 1e-12) || model.Definite(saddle, length) || !model.Definite(convex, length) {
		t.Errorf("got %v", convex)
	}
	if again := model.Convexify(nil, convex, length); len(again) > 0 {
		t.Errorf("a convex matrix became %v", again)
	}
	overflowed := []float64{1, math.Inf(1), 1}
	if got := model.Convexify(nil, overflowed, length); len(got) > 0 || floats.Norm(overflowed, 1) != 0 {
		t.Errorf("got %v, and left %v", got, overflowed)
	}
}

func TestCarryMovesTheSlopeAlongTheHessianAndDoubtsItMore(t *testing.T) {
	m := model.Local{Slope: []float64{1, 2}, Hessian: []float64{4, 1, 9}, Error: make([]float64, 2)}
	if m.Carry([]float64{1, 1}, []float64{2, 0}); !slices.Equal(m.Slope, []float64{4, -6}) || m.Doubt([]float64{1, -2}) != 20 {
		t.Errorf("got %+v", m)
	}
}

func TestSoftestFollowsAValleyAmongTheFreeVariables(t *testing.T) {
	m := model.Local{Slope: make([]float64, 3), Hessian: []float64{1, -9.9, 0.05, 100, 0, 1}}
	if d := m.Softest(func(j int) bool { return j < 2 }); len(d) != 3 || math.Abs(d[0]/d[1]-10) > 1e-9 || d[2] != 0 {
		t.Errorf("got %v, want a multiple of (10, 1, 0)", d)
	}
	if d := m.Softest(func(int) bool { return false }); d != nil {
		t.Errorf("no variable is free, yet got %v", d)
	}
}
