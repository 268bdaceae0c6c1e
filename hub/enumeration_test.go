package hub_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/problem"
)

// enumerable is a generated problem: a few discrete entries, perhaps a continuous one after them, and perhaps a constraint.
type enumerable struct {
	members    [][]float64
	continuous bool
	terms      []func(x []float64) float64
	// The constraint is that weights·x, with the squares of x if curved, is at most limit, or equals it.
	weights       []float64
	limit         float64
	curved, equal bool
	problem       *problem.Problem
}

const enumerableSpan = 4

// generateEnumerable makes convex terms of two entries each, which are quadratic or not.
func generateEnumerable(seed uint64, quadratic bool) *enumerable {
	r := rand.New(rand.NewPCG(seed, 19))
	e := &enumerable{continuous: r.IntN(2) == 0, problem: new(problem.Problem)}
	p, n := e.problem, 2+r.IntN(2)
	for j := range n + 1 {
		v := problem.Variable{Name: fmt.Sprint("x", j), Start: []float64{2 * r.NormFloat64()}, Lower: []float64{-enumerableSpan}, Upper: []float64{enumerableSpan}}
		members := []float64{-4, -3, -2, -1, 0, 1, 2, 3, 4}
		switch kind := r.IntN(4); {
		case j == n && e.continuous:
			members = nil
		case j == n || kind == 0:
			v.Integer, v.Lower, v.Upper, members = []bool{true}, []float64{0}, []float64{1}, []float64{0, 1}
		case kind == 1:
			members = []float64{-3.5, -1.25, -0.5, 0.25, 1, 3}
			v.Values = members
		default:
			v.Integer = []bool{true}
		}
		p.Variables, e.members = append(p.Variables, v), append(e.members, members)
	}
	var names []string
	for j := range n + 1 {
		k, a, b, c, d := (j+1+r.IntN(n))%(n+1), 2*r.NormFloat64(), 2*r.NormFloat64(), r.NormFloat64(), 2*r.NormFloat64()
		term := func(u, v float64) float64 {
			if quadratic {
				return (a*u+b*v-c)*(a*u+b*v-c) + 0.5*(u-d)*(u-d)
			}
			return 3*math.Hypot(1, a*u+b*v-c) + math.Cosh((u-d)/2)
		}
		block := blockOf(func(x []float64) float64 { return term(x[0], x[1]) })
		block.Name, block.Variables = fmt.Sprint("f", j), []string{p.Variables[j].Name, p.Variables[k].Name}
		p.Blocks, e.terms, names = append(p.Blocks, block), append(e.terms, func(x []float64) float64 { return term(x[j], x[k]) }), append(names, p.Variables[j].Name)
	}
	if r.IntN(3) == 0 {
		whole := blockOf(e.objective)
		whole.Name, whole.Variables = "whole", names
		p.Blocks = []problem.Block{whole}
	}
	e.constrain(r, names, quadratic)
	return e
}

func (e *enumerable) constrain(r *rand.Rand, names []string, linear bool) {
	kind := r.IntN(4)
	if kind == 0 {
		return
	}
	e.equal, e.curved, e.limit = kind == 1, kind == 2 && !linear, float64(r.IntN(13)-8)
	formula, power, relation := "0", 1, "<="
	if e.curved {
		power, e.limit = 2, 4.1+float64(r.IntN(9))
	}
	if e.equal {
		relation = "="
	}
	for _, name := range names {
		e.weights = append(e.weights, float64(1+r.IntN(3)))
		formula += fmt.Sprintf(" + %v*%s", e.weights[len(e.weights)-1], name) + map[int]string{2: "^2"}[power]
	}
	e.problem.Constraints = []problem.Constraint{{Name: "c", Formula: fmt.Sprint(formula, relation, e.limit)}}
}

func (e *enumerable) objective(x []float64) (sum float64) {
	for _, term := range e.terms {
		sum += term(x)
	}
	return sum
}

// least returns the least objective with the discrete entries as in x, or +Inf. It is convex in the continuous one.
func (e *enumerable) least(x []float64) float64 {
	x, last := slices.Clone(x), len(x)-1
	low, high, room := x[last], x[last], e.limit
	if e.continuous {
		low, high = -enumerableSpan, enumerableSpan
	}
	if e.weights != nil {
		for j, w := range e.weights[:last] {
			if e.curved {
				w *= x[j]
			}
			room -= w * x[j]
		}
		switch room /= e.weights[last]; {
		case e.curved:
			low, high = max(low, -math.Sqrt(room)), min(high, math.Sqrt(room))
		case e.equal:
			low, high = max(low, room), min(high, room)
		default:
			high = min(high, room)
		}
	}
	if !(low <= high) {
		return math.Inf(1)
	}
	at := func(y float64) float64 { x[last] = y; return e.objective(x) }
	for high-low > 1e-9 {
		if a, b := (2*low+high)/3, (low+2*high)/3; at(a) < at(b) {
			high = b
		} else {
			low = a
		}
	}
	return at(low)
}

func (e *enumerable) enumerate(x []float64) float64 {
	if len(x) == len(e.members) {
		return e.least(x)
	}
	if e.members[len(x)] == nil {
		return e.least(append(x, 0))
	}
	best := math.Inf(1)
	for _, member := range e.members[len(x)] {
		best = min(best, e.enumerate(append(x, member)))
	}
	return best
}

// Every run must end where no neighbour is better. Nearly all should also end at the least point of all.
func TestDiscreteProblemsAgainstEnumeration(t *testing.T) {
	const seeds, mostLocal = 60, 5
	for _, quadratic := range []bool{true, false} {
		local := 0
		for seed := range uint64(seeds) {
			e := generateEnumerable(seed, quadratic)
			got, want := solve(t, policed(t, e.problem), hub.Config{MaxEvals: 2000}), e.enumerate(nil)
			if math.IsInf(want, 1) && got.Status == hub.Infeasible {
				continue
			}
			const slack = 1e-5
			if got.Status != hub.Converged || !(math.Abs(got.Objective-e.least(got.Point)) <= slack*got.Objective) {
				t.Errorf("seed %d, quadratic %v: %s at %v with %v, want %v: %s", seed, quadratic, got.Status, got.Point, got.Objective, want, got.Message)
			}
			for j, members := range e.members {
				at := slices.Index(members, got.Point[j])
				for _, member := range members[max(at-1, 0):min(at+2, len(members))] {
					x := slices.Clone(got.Point)
					if x[j] = member; e.least(x) < (1-slack)*got.Objective {
						t.Errorf("seed %d, quadratic %v: %v is better than %v", seed, quadratic, x, got.Point)
					}
				}
			}
			if want < (1-slack)*got.Objective {
				local++
				t.Logf("seed %d, quadratic %v: %v at %v, and the least is %v; %v", seed, quadratic, got.Objective, got.Point, want, e.problem.Constraints)
			}
		}
		if local > mostLocal {
			t.Errorf("quadratic %v: %d of %d runs ended at a local minimum", quadratic, local, seeds)
		}
	}
}
