package testproblems

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/problem"
)

const awkwardSeeds = 150

func eachAwkward(visit func(kind Kind, a *awkward, c Case)) {
	for _, kind := range Kinds() {
		for seed := range uint64(awkwardSeeds) {
			visit(kind, drawAwkward(kind, seed), Awkward(kind, seed))
		}
	}
}

// called adds up the blocks at p, as a solver would.
func called(t *testing.T, c Case, p Point) (total float64) {
	for _, b := range c.Problem.Blocks {
		var x []float64
		for _, name := range b.Variables {
			x = append(x, p[name]...)
		}
		value, err := b.Objective(t.Context(), x)
		if err != nil {
			t.Fatal(err)
		}
		total += value
	}
	return total
}

func TestAwkwardAnswersAttainTheLeastValue(t *testing.T) {
	eachAwkward(func(_ Kind, _ *awkward, c Case) {
		if _, err := c.Problem.Lower(); err != nil {
			t.Fatalf("%v\n%s", err, c.Describe())
		}
		if got := called(t, c, c.Answer); c.Solved(c.Answer) != nil || !(math.Abs(got-c.Best) < 1e-12) {
			t.Fatalf("the answer has the value %v\n%s", got, c.Describe())
		}
		start := c.Start()
		if got := called(t, c, start); c.Violation(start) > 1e-12 || !(math.Abs(got-c.Value(start)) <= 1e-12*math.Abs(got)) {
			t.Fatalf("the start is infeasible, or has the value %v and not %v\n%s", got, c.Value(start), c.Describe())
		}
	})
}

// feasibleNear draws a point at any distance from 1e-6 to 30 of the answer, or returns nil.
func feasibleNear(m *model, r *rand.Rand) []float64 {
	u, distance := slices.Clone(m.answer), math.Pow(10, 1.5-7.5*r.Float64()*r.Float64())
	for k := range u {
		u[k] = m.variables[k].clamp(u[k] + distance*r.NormFloat64())
	}
	for _, row := range m.rows {
		if row.relation == problem.Equal || row.excess(u) > 0 {
			floats.AddScaled(u, row.rhs-floats.Dot(row.coefficients, u), row.coefficients)
		}
	}
	for k, v := range m.variables {
		if v.clamp(u[k]) != u[k] {
			return nil
		}
	}
	return u
}

// toward returns the point that keeps a share of u's offsets from the answer. Plateaus
// are crossed at once, which changes no value.
func (a *awkward) toward(u []float64, share float64) []float64 {
	v := make([]float64, len(u))
	for k, in := range a.inputs {
		d := share * (u[k] - in.answer)
		if in.length > 0 {
			if d = share * in.offset(u[k]); in.side*d > in.from {
				d += in.side * in.length
			}
		}
		v[k] = in.answer + d
	}
	return v
}

func TestAwkwardProblemsHaveOneMinimum(t *testing.T) {
	r, paths := rand.New(rand.NewPCG(1, 2)), 0
	eachAwkward(func(kind Kind, a *awkward, c Case) {
		m := a.model
		for range 100 {
			u := feasibleNear(m, r)
			if u == nil {
				continue
			}
			f := m.value(u)
			if f < m.best-1e-12 || math.IsNaN(f) && kind != Failing {
				t.Fatalf("the value at %v is %v\n%s", u, f, c.Describe())
			}
			if math.IsNaN(f) || kind == Cliff && c.OnEdge && f > c.Value(c.Start()) {
				continue
			}
			paths++
			for _, share := range []float64{0.999, 0.9, 0.7, 0.5, 0.3, 0.1, 0.01, 0} {
				next := m.value(a.toward(u, share))
				if !(next <= f+1e-12*max(1, f)) {
					t.Fatalf("from %v, the way to the answer rises from %v to %v\n%s", u, f, next, c.Describe())
				}
				f = next
			}
		}
	})
	if want := 60 * awkwardSeeds * len(Kinds()); paths < want {
		t.Errorf("only %d paths were followed, want %d", paths, want)
	}
}

// flatAlong reports whether moving variable k of u by a distance either way changes nothing.
func flatAlong(m *model, u []float64, k int, distance float64) bool {
	above, below := slices.Clone(u), slices.Clone(u)
	above[k] += distance
	below[k] -= distance
	return m.value(above) == m.value(u) && m.value(below) == m.value(u)
}

func TestAwkwardProblemsAreOfTheirKind(t *testing.T) {
	var sources strings.Builder
	least, most := inf, 0.0
	eachAwkward(func(kind Kind, a *awkward, c Case) {
		sources.WriteString(c.Source + "\n")
		m, flat := a.model, 0
		for k := range m.variables {
			if kind == Stairs && flatAlong(m, m.answer, k, 4e-4) || kind == Plateau && flatAlong(m, a.start(), k, 0.05) ||
				kind == NoEffect && flatAlong(m, a.start(), k, 100) {
				flat++
			}
			size := math.Abs(c.Answer[variableName(k)][0])
			least, most = min(least, size), max(most, size)
		}
		if (flat > 0) != (kind == Stairs || kind == Plateau || kind == NoEffect) || kind == NoEffect && flat != len(c.Idle) {
			t.Fatalf("%d variables are flat\n%s", flat, c.Describe())
		}
		for _, p := range a.parts {
			if !c.OnEdge || p.edge == nil {
				continue
			}
			beyond := slices.Clone(m.answer)
			for j, k := range p.uses {
				beyond[k] += 0.01 * p.edge.normal[j]
			}
			if rise := m.value(beyond) - m.best; math.IsNaN(rise) != (kind == Failing) || rise < 0.9 {
				t.Fatalf("just beyond the edge, the value rises by %v\n%s", rise, c.Describe())
			}
		}
	})
	if least > 1e-17 || most < 1e9 {
		t.Errorf("the answers range only from %g to %g", least, most)
	}
	for _, feature := range []string{
		"1 variables", "6 variables", "1 blocks", "4 blocks", "kinks", "declared nonsmooth", "active bound", "slack row", "active row", "equality",
		"answer on the edge", "start beyond the edge", "ball", "squared", "whole steps", "tiny start", "endless plateau", "shelf", "flat bottom",
	} {
		if count := strings.Count(sources.String(), feature); count < 20 {
			t.Errorf("only %d problems have %q", count, feature)
		}
	}
}
