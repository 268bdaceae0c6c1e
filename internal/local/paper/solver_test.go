package paper

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/status"
)

func l1(x []float64) float64 { return floats.Norm(x, 1) }

// The proximal points of ‖x‖² and ‖x‖₁ are known.
func TestSolverFollowsAMovingPenalty(t *testing.T) {
	const weight = 4
	for name, c := range map[string]struct {
		f      function
		kinked bool
		prox   func(centre float64) float64
		evals  int
	}{
		"smooth": {func(x []float64) float64 { return floats.Dot(x, x) }, false, func(c float64) float64 { return c * weight / (2 + weight) }, 25},
		"kinked": {l1, true, func(c float64) float64 { return math.Copysign(max(0, math.Abs(c)-1./weight), c) }, 150},
	} {
		r, calls := rand.New(rand.NewPCG(1, 1)), 0
		counted := function(func(x []float64) float64 { calls++; return c.f(x) })
		solver, _ := NewSolver(filled(3, 0), Settings{Nonsmooth: c.kinked, Lower: []float64{-9, -0.1, 1}, Upper: []float64{9, 0.1, 1}})
		const rounds = 50
		for range rounds {
			centre := normals(r, 3)
			ended, err := solver.Solve(counted, Penalty{filled(3, weight), centre}, 1e-6)
			want := []float64{c.prox(centre[0]), min(max(c.prox(centre[1]), -0.1), 0.1), 1}
			if x, value := solver.Point(); ended != status.Converged || err != nil || !floats.EqualApprox(x, want, 2e-6) || value != c.f(x) {
				t.Fatalf("%s: %s at %v, %v; want %v", name, ended, x, err, want)
			}
		}
		if calls > c.evals*rounds {
			t.Errorf("%s: %d evaluations a round", name, calls/rounds)
		}
	}
}

// Lemma 3: at the end of Algorithm 1 the true gradient is within a constant times the radius.
func TestGradientIsBoundedByTheRadius(t *testing.T) {
	f := function(func(x []float64) float64 { return math.Cosh(x[0]-2) + math.Cosh(x[0]+x[1]) })
	for tolerance := 0.1; tolerance > 1e-6; tolerance /= 10 {
		solver, _ := NewSolver(filled(2, 0), Settings{})
		_, _ = solver.Solve(f, Penalty{}, tolerance)
		x, _ := solver.Point()
		if slope := math.Hypot(math.Sinh(x[0]-2)+math.Sinh(x[0]+x[1]), math.Sinh(x[0]+x[1])); slope > 3*tolerance {
			t.Errorf("the gradient is %g at the radius %g", slope, tolerance)
		}
	}
}

// Each function is convex with the minimum 0, at which all its kinks meet.
func TestConvergedIsTrueOnRandomKinks(t *testing.T) {
	r, solved := rand.New(rand.NewPCG(2, 2)), 0
	const trials = 120
	for trial := range trials {
		n := 2 + trial%7
		answer, size := normals(r, n), math.Pow(10, 3*r.NormFloat64())
		ridges := randomQuadratic(r, n)
		f := function(func(x []float64) float64 {
			d := difference(x, answer)
			sum := floats.Dot(d, d)
			for i := range 1 + trial%n {
				sum += math.Abs(floats.Dot(ridges.row(i), d))
			}
			return size * sum
		})
		got, _ := f.search(filled(n, 0), Settings{Nonsmooth: trial%2 == 0, Seed: uint64(trial)})
		if got.Status == status.Converged {
			solved++
			if got.Value > 1e-5*size {
				t.Errorf("trial %d: converged at the value %g, %g from the answer", trial, got.Value/size, floats.Distance(got.X, answer, 2))
			}
		}
	}
	if solved < trials*95/100 {
		t.Errorf("solved %d of %d", solved, trials)
	}
}

// The first variable bends within a thousandth of its scale, in a steep valley.
func TestSharpBendIsNoKink(t *testing.T) {
	f := function(func(x []float64) float64 { return 1e4*square(3000*x[0]-x[1]) + math.Exp(9000*x[0]) - 3*x[1] })
	solver, _ := NewSolver([]float64{0, -1}, Settings{Radius: 1e-3})
	ended, _ := solver.Confirm(f, Penalty{}, 1e-5)
	if _, value := solver.Point(); ended != status.Converged || solver.kinked || value > 1 {
		t.Errorf("%s at the value %g; kinked: %t", ended, value, solver.kinked)
	}
}

func saved(s *Solver) []byte {
	c := codec.Writer(nil)
	s.Code(c)
	return c.Data()
}

func TestRestoredSolverGivesTheSameBits(t *testing.T) {
	for _, n := range []int{3, 9} {
		for _, kinked := range []bool{false, true} {
			r, settings := rand.New(rand.NewPCG(3, 3)), Settings{Nonsmooth: kinked, Seed: 7}
			original, _ := NewSolver(filled(n, 0), settings)
			for round := range 8 {
				restored, _ := NewSolver(filled(n, 0), settings)
				data := saved(original)
				short, whole := codec.Reader(data[:r.IntN(len(data))]), codec.Reader(data)
				restored.Code(short)
				restored.Code(whole)
				if short.Err() == nil || whole.Err() != nil {
					t.Fatalf("reading a part gave %v, and the whole %v", short.Err(), whole.Err())
				}
				penalty := Penalty{filled(n, 10), normals(r, n)}
				for _, s := range []*Solver{original, restored} {
					_, _ = s.Solve(crashing(arwhead), penalty, 1e-3)
				}
				if !bytes.Equal(saved(original), saved(restored)) {
					t.Fatalf("n = %d, nonsmooth %t: the states differ after round %d", n, kinked, round)
				}
			}
		}
	}
}

// refusing turns down one batch in every few.
type refusing struct {
	function
	every, batches int
}

func (o *refusing) Evaluate(points [][]float64, values []float64) error {
	if o.batches++; o.batches%o.every == 0 {
		return errSpent
	}
	return o.function.Evaluate(points, values)
}

func TestSolverCarriesOnAfterAnError(t *testing.T) {
	for _, kinked := range []bool{false, true} {
		for every := 20; every < 30; every++ {
			solver, _ := NewSolver(filled(3, 0), Settings{Nonsmooth: kinked})
			oracle := &refusing{function: arwhead, every: every, batches: every - 1 - every%4}
			ended, err := status.Interrupted, errSpent
			for tries := 0; errors.Is(err, errSpent) && tries < 200; tries++ {
				ended, err = solver.Solve(oracle, Penalty{}, 1e-6)
			}
			if x, value := solver.Point(); ended != status.Converged || value > 1e-9 || value != arwhead(x) {
				t.Errorf("nonsmooth %t, every %d: %s at the value %g", kinked, every, ended, value)
			}
		}
	}
}

func TestSolverRefusesAPenaltyOfAnotherSize(t *testing.T) {
	solver, _ := NewSolver(filled(3, 0), Settings{})
	if _, err := solver.Confirm(rosenbrock, Penalty{filled(3, 1), filled(2, 0)}, 1e-6); err == nil {
		t.Error("two centres passed for three")
	}
}
