package paper

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func randomQuadratic(r *rand.Rand, n int) quadratic {
	q := quadratic{normals(r, n), normals(r, n*n)}
	q.symmetrise()
	return q
}

// randomBox holds the origin. Its sides are far, near, very near or at the origin.
func randomBox(r *rand.Rand, n int) *box {
	lower, upper := make([]float64, n), make([]float64, n)
	for i := range n {
		lower[i], upper[i] = -[]float64{math.Inf(1), 0.3, 1e-4, 0}[r.IntN(4)], []float64{math.Inf(1), 0.3, 1e-4}[r.IntN(3)]
	}
	return newBox(make([]float64, n), lower, upper, filled(n, 1))
}

func freeBox(n int) *box {
	return newBox(make([]float64, n), filled(n, math.Inf(-1)), filled(n, math.Inf(1)), filled(n, 1))
}

// pointNear draws a point of the box within reach of x.
func pointNear(r *rand.Rand, b *box, x, reach []float64) []float64 {
	direction := normals(r, len(x))
	floats.Scale(r.Float64()/floats.Norm(direction, 2), direction)
	floats.Mul(direction, reach)
	return b.move(x, 1, direction)
}

func firstModel(t *testing.T, h *objective, radius float64) (*model, sample) {
	t.Helper()
	x, _ := h.evaluate(h.inward(h.start))
	m := &model{quadratic: newQuadratic(len(h.free))}
	if ok, err := m.improve(h, x[0], radius); !ok || err != nil {
		t.Fatalf("no first model: %v", err)
	}
	return m, x[0]
}

func TestUpdatedInverseEqualsAFreshOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 3, fullQuadraticLimit, fullQuadraticLimit + 1, 15} {
		m, x := firstModel(t, newObjective(freeBox(n), rosenbrock, Penalty{}), 1)
		for range 50 {
			point := pointNear(r, freeBox(n), x.point, filled(n, 2))
			e, gains := m.basis.consider(point), make([]float64, len(m.samples))
			for j := range gains {
				gains[j] = m.basis.gain(e, j)
			}
			j := floats.MaxIdx(gains)
			if m.samples[j].point = point; !m.basis.replace(e, j) {
				t.Fatalf("n = %d: the update lost its accuracy", n)
			}
		}
		if fresh := newLagrange(m.samples, m.basis.base, m.basis.unit); !floats.EqualApprox(m.basis.inverse, fresh.inverse, 1e-8) {
			t.Errorf("n = %d: the inverses differ by %g", n, floats.Distance(m.basis.inverse, fresh.inverse, math.Inf(1)))
		}
	}
}

func TestFullModelRecoversAQuadratic(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 100 {
		n := 1 + trial%fullQuadraticLimit
		want := randomQuadratic(r, n)
		got, _ := firstModel(t, newObjective(randomBox(r, n), failingOnce(want.at), Penalty{}), 0.5)
		if !floats.EqualApprox(got.g, want.g, 1e-8) || !floats.EqualApprox(got.h, want.h, 1e-5) {
			t.Fatalf("got %v, want %v", got.quadratic, want)
		}
	}
}

// failingOnce fails at the third point that it is asked for.
func failingOnce(f function) function {
	calls := 0
	return func(x []float64) float64 {
		if calls++; calls == 3 {
			return math.NaN()
		}
		return f(x)
	}
}

func TestHugeValuesLeaveNoTraceInTheModel(t *testing.T) {
	f := function(func(x []float64) float64 { return math.Exp(100*x[0]-30*x[1]) + x[1]*x[2] })
	h := newObjective(freeBox(3), f, Penalty{})
	m, x := firstModel(t, h, 0.3)
	_, _ = m.improve(h, x, 1e-5)
	if want, _ := firstModel(t, h, 1e-5); !floats.EqualApprox(m.h, want.h, 1e-6) {
		t.Errorf("the Hessian is %v, want %v", m.h, want.h)
	}
}

// The least change is a projection, so on a quadratic the Hessian's error never grows.
func TestLeastChangeModelLearnsTheHessian(t *testing.T) {
	const n = 8
	r := rand.New(rand.NewPCG(3, 3))
	want := randomQuadratic(r, n)
	m, x := firstModel(t, newObjective(freeBox(n), function(want.at), Penalty{}), 1)
	first := floats.Distance(m.h, want.h, 2)
	previous := first
	for range 400 {
		point := pointNear(r, freeBox(n), filled(n, 0), filled(n, 1))
		trial := sample{point, want.at(point)}
		m.learn(x, trial, true, filled(n, 1))
		x = trial
		now := floats.Distance(m.h, want.h, 2)
		if now > previous+1e-9 {
			t.Fatalf("the error grew from %g to %g", previous, now)
		}
		previous = now
		for _, s := range m.samples {
			if miss := s.value - x.value - m.at(difference(s.point, x.point)); math.Abs(miss) > 1e-9 {
				t.Fatalf("the model misses a sample by %g", miss)
			}
		}
	}
	if previous > first/5 {
		t.Errorf("the error fell only from %g to %g", first, previous)
	}
}

type batchCounter struct {
	function
	batches int
}

func (c *batchCounter) Evaluate(points [][]float64, values []float64) error {
	c.batches++
	return c.function.Evaluate(points, values)
}

func TestImprovementEarnsItsCertificateInOneBatch(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	repaired := 0
	for trial := range 200 {
		n := 2 + trial%9
		oracle := &batchCounter{function: rosenbrock}
		h := newObjective(randomBox(r, n), oracle, Penalty{})
		m, x := firstModel(t, h, 1)
		radius := math.Pow(10, -2*r.Float64())
		reach := h.reach(radius)
		for range r.IntN(3 * n) {
			point := pointNear(r, h.box, x.point, reach)
			m.learn(x, sample{point, rosenbrock(point)}, false, reach)
		}
		if !m.fullyLinear(reach) {
			repaired++
		}
		oracle.batches = 0
		if ok, _ := m.improve(h, x, radius); !ok || oracle.batches > 1 || !m.fullyLinear(reach) {
			t.Fatalf("trial %d: not fully linear after %d batches", trial, oracle.batches)
		}
		bounds := m.basis.bounds(x.point, reach)
		for range 20 {
			values := m.basis.consider(pointNear(r, h.box, x.point, reach)).solved
			values[m.centre]--
			for j, bound := range bounds {
				if math.Abs(values[j]) > bound*(1+1e-6)+1e-9 {
					t.Fatalf("trial %d: ℓ%d moves by %g, beyond its bound %g", trial, j, values[j], bound)
				}
			}
		}
	}
	if repaired < 50 {
		t.Errorf("only %d models needed improvement", repaired)
	}
}

// The definition of fully linear: the errors in the gradient and the value are
// within constants times Δ and Δ².
func TestCertifiedModelsAreFullyLinear(t *testing.T) {
	f := function(func(x []float64) float64 { return math.Exp(floats.Sum(x) / float64(len(x))) })
	r := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{3, 10} {
		h := newObjective(freeBox(n), f, Penalty{})
		m, x := firstModel(t, h, 1)
		for radius := 1.0; radius > 1e-6; radius /= 3 {
			_, _ = m.improve(h, x, radius)
			s := pointNear(r, h.box, x.point, h.reach(radius))
			there := m.clone()
			there.shift(s)
			slopeError, valueError := floats.Distance(there.g, filled(n, f(s)/float64(n)), 2), math.Abs(f(s)-x.value-m.at(s))
			if slopeError > radius || valueError > radius*radius {
				t.Errorf("n = %d, radius %g: errors of %g and %g", n, radius, slopeError, valueError)
			}
		}
	}
}

func TestStepGivesTheCauchyDecrease(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for trial := range 500 {
		n := 1 + trial%10
		q, radius := randomQuadratic(r, n), math.Exp(2*r.NormFloat64())
		slope, curvature := floats.Norm(q.g, 2), mat.Norm(mat.NewDense(n, n, q.h), 2)
		s := q.step(radius, filled(n, math.Inf(-1)), filled(n, math.Inf(1)))
		if want := slope / 2 * min(slope/curvature, radius); -q.at(s) < want*(1-1e-9) || floats.Norm(s, 2) > radius*(1+1e-12) {
			t.Fatalf("a step of %g within %g gives %g, want %g", floats.Norm(s, 2), radius, -q.at(s), want)
		}
	}
}

func TestStepSolvesConvexProblemsInABox(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	for trial := range 500 {
		n := 1 + trial%10
		q, b := randomQuadratic(r, n), randomBox(r, n)
		for i := range n {
			q.row(i)[i] = 0.1 + floats.Norm(q.row(i), 1)
		}
		s := q.step(1e6, b.lower, b.upper)
		q.shift(s)
		if gap := floats.Distance(b.move(s, -1, q.g), s, 2); gap > 1e-9 {
			t.Fatalf("trial %d: the projected gradient is %g", trial, gap)
		}
	}
}

func BenchmarkReplacePoint(b *testing.B) {
	const n = 100
	h := newObjective(freeBox(n), rosenbrock, Penalty{})
	m := &model{quadratic: newQuadratic(n)}
	_, _ = m.improve(h, sample{h.start, rosenbrock(h.start)}, 1)
	b.Run("update", func(b *testing.B) {
		for b.Loop() {
			m.basis.replace(m.basis.consider(m.samples[1].point), 1)
		}
	})
	b.Run("fresh inverse", func(b *testing.B) {
		for b.Loop() {
			newLagrange(m.samples, m.basis.base, m.basis.unit)
		}
	})
}
