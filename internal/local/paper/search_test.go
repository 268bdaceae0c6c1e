package paper

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/status"
)

type function func(x []float64) float64

func (f function) search(start []float64, settings Settings) (Result, error) {
	return Search(func(points [][]float64, values []float64, _ Result) (int, error) {
		return len(points), f.Evaluate(points, values)
	}, start, settings)
}

func (f function) Evaluate(points [][]float64, values []float64) error {
	for k, point := range points {
		values[k] = f(point)
	}
	return nil
}

func square(x float64) float64 { return x * x }

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// chain sums a function of each pair of neighbours.
func chain(link func(a, b float64) float64) function {
	return func(x []float64) (sum float64) {
		for i := 1; i < len(x); i++ {
			sum += link(x[i-1], x[i])
		}
		return sum
	}
}

var (
	rosenbrock = chain(func(a, b float64) float64 { return 100*square(b-a*a) + square(1-a) })
	ridge      = chain(func(a, b float64) float64 { return 10*math.Abs(a-b) + math.Abs(a+b-6) })
	chainedLQ  = chain(func(a, b float64) float64 { return -a - b + max(0, a*a+b*b-1) })
	chainedCB3 = chain(func(a, b float64) float64 {
		return max(square(a*a)+b*b, square(2-a)+square(2-b), 2*math.Exp(b-a))
	})
	curvedRidge = chain(func(a, b float64) float64 { return 8*math.Abs(a*a-b) + square(1-a) })
)

func arwhead(x []float64) (sum float64) {
	for _, v := range x[:len(x)-1] {
		sum += square(v*v+square(x[len(x)-1])) - 4*v + 3
	}
	return sum
}

func times(factor float64, f function) function {
	return func(x []float64) float64 { return factor * f(x) }
}

// crashing fails at about one point in ten, and always at the same ones.
func crashing(f function) function {
	return func(x []float64) float64 {
		if rand.NewPCG(math.Float64bits(x[0]), math.Float64bits(x[len(x)-1])).Uint64()%10 == 0 {
			return math.NaN()
		}
		return f(x)
	}
}

var solvable = []struct {
	name      string
	f         function
	start     []float64
	settings  Settings
	best, gap float64
	evals     int
}{
	{"rosenbrock", rosenbrock, []float64{-1.2, 1}, Settings{}, 0, 1e-10, 400},
	{"rosenbrock 6", rosenbrock, filled(6, 0.1), Settings{}, 0, 1e-10, 1000},
	{"rosenbrock 20", rosenbrock, filled(20, 0.1), Settings{}, 0, 1e-7, 8000},
	{"tiny", times(1e-12, rosenbrock), []float64{-1.2, 1}, Settings{}, 0, 1e-22, 400},
	{"huge", times(1e12, rosenbrock), []float64{-1.2, 1}, Settings{}, 0, 1e2, 400},
	{"arwhead 5", arwhead, filled(5, 0), Settings{}, 0, 1e-10, 300},
	{"arwhead 40", arwhead, filled(40, 0), Settings{}, 0, 1e-9, 2500},
	{"singular", func(x []float64) float64 {
		return square(x[0]+10*x[1]) + 5*square(x[2]-x[3]) + math.Pow(x[1]-2*x[2], 4) + 10*math.Pow(x[0]-x[3], 4)
	}, []float64{3, -1, 0, 1}, Settings{}, 0, 1e-12, 1000},
	{"brown", func(x []float64) float64 { return square(x[0]-1e6) + square(x[1]-2e-6) + square(x[0]*x[1]-2) }, []float64{1, 1}, Settings{}, 0, 1e-6, 2000},
	{"valley of minima", func(x []float64) float64 { return square(x[0]*x[1] - 2) }, []float64{0, 0}, Settings{}, 0, 1e-10, 200},
	{"far answer", func(x []float64) float64 { return square(x[0]+3e4) + 2*square(x[1]-x[0]) }, []float64{0, 0}, Settings{}, 0, 1e-8, 200},
	{"offset", func(x []float64) float64 { return 1e6 + rosenbrock(x) }, []float64{0, 0}, Settings{}, 1e6, 1e-6, 400},
	{"flat", func([]float64) float64 { return 7 }, []float64{1, 2}, Settings{}, 7, 0, 40},
	{"active bound", rosenbrock, []float64{-3, 1}, Settings{Lower: []float64{-2, -2}, Upper: []float64{0.5, 2}}, 0.25, 1e-10, 300},
	{"corner", func(x []float64) float64 { return x[0] - 2*x[1] }, []float64{0.5, 0.5}, Settings{Lower: filled(2, 0), Upper: filled(2, 1)}, -2, 0, 60},
	{"root at bound", func(x []float64) float64 { return math.Sqrt(x[0]) + square(x[1]-1) }, []float64{0.5, 0.5}, Settings{Lower: filled(2, 0)}, 0, 1e-6, 500},
	{"fixed", rosenbrock, filled(3, 0), Settings{Lower: []float64{1, -5, -5}, Upper: []float64{1, 5, 5}}, 0, 1e-10, 200},
	{"all fixed", rosenbrock, filled(2, 0), Settings{Lower: []float64{0, 1}, Upper: []float64{0, 1}}, 101, 0, 1},
	{"narrow", func(x []float64) float64 { return square(1e9*x[0]-0.3) + square(x[1]-1e9*x[0]) }, filled(2, 0),
		Settings{Lower: []float64{0, -5}, Upper: []float64{1e-9, 5}}, 0, 1e-10, 100},
	{"narrower than the radius", rosenbrock, filled(3, 0),
		Settings{Lower: []float64{0.9999, -5, -5}, Upper: []float64{1.0001, 5, 5}, Scale: filled(3, 1)}, 0, 1e-10, 300},
	{"wall", func(x []float64) float64 { return 10*x[0] - math.Log(x[0]) }, []float64{0.3}, Settings{}, 1 + math.Ln10, 1e-10, 60},
	{"failed start", func(x []float64) float64 { return 10*x[0] - math.Log(x[0]) }, []float64{-1}, Settings{}, 1 + math.Ln10, 1e-10, 100},
	{"crashes", crashing(rosenbrock), filled(4, 0), Settings{}, 0, 1e-10, 1000},

	{"ridge", ridge, filled(2, 1), Settings{Nonsmooth: true}, 0, 1e-5, 300},
	{"tiny ridge", times(1e-9, ridge), filled(2, 1), Settings{Nonsmooth: true}, 0, 1e-14, 300},
	{"huge ridge", times(1e9, ridge), filled(2, 1), Settings{Nonsmooth: true}, 0, 1e4, 300},
	{"ridge at a bound", ridge, filled(2, 1), Settings{Nonsmooth: true, Upper: []float64{2, 9}}, 2, 1e-5, 300},
	{"curved ridge", curvedRidge, []float64{-0.7, -0.5}, Settings{Nonsmooth: true}, 0, 1e-5, 5000},
	{"chained LQ", chainedLQ, filled(10, -0.5), Settings{Nonsmooth: true}, -9 * math.Sqrt2, 1e-5, 15000},
	{"chained CB3", chainedCB3, filled(10, 2), Settings{Nonsmooth: true}, 18, 1e-4, 5000},
	{"crashes on a ridge", crashing(ridge), filled(2, 1), Settings{Nonsmooth: true}, 0, 1e-5, 600},
	{"smooth, said to be kinked", arwhead, filled(5, 0), Settings{Nonsmooth: true}, 0, 1e-9, 1500},
	{"undeclared ridge", ridge, filled(2, 1), Settings{}, 0, 1e-5, 1500},
	{"undeclared curved ridge", curvedRidge, []float64{-0.7, -0.5}, Settings{}, 0, 1e-5, 10000},
	{"undeclared CB3", chainedCB3, filled(10, 2), Settings{}, 18, 1e-4, 10000},
}

func TestSearchSolves(t *testing.T) {
	for _, c := range solvable {
		t.Run(c.name, func(t *testing.T) {
			calls := 0
			watched := function(func(x []float64) float64 {
				calls++
				for i, v := range x {
					if math.IsNaN(v) || c.settings.Lower != nil && v < c.settings.Lower[i] || c.settings.Upper != nil && v > c.settings.Upper[i] {
						t.Fatalf("evaluated %v, outside the bounds", x)
					}
				}
				return c.f(x)
			})
			got, err := watched.search(c.start, c.settings)
			t.Logf("%s, %.1e above the minimum, in %d evaluations", got.Status, got.Value-c.best, calls)
			if err != nil || got.Status != status.Converged || !(math.Abs(got.Value-c.best) <= c.gap) || calls > c.evals {
				t.Errorf("want converged within %g in %d evaluations; error: %v", c.gap, c.evals, err)
			}
			if got.Evaluations != calls || got.Value != c.f(got.X) {
				t.Errorf("result %+v, after %d calls", got, calls)
			}
		})
	}
}

func TestSearchSaysWhyItFoundNoMinimum(t *testing.T) {
	noise := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		f    function
		want status.Status
	}{
		"slope":    {func(x []float64) float64 { return x[0] + math.Abs(x[1]) }, status.Unbounded},
		"cliff":    {func(x []float64) float64 { return -math.Exp(x[0] * x[0]) }, status.Unbounded},
		"infinite": {func([]float64) float64 { return math.Inf(-1) }, status.Unbounded},
		"noise":    {func(x []float64) float64 { return rosenbrock(x) + 1e-3*noise.NormFloat64() }, status.Stalled},
		"edge":     {func(x []float64) float64 { return x[0] + square(x[1]) + 0*math.Sqrt(x[0]+x[1]+1) }, status.Stalled},
		"nowhere":  {func([]float64) float64 { return 1e20 }, status.Failed},
	} {
		for _, kinked := range []bool{false, true} {
			got, err := c.f.search([]float64{0.2, 0.1}, Settings{Nonsmooth: kinked})
			if got.Status != c.want || (err != nil) != (c.want == status.Failed) {
				t.Errorf("%s, nonsmooth %t: got %+v, %v; want %s", name, kinked, got, err, c.want)
			}
		}
	}
}
