package surrogate

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

// counted is an oracle for a function.
type counted struct {
	f     func(x []float64) float64
	calls int
}

func (c *counted) Evaluate(points [][]float64, values []float64) error {
	for k, x := range points {
		values[k] = c.f(x)
	}
	c.calls += len(points)
	return nil
}

func unbounded(n int) Box {
	return Box{Lower: slices.Repeat([]float64{math.Inf(-1)}, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n), Unit: slices.Repeat([]float64{1}, n)}
}

func begun(t *testing.T, f func([]float64) float64, x ...float64) (*Surrogate, *counted) {
	t.Helper()
	oracle := &counted{f: f}
	s := New(unbounded(len(x)), oracle, random.New(1, t.Name()))
	if err := s.Begin(x, f(x)); err != nil {
		t.Fatal(err)
	}
	return s, oracle
}

func described(s *Surrogate) *model.Local {
	var m model.Local
	s.Describe(&m)
	return &m
}

func draw(stream *random.Stream, n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = stream.Between(-1, 1)
	}
	return v
}

func TestTheFirstModelOfAQuadraticIsExact(t *testing.T) {
	stream := random.New(2, "")
	for k := range 60 {
		n, scale := 1+k%narrowBlock, math.Pow(10, stream.Between(-9, 9))
		slope, hessian, x := scaled(draw(stream, n), scale), scaled(draw(stream, model.Triangle(n)), scale), draw(stream, n)
		s, _ := begun(t, func(x []float64) float64 { return floats.Dot(slope, x) + model.Energy(hessian, x) }, x...)
		m, want := described(s), make([]float64, n)
		model.Multiply(want, hessian, x)
		floats.Add(want, slope)
		if floats.Distance(m.Slope, want, 2) > 1e-9*scale || floats.Distance(m.Hessian, hessian, 2) > 1e-5*scale || m.Nonsmooth || m.Noise > 0 {
			t.Errorf("got %+v; want the slope %v and the Hessian %v", m, want, hessian)
		}
	}
}

func TestOnlyAStepThatMattersIsEvaluated(t *testing.T) {
	s, oracle := begun(t, func(x []float64) float64 { return math.Exp(x[0]) }, 1)
	for _, c := range []struct {
		to, share float64
		calls     int
	}{{1.0001, 1, 0}, {1.0001, 1e-12, 1}, {1.3, 1e9, 1}} {
		before := oracle.calls
		change, doubt, err := s.Try([]float64{c.to}, c.share)
		if miss := math.Abs(change - (math.Exp(c.to) - math.E)); err != nil || miss > doubt || oracle.calls-before != c.calls {
			t.Errorf("%+v: off by %g with a doubt of %g, after %d calls: %v", c, miss, doubt, oracle.calls-before, err)
		}
	}
}

func TestAnUpdateAgreesWithItsSecant(t *testing.T) {
	const n = 5
	stream := random.New(3, "")
	s, _ := begun(t, func(x []float64) float64 { return floats.Dot(x, x) }, draw(stream, n)...)
	for k := range 200 {
		pair := secant{draw(stream, n), draw(stream, n)}
		s.bent = k%2 == 0
		s.hessian = draw(stream, model.Triangle(n))
		s.convexify()
		s.update(pair, 0)
		if miss := floats.Norm(s.surprise(s.hessian, pair), 2); !(miss < 1e-9*floats.Norm(s.hessian, 2)) {
			t.Errorf("update %d misses its secant by %g", k, miss)
		}
	}
}

func TestTheMetricIsConvexAndAboveTheHessian(t *testing.T) {
	const n = 4
	least := func(triangle []float64) float64 {
		matrix := mat.NewSymDense(n, nil)
		for i := range n {
			for j := i; j < n; j++ {
				matrix.SetSym(i, j, triangle[diagonal(n, i)+j-i])
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(matrix, false)
		return eigen.Values(nil)[0]
	}
	stream := random.New(4, "")
	s, _ := begun(t, floats.Sum, draw(stream, n)...)
	for range 200 {
		s.hessian = draw(stream, model.Triangle(n))
		s.convexify()
		if rise := floats.SubTo(make([]float64, len(s.hessian)), s.metric(), s.hessian); least(s.metric()) < -1e-12 || least(rise) < -1e-12 {
			t.Errorf("%v stands for %v", s.metric(), s.hessian)
		}
	}
}

func TestAnAuditTellsWhatKindOfFunctionItIs(t *testing.T) {
	noise := random.New(5, "")
	for name, c := range map[string]struct {
		f           func(u float64) float64
		kink, noisy bool
	}{
		"smooth":           {f: math.Cosh},
		"sharp but smooth": {f: func(u float64) float64 { return math.Hypot(u, 1e-3) }},
		"kink":             {f: math.Abs, kink: true},
		"noise":            {f: func(u float64) float64 { return math.Cosh(u) + 1e-6*noise.Between(-1, 1) }, noisy: true},
		"single precision": {f: func(u float64) float64 { return float64(float32(math.Cosh(u))) }, noisy: true},
	} {
		s, _ := begun(t, func(x []float64) float64 { return c.f(x[0]-1) + x[1]*0 }, 1, 2)
		if err := s.Audit(); err != nil {
			t.Fatal(err)
		}
		if m := described(s); m.Nonsmooth != c.kink || (m.Noise > 0) != c.noisy {
			t.Errorf("%s: taken for nonsmooth: %v, with a noise of %g", name, m.Nonsmooth, m.Noise)
		}
	}
}

func TestAWallIsLocatedAndLiesInsideTheDomain(t *testing.T) {
	s, _ := begun(t, func(x []float64) float64 { return x[0] + 0*math.Sqrt(1-x[0]-2*x[1]) }, 0.33, 0.33)
	if err := s.locateWalls(0.1); err != nil || len(s.walls.planes) != 1 {
		t.Fatalf("got %v: %v", s.walls.planes, err)
	}
	wall := s.walls.planes[0]
	room := 1 - s.walls.origin[0] - 2*s.walls.origin[1]
	if got := scaled(wall.Normal, room/wall.Gap); !floats.EqualApprox(got, []float64{1, 2}, 1e-3) || got[0] < 1 || got[1] < 2 {
		t.Errorf("the wall is %v·step ≤ %v", got, room)
	}
}

func TestAPointWithNoNeighbourHasNoModel(t *testing.T) {
	s := New(unbounded(1), &counted{f: func([]float64) float64 { return math.NaN() }}, random.New(1, ""))
	if err := s.Begin([]float64{1}, 0); !errors.Is(err, ErrUndefined) || s.Begun() {
		t.Errorf("got %v", err)
	}
}

func TestACubicFitFindsTheNoiseAlone(t *testing.T) {
	stream := random.New(6, "")
	var variance float64
	const fits = 2000
	for range fits {
		places, y, c := draw(stream, probePoints), draw(stream, probePoints), scaled(draw(stream, 4), 1e3)
		for k, u := range places {
			y[k] += c[0] + u*(c[1]+u*(c[2]+u*c[3]))
		}
		deviation := deviationFromCubic(places, y)
		variance += deviation * deviation / fits
	}
	if math.Abs(variance-1./3) > 0.02 {
		t.Errorf("the variance of uniform noise came out as %v", variance)
	}
}

func TestTheLastDigitAndTheLastBit(t *testing.T) {
	for _, c := range []struct{ x, digit, bit float64 }{{1.5, 0.1, 0.5}, {-1200, 100, 16}, {0.015625, 1e-6, 0.015625}, {7, 1, 1}} {
		if digit, bit := lastDigit(c.x), lastBit(c.x); digit != c.digit || bit != c.bit {
			t.Errorf("%+v: got %v and %v", c, digit, bit)
		}
	}
}
