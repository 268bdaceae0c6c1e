package compose

import (
	"math"
	"slices"
	"testing"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/method/region"
	ex "github.com/parley-opt/parley/internal/numeric/expression"
)

var inf = math.Inf(1)

// bench states a problem, and solves it by a plain trust-region method on differenced models.
type bench struct {
	ex.Builder
	layout.Layout
	boxes  [][]func(x []float64) float64
	inputs int
}

func newBench(start ...float64) *bench {
	n := len(start)
	return &bench{inputs: n, Layout: layout.Layout{
		Start: start, Lower: slices.Repeat([]float64{-inf}, n), Upper: slices.Repeat([]float64{inf}, n),
		L1: make([]float64, n), L2: make([]float64, n), Joint: &layout.Joint{},
	}}
}

// block adds one whose outputs must all be used, and returns their nodes.
func (b *bench) block(entries []int, outputs ...func(x []float64) float64) (nodes []ex.Node) {
	b.Blocks = append(b.Blocks, layout.Block{Entries: entries, Outputs: []layout.Output{{Name: "y", Size: len(outputs)}}})
	b.boxes = append(b.boxes, outputs)
	for range outputs {
		nodes, b.inputs = append(nodes, b.Input(b.inputs)), b.inputs+1
	}
	return nodes
}

func (b *bench) each(op ex.Op, nodes []ex.Node) (results []ex.Node) {
	for _, v := range nodes {
		results = append(results, b.Apply(op, v))
	}
	return results
}

func (b *bench) total(nodes ...ex.Node) ex.Node { return b.Sum(0, nodes, nil) }

func (b *bench) require(lower float64, v ex.Node, upper float64) {
	b.Joint.Constraints = append(b.Joint.Constraints, layout.Constraint{Node: v, Lower: lower, Upper: upper})
}

func (b *bench) minimise(objective ex.Node) *Composer {
	b.Joint.Graph, b.Joint.Objective = b.Graph(), objective
	b.MarkUsed()
	return New(region.New(&b.Layout, false))
}

func (b *bench) outputs(x []float64) [][]float64 {
	outputs := make([][]float64, len(b.boxes))
	for i, box := range b.boxes {
		for _, f := range box {
			outputs[i] = append(outputs[i], f(b.Blocks[i].Gather(nil, x)))
		}
	}
	return outputs
}

func (b *bench) centre(x []float64, radius float64) *Centre {
	const h = 0x1p-14
	at := &Centre{X: x, Radius: slices.Repeat([]float64{radius}, len(x)), Models: make([]Model, len(b.boxes))}
	for i, box := range b.boxes {
		m, z := &at.Models[i], b.Blocks[i].Gather(nil, x)
		for _, f := range box {
			shifted := func(j, k int, byJ, byK float64) float64 {
				y := slices.Clone(z)
				y[j] += byJ
				y[k] += byK
				return f(y)
			}
			m.Values = append(m.Values, f(z))
			for j := range z {
				m.Slopes = append(m.Slopes, (shifted(j, j, h, 0)-shifted(j, j, -h, 0))/(2*h))
				for k := j; k < len(z); k++ {
					m.Hessians = append(m.Hessians, (shifted(j, k, h, h)-shifted(j, k, h, -h)-shifted(j, k, -h, h)+shifted(j, k, -h, -h))/(4*h*h))
				}
			}
		}
	}
	return at
}

// solve returns the last centre and the step from it, which gains nothing or has a conflict.
func (b *bench) solve(t *testing.T, c *Composer) (*Centre, Step) {
	t.Helper()
	at := b.centre(b.Start, 0.5)
	for range 60 {
		step, radius := c.Step(at), at.Radius[0]
		now := c.Assess(at.X, b.outputs(at.X))
		if step.Conflict != nil || step.Solved && now.Feasible() && step.Gain <= 1e-13*math.Abs(now.Objective)+1e-22 {
			return at, step
		}
		x, ratio := at.X, (now.Merit-c.Assess(step.X, b.outputs(step.X)).Merit)/step.Gain
		if ratio > 0 {
			x = step.X
		}
		if ratio > 0.5 {
			at = b.centre(x, max(radius, 2*step.Length*radius))
		} else {
			at = b.centre(x, radius/3)
		}
	}
	t.Fatalf("no end in 60 steps, at %v", at.X)
	return nil, Step{}
}

func near(t *testing.T, what string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func count(n int) []int {
	entries := make([]int, n)
	for j := range entries {
		entries[j] = j
	}
	return entries
}

func squaredNorm(x []float64) (sum float64) {
	for _, v := range x {
		sum += v * v
	}
	return sum
}
