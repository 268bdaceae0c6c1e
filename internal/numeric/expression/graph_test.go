package expression

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/codec"
)

func TestDerivativesMatchDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for op := Max; op <= IfUnequal; op++ {
		var b Builder
		var arguments []Node
		for !op.takes(len(arguments)) || op <= Min && len(arguments) < 3 {
			arguments = append(arguments, b.Input(len(arguments)))
		}
		v, g := b.Apply(op, arguments...), b.Graph()
		for range 50 {
			x := []float64{0.1 + 0.8*random.Float64(), 2*random.Float64() - 1, random.Float64(), random.Float64()}
			values := g.Evaluate(nil, x)
			aa, ab, bb := g.Curvature(v, values)
			second := [4][4]float64{{aa, ab}, {ab, bb}}
			for k, partial := range g.Partials(nil, v, values) {
				const h = 1e-7
				up, down := slices.Clone(x), slices.Clone(x)
				up[k], down[k] = x[k]+h, x[k]-h
				up, down = g.Evaluate(nil, up), g.Evaluate(nil, down)
				check := func(got, above, below float64) {
					if want := (above - below) / (2 * h); !(math.Abs(got-want) <= 1e-6*(1+math.Abs(want))) {
						t.Fatalf("operation %d at %v, argument %d: %g, and differences give %g", op, x, k, got, want)
					}
				}
				check(partial, up[v], down[v])
				for m := range arguments {
					check(second[k][m], g.Partials(nil, v, up)[m], g.Partials(nil, v, down)[m])
				}
			}
		}
	}
}

func TestOnlyTheBranchTakenCanFail(t *testing.T) {
	var b Builder
	x, zero := b.Input(0), b.Constant(0)
	root := b.Apply(Sqrt, x)
	guarded := b.Apply(IfLess, zero, x, root, b.Apply(Power, x, b.Constant(3)))
	failing := []Node{b.Apply(Max, zero, root), b.Apply(Min, root, zero), b.Apply(IfLess, zero, root, x, x), b.Apply(Power, root, zero), b.Apply(Sign, root)}
	g := b.Graph()
	values, weights := g.Evaluate(nil, []float64{-2}), make([]float64, g.Len())
	weights[guarded] = 1
	if g.Adjoin(weights, values); values[guarded] != -8 || weights[x] != 12 {
		t.Errorf("value %g and slope %g, want -8 and 12", values[guarded], weights[x])
	}
	for _, v := range failing {
		if !math.IsNaN(values[v]) {
			t.Errorf("operation %d hid a NaN", g.Op(v))
		}
	}
}

func TestBuilderSimplifies(t *testing.T) {
	var b Builder
	x, two := b.Input(3), b.Apply(Sqrt, b.Sum(1, []Node{b.Constant(1.5)}, []float64{2}))
	if value, ok := b.ConstantValue(two); !ok || value != 2 {
		t.Errorf("sqrt(1 + 2*1.5) is %g, constant: %v", value, ok)
	}
	square, double := b.Apply(Power, x, two), b.Apply(Product, two, b.Input(3))
	g := b.Graph()
	if values := g.Evaluate(nil, []float64{3: 5}); g.Op(square) != Square || g.Op(double) != Sum || values[square] != 25 || values[double] != 10 {
		t.Errorf("operations %v have the values %v", g.ops, values)
	}
	if reached := g.Reached(square); !reached[x] || reached[double] {
		t.Errorf("reached %v", reached)
	}
}

func TestDigestTellsGraphsApart(t *testing.T) {
	digest := func(op Op, input int, weight float64) []byte {
		var b Builder
		b.Apply(op, b.Sum(0, []Node{b.Input(input)}, []float64{weight}))
		c := codec.Writer(nil)
		b.Graph().Digest(c)
		return c.Data()
	}
	for k, other := range [][]byte{digest(Sin, 0, 2), digest(Cos, 0, 2), digest(Sin, 1, 2), digest(Sin, 0, 3)} {
		if same := bytes.Equal(digest(Sin, 0, 2), other); same != (k == 0) {
			t.Errorf("graph %d has the same digest: %v", k, same)
		}
	}
}

func BenchmarkMillionNodes(b *testing.B) {
	for b.Loop() {
		var builder Builder
		v := builder.Input(0)
		for range 500_000 {
			v = builder.Apply(Abs, builder.Sum(1, []Node{v}, nil))
		}
		g := builder.Graph()
		weights := make([]float64, g.Len())
		weights[v] = 1
		g.Adjoin(weights, g.Evaluate(nil, []float64{1}))
	}
}
