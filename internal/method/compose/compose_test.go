package compose

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
	ex "github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// disc minimises cost·(x₀ + 2x₁) within size·|x|² ≤ size.
func disc(cost, size float64, start ...float64) (*bench, *Composer) {
	b := newBench(start...)
	y := b.block(count(2), func(x []float64) float64 { return cost * (x[0] + 2*x[1]) }, func(x []float64) float64 { return size * squaredNorm(x) })
	b.require(-inf, y[1], size)
	return b, b.minimise(y[0])
}

func TestScalesNeedNoOption(t *testing.T) {
	root := math.Sqrt(5)
	for _, cost := range []float64{1e-6, 1, 1e8} {
		for _, size := range []float64{1e-6, 1, 1e8} {
			for _, start := range [][]float64{{0, 0}, {30, 40}} {
				b, c := disc(cost, size, start...)
				at, step := b.solve(t, c)
				near(t, "point", at.X, 1e-6, -1/root, -2/root)
				near(t, "price", []float64{step.Prices[0] * size / cost, step.Weights[0][0], step.Weights[0][1] * size / cost}, 1e-5, -root/2, 1, root/2)
				near(t, "slack", []float64{c.Readings(at.X, b.outputs(at.X))[0].Slack / size}, 1e-9, 0)
				if step.Sensitivities[0][1] < step.Weights[0][1] {
					t.Errorf("the penalty %g is below the multiplier %g", step.Sensitivities[0][1], step.Weights[0][1])
				}
			}
		}
	}
}

func TestPriceComesDown(t *testing.T) {
	b, c := disc(1, 1, 0, 0)
	at, _ := b.solve(t, c)
	c.merit.price *= 1e9
	var step Step
	for range 12 {
		step = c.Step(at)
	}
	if ratio := step.Sensitivities[0][1] / step.Weights[0][1]; ratio < 1 || ratio > 10 {
		t.Errorf("the penalty is %g times the multiplier", ratio)
	}
}

func TestKinksAreRows(t *testing.T) {
	data := []float64{1, 2, 4, 8, 100}
	for name, test := range map[string]struct {
		state func(b *bench, r []ex.Node) ex.Node
		want  float64
	}{
		"median":   {func(b *bench, r []ex.Node) ex.Node { return b.total(b.each(ex.Abs, r)...) }, 4},
		"midrange": {func(b *bench, r []ex.Node) ex.Node { return b.Apply(ex.Max, b.each(ex.Abs, r)...) }, 50.5},
		"mean":     {func(b *bench, r []ex.Node) ex.Node { return b.Apply(ex.Sqrt, b.total(b.each(ex.Square, r)...)) }, 23},
		"in a constraint": {func(b *bench, r []ex.Node) ex.Node {
			b.require(-60, b.Apply(ex.Min, r...), inf)
			return r[0]
		}, 40},
		"convex on balance": {func(b *bench, r []ex.Node) ex.Node {
			sum := b.total(b.each(ex.Abs, r)...)
			b.require(1, sum, 1000)
			return sum
		}, 4},
		"not convex": {func(b *bench, r []ex.Node) ex.Node {
			b.require(1, b.Apply(ex.Min, b.each(ex.Abs, r)...), inf)
			return b.Apply(ex.Square, b.Sum(-0.25, r[:1], nil))
		}, 0},
		"a branch that fails": {func(b *bench, r []ex.Node) ex.Node {
			return b.Apply(ex.IfLess, r[4], b.Constant(0), b.total(b.each(ex.Abs, r)...), b.Apply(ex.Abs, b.Apply(ex.Log, r[4])))
		}, 4},
	} {
		b := newBench(-3)
		var residuals []func([]float64) float64
		for _, datum := range data {
			residuals = append(residuals, func(x []float64) float64 { return x[0] - datum })
		}
		at, _ := b.solve(t, b.minimise(test.state(b, b.block(count(1), residuals...))))
		near(t, name, at.X, 1e-6, test.want)
	}
}

func TestConflictNamesOnlyItsConstraints(t *testing.T) {
	b := newBench(3, 1)
	from := func(c float64) func([]float64) float64 {
		return func(x []float64) float64 { return squaredNorm([]float64{x[0] - c, x[1]}) }
	}
	y := b.block(count(2), from(2), from(0), from(-2))
	for k, limit := range []float64{1, 100, 1} {
		b.require(-inf, y[k], limit)
	}
	c := b.minimise(b.Input(1))
	if step := c.Step(b.centre(b.Start, 1e-9)); step.Conflict != nil {
		t.Error("a small trust region passed for a conflict")
	}
	if at, step := b.solve(t, c); !slices.Equal(step.Conflict, []int{0, 2}) || math.Abs(at.X[1]) > 1e-2 {
		t.Errorf("conflict %v at %v", step.Conflict, at.X)
	}
}

func TestCornerHidesNoSaddle(t *testing.T) {
	b := newBench(0, 0)
	b.Lower = []float64{0, 0}
	b.require(1, b.Apply(ex.Product, b.Input(0), b.Input(1)), inf)
	at, _ := b.solve(t, b.minimise(b.total(b.Input(0), b.Input(1))))
	near(t, "point", at.X, 1e-6, 1, 1)
}

// plants share a demand, and pay for the square of their fumes, which are capped too.
func plants(n int) (*bench, *Composer) {
	b := newBench(slices.Repeat([]float64{1}, n)...)
	var costs, fumes []ex.Node
	for i := range n {
		y := b.block([]int{i}, func(x []float64) float64 { return float64(i%2)*x[0] + x[0]*x[0] }, func(x []float64) float64 { return float64(1-i%2) * x[0] })
		costs, fumes = append(costs, y[0]), append(fumes, y[1])
	}
	size, total := float64(n), b.total(fumes...)
	b.Rows = []layout.Row{{Entries: count(n), Coefficients: slices.Repeat([]float64{1}, n), Lower: size, Upper: size}}
	b.require(-inf, total, 0.4*size)
	return b, b.minimise(b.Sum(0, []ex.Node{b.total(costs...), b.Apply(ex.Square, total)}, []float64{1, 1 / size}))
}

func TestFunctionOfALongSumStaysSparse(t *testing.T) {
	const n = 1000
	b, c := plants(n)
	at, step := b.solve(t, c)
	near(t, "point", at.X[:2], 1e-7, 0.8, 1.2)
	near(t, "prices", append(step.RowPrices, step.Prices...), 1e-5, 3.4, -1)
	if entries := len(c.sub.P.Value) + len(c.sub.A.Value); entries > 10*n {
		t.Errorf("%d entries for %d blocks", entries, n)
	}
}

// randomProblem has quadratic outputs, so that its models are exact, under every kind of formula and limit.
func randomProblem(random *rand.Rand) (*bench, *Composer, *Centre) {
	normals := func(n int) (v []float64) {
		for range n {
			v = append(v, random.NormFloat64())
		}
		return v
	}
	n := 2 + random.IntN(4)
	b := newBench(normals(n)...)
	var nodes []ex.Node
	for range 1 + random.IntN(3) {
		entries := random.Perm(n)[:1+random.IntN(n)]
		slope, hessian := normals(len(entries)), normals(model.Triangle(len(entries)))
		nodes = append(nodes, b.block(entries, func(x []float64) float64 { return floats.Dot(slope, x) + model.Energy(hessian, x) })...)
	}
	pick := func() ex.Node { return nodes[random.IntN(len(nodes))] }
	for j := range n {
		nodes = append(nodes, b.Input(j))
		b.Lower[j], b.Upper[j] = b.Start[j]-float64(random.IntN(3)), b.Start[j]+float64(random.IntN(3))
		b.L1[j], b.L2[j] = float64(random.IntN(2)), float64(random.IntN(2))
	}
	for range 6 {
		unary, binary := []ex.Op{ex.Abs, ex.Square, ex.Sin, ex.Tanh}, []ex.Op{ex.Max, ex.Min, ex.Product}
		nodes = append(nodes, b.Apply(unary[random.IntN(4)], pick()), b.Apply(binary[random.IntN(3)], pick(), pick()))
	}
	for range random.IntN(4) {
		lower := random.NormFloat64()
		b.require(lower, pick(), lower+[]float64{0, 1, inf}[random.IntN(3)])
	}
	row := layout.Row{Entries: count(n), Coefficients: normals(n)}
	row.Lower = region.Activity(&row, b.Start)
	row.Upper = row.Lower + float64(random.IntN(2))
	b.Rows = []layout.Row{row}
	c, at := b.minimise(b.Sum(0, nodes, normals(len(nodes)))), b.centre(b.Start, math.Exp(random.NormFloat64()-1))
	m, size := &at.Models[0], len(b.Blocks[0].Entries)
	m.Walls = []model.Surface{{Normal: normals(size), Gap: random.Float64()}}
	for j := range size * random.IntN(2) {
		m.Shape = append(append(m.Shape, 2/at.Radius[0]/at.Radius[0]), slices.Repeat([]float64{1.9 / at.Radius[0] / at.Radius[0]}, size-j-1)...)
	}
	return b, c, at
}

func TestStepKeepsItsLimitsAndItsWord(t *testing.T) {
	const trials = 400
	var solved int
	for seed := range uint64(trials) {
		b, c, at := randomProblem(rand.New(rand.NewPCG(seed, 1)))
		step := c.Step(at)
		before, after := c.Assess(at.X, b.outputs(at.X)), c.Assess(step.X, b.outputs(step.X))
		d, m := c.forecast.offset(0, step.X), &at.Models[0]
		for what, ok := range map[string]bool{
			"gain":      step.Gain >= 0 && math.Abs(before.Merit-after.Merit-step.Gain) <= 1e-5*(1+c.merit.price)*(1+at.Radius[0]*at.Radius[0]),
			"bounds":    !slices.ContainsFunc(count(len(at.X)), func(j int) bool { return step.X[j] != c.region.Inside(j, step.X[j]) }),
			"row":       c.region.Violation(step.X) <= 1e-10,
			"radius":    floats.Distance(at.X, step.X, inf) <= at.Radius[0]*(1+1e-12),
			"wall":      floats.Dot(m.Walls[0].Normal, d) <= m.Walls[0].Gap+1e-10,
			"ellipsoid": len(m.Shape) == 0 || 2*model.Energy(m.Shape, d) <= 1+1e-4,
		} {
			if !ok {
				t.Errorf("seed %d breaks the %s", seed, what)
			}
		}
		if step.Solved {
			solved++
		}
	}
	if solved < trials*95/100 {
		t.Errorf("%d of %d searches ended", solved, trials)
	}
}

func TestNoPointNearASolvedStandstillIsBetter(t *testing.T) {
	const trials = 400
	var checked, conflicts int
	for seed := range uint64(trials) {
		random := rand.New(rand.NewPCG(seed, 1))
		b, c, _ := randomProblem(random)
		b.Rows = nil
		c, at := New(c.region), b.centre(b.Start, 0.5)
		step := c.Step(at)
		for k := 0; k < 20 && step.Gain > 1e-10 && step.Conflict == nil; k++ {
			at = b.centre(step.X, 0.5)
			step = c.Step(at)
		}
		if step.Conflict != nil {
			conflicts++
		}
		if step.Conflict != nil || !step.Solved || step.Gain > 1e-10 {
			continue
		}
		checked++
		merit := c.Assess(at.X, b.outputs(at.X)).Merit
		for range 50 {
			x := slices.Clone(at.X)
			for j := range x {
				x[j] = c.region.Inside(j, x[j]+float64(random.IntN(2))*1e-4*random.NormFloat64())
			}
			if fall := merit - c.Assess(x, b.outputs(x)).Merit; fall > 1e-7 {
				t.Fatalf("seed %d: the merit falls by %g from %v to %v", seed, fall, at.X, x)
			}
		}
	}
	if checked < trials/2 || checked+conflicts < trials*9/10 {
		t.Errorf("of %d runs, %d came to a standstill and %d to a conflict", trials, checked, conflicts)
	}
}

func TestRestoredComposerTakesTheSameStep(t *testing.T) {
	for seed := range uint64(50) {
		b, c, at := randomProblem(rand.New(rand.NewPCG(seed, 2)))
		at = b.centre(c.Step(at).X, 0.3)
		saved, restored := codec.Writer(nil), New(c.region)
		c.Code(saved)
		reader := codec.Reader(saved.Data())
		if restored.Code(reader); reader.Err() != nil {
			t.Fatal(reader.Err())
		}
		results := func(c *Composer) (direction, followed []float64, step Step) {
			direction, _ = c.Softest(at)
			return direction, c.Follow(at, at.Radius), c.Step(at)
		}
		direction, followed, step := results(c)
		if d, f, s := results(restored); !slices.Equal(d, direction) || !slices.Equal(f, followed) || !reflect.DeepEqual(s, step) {
			t.Errorf("seed %d: %v, and after a restart %v", seed, step, s)
		}
	}
}

func TestStepFindsTheEdgeOfASlantedEllipsoid(t *testing.T) {
	for _, slant := range []float64{0, 0.9, 0.999999} {
		b := newBench(0, 0)
		c := b.minimise(b.block(count(2), func(x []float64) float64 { return x[0] + 1.001*x[1] })[0])
		at := b.centre(b.Start, 1/math.Sqrt(1-slant*slant))
		at.Models[0].Shape = []float64{1, slant, 1}
		best := math.Sqrt((1 - 2*slant*1.001 + 1.001*1.001) / (1 - slant*slant))
		if step := c.Step(at); step.Gain < 0.97*best || step.Length > 1.0001 {
			t.Errorf("slant %g: gain %g of %g, at length %g", slant, step.Gain, best, step.Length)
		}
	}
}

func TestBlameAddsUpToTheShortfall(t *testing.T) {
	b, c := plants(4)
	at := b.centre(b.Start, 1)
	step := c.Step(at)
	outputs := b.outputs(step.X)
	predicted := c.Assess(step.X, outputs).Merit
	outputs[0][1] += 0.5
	outputs[1][0] -= 0.25
	near(t, "blame", c.Blame(at, step.X, outputs), 1e-6, c.Assess(step.X, outputs).Merit-predicted+0.25, -0.25, 0, 0)
	outputs[2][1] = math.NaN()
	if blame, s := c.Blame(at, step.X, outputs), c.Assess(step.X, outputs); blame[2] != inf || !finite(blame[0]) || s.Merit != inf || s.Feasible() {
		t.Errorf("after a failure, blame is %v and the standing %v", blame, s)
	}
}

func TestStepFromAFailedFormulaStays(t *testing.T) {
	b := newBench(-1)
	b.require(0, b.Apply(ex.Log, b.Input(0)), 1)
	if step := b.minimise(b.Input(0)).Step(b.centre(b.Start, 1)); step.X[0] != -1 || step.Solved || step.Gain != 0 || step.Conflict != nil {
		t.Errorf("step %+v", step)
	}
}

func BenchmarkManyBlocks(b *testing.B) {
	problem, c := plants(30_000)
	at := problem.centre(problem.Start, 0.5)
	for b.Loop() {
		New(c.region).Step(at)
	}
}

func BenchmarkManyOutputs(b *testing.B) {
	for name, join := range map[string]func(p *bench, r []ex.Node) ex.Node{
		"sumsq": func(p *bench, r []ex.Node) ex.Node { return p.total(p.each(ex.Square, r)...) },
		"abs":   func(p *bench, r []ex.Node) ex.Node { return p.total(p.each(ex.Abs, r)...) },
		"caps": func(p *bench, r []ex.Node) ex.Node {
			for _, v := range r {
				p.require(-0.2, v, 0.2)
			}
			return p.Input(0)
		},
		"max": func(p *bench, r []ex.Node) ex.Node { return p.Apply(ex.Max, p.each(ex.Abs, r)...) },
	} {
		for size, outputs := range map[string]int{"1000": 1000, "10000": 10_000} {
			b.Run(name+size, func(b *testing.B) {
				p := newBench(1, 1, 1, 1, 1)
				var residuals []func([]float64) float64
				for k := range outputs {
					u := float64(k) / float64(outputs)
					residuals = append(residuals, func(x []float64) float64 {
						return x[0]*math.Exp(-x[1]*u) + x[2]*math.Sin(9*x[3]*u) + x[4]*u - math.Exp(-1.3*u) - math.Sin(10*u) - u + scatter(k)/10
					})
				}
				c, at := p.minimise(join(p, p.block(count(5), residuals...))), p.centre(p.Start, 0.5)
				for b.Loop() {
					New(c.region).Step(at)
				}
			})
		}
	}
}
