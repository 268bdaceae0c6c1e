package compose

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	ex "github.com/parley-opt/parley/internal/numeric/expression"
)

func TestFollowKeepsAnActiveConstraint(t *testing.T) {
	b, c := disc(1, 1e8, 0, 0)
	at, _ := b.solve(t, c)
	direction, curvature := c.Softest(at)
	near(t, "tangency and curvature", []float64{floats.Dot(direction, at.X), curvature / squaredNorm(direction)}, 1e-5, 0, math.Sqrt(5))
	for _, length := range []float64{1e-9, 1e-3, -0.5} {
		move := floats.ScaleTo(make([]float64, 2), length/floats.Norm(direction, 2), direction)
		x := c.Follow(at, move)
		if x == nil {
			t.Fatalf("no point at %g", length)
		}
		near(t, "norm", []float64{squaredNorm(x)}, 1e-7, 1)
		near(t, "distance", []float64{floats.Distance(x, at.X, 2) / math.Abs(length)}, 0.1, 1)
	}
}

func TestFollowKeepsAnActiveKink(t *testing.T) {
	b := newBench(0.5, 0)
	y := b.block(count(2), func(x []float64) float64 { return 10 * (x[1] - x[0]*x[0]) }, func(x []float64) float64 { return x[0] - 1 })
	c := b.minimise(b.total(b.Apply(ex.Abs, y[0]), b.Apply(ex.Square, y[1])))
	at, _ := b.solve(t, c)
	direction, _ := c.Softest(at)
	near(t, "the valley's slope", []float64{direction[1] / direction[0]}, 1e-5, 2)
	if x := c.Follow(at, []float64{0.3, 0}); x == nil || math.Abs(x[1]-x[0]*x[0]) > 1e-7 || x[0] < 1.03 {
		t.Errorf("followed to %v", x)
	}
}

func TestSoftestStaysOnTheFace(t *testing.T) {
	b := newBench(0, 0, 0, 0)
	b.Lower[0] = 0
	c := b.minimise(b.block(count(4), func(x []float64) float64 { return x[0] + 1e4*x[1]*x[1] + (x[2]+x[3])*(x[2]+x[3]) + 1e-3*x[3]*x[3] })[0])
	at, _ := b.solve(t, c)
	direction, _ := c.Softest(at)
	near(t, "direction", floats.ScaleTo(direction, 1/direction[2], direction), 1e-2, 0, 0, 1, -1)

	b = newBench(0, 0)
	b.require(1, b.Apply(ex.Exp, b.Input(0)), inf)
	b.Lower[1] = 0
	c = b.minimise(b.total(b.Input(0), b.Input(1)))
	at, _ = b.solve(t, c)
	if direction, _ := c.Softest(at); direction != nil {
		t.Errorf("a vertex has the direction %v", direction)
	}
}

// line fits a + (b + unit·c)·u + d·u², where only the sum of b and c shows, d is fixed at 0, and e does nothing.
func line(unit float64) (*bench, *Composer) {
	b := newBench(0, 0, 0, 0, 0)
	b.Lower[3], b.Upper[3] = 0, 0
	var residuals []func([]float64) float64
	for k, y := range []float64{1, 3, 2, 5, 4} {
		u := float64(k)
		residuals = append(residuals, func(x []float64) float64 { return x[0] + (x[1]+unit*x[2])*u + x[3]*u*u - y })
	}
	return b, b.minimise(b.total(b.each(ex.Square, b.block(count(5), residuals...))...))
}

func TestFitMatchesTheTextbook(t *testing.T) {
	for _, unit := range []float64{1e-3, 1, 1e3} {
		b, c := line(unit)
		fit := c.Fit(b.centre([]float64{1.4, 0.8, 0, 0, 0}, 1), 1e-6)
		near(t, "residuals", fit.Residuals, 1e-12, 0.4, -0.8, 1, -1.2, 0.6)
		near(t, "errors", errorsOf(fit), 1e-6, math.Sqrt(1.2*0.6), none, none, none, none)
		if !slices.Equal(fit.Undetermined, []int{1, 2, 4}) {
			t.Errorf("undetermined: %v", fit.Undetermined)
		}
	}
	b, c := disc(1, 1, 0, 0)
	if fit := c.Fit(b.centre(b.Start, 1), 1e-6); fit != nil {
		t.Errorf("a linear objective has the fit %v", fit)
	}
}

func TestFitCountsBoundsAndConstraints(t *testing.T) {
	b, _ := line(1)
	b.Upper[0] = 0
	b.require(0, b.Sum(0, []ex.Node{b.Input(1), b.Input(2)}, []float64{1, -1}), 0)
	c := b.minimise(b.Joint.Objective)
	at, _ := b.solve(t, c)
	half := math.Sqrt((55-38.0*38/30)/4/30) / 2 // of the error of a slope through the origin
	fit := c.Fit(at, 1e-6)
	near(t, "errors", errorsOf(fit), 1e-6, none, half, half, none, none)
	if !slices.Equal(fit.Held, []int{0, 3}) {
		t.Errorf("held: %v", fit.Held)
	}
}

// none stands for NaN, which compares with nothing.
const none = -1

func errorsOf(fit *Fit) []float64 {
	errors := slices.Clone(fit.Errors)
	for j, e := range errors {
		if math.IsNaN(e) {
			errors[j] = none
		}
	}
	return errors
}
