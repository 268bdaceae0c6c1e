package paper

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func (m maxLinear) at(s []float64) float64 {
	value := math.Inf(-1)
	for i, slope := range m.slopes {
		value = max(value, floats.Dot(slope, s)-m.drops[i])
	}
	for j, c := range m.curvature {
		value += c * s[j] * s[j] / 2
	}
	return value
}

func TestMaxLinearStepBeatsEveryPointNearIt(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for trial := range 400 {
		n := 1 + trial%7
		b, origin := randomBox(r, n), make([]float64, n)
		m := maxLinear{curvature: filled(n, float64(trial%3))}
		for range 1 + r.IntN(3*n) {
			m.slopes, m.drops = append(m.slopes, normals(r, n)), append(m.drops, r.Float64()*float64(r.IntN(2)))
		}
		m.slopes, m.drops = append(m.slopes, m.slopes[0]), append(m.drops, 0)
		s, residual := m.solve(b, origin, 1)
		if floats.Norm(s, 2) > 1+1e-12 || floats.Distance(b.move(s, 0, s), s, 2) > 1e-6 {
			t.Fatalf("trial %d: the step %v is out of its region", trial, s)
		}
		for k := range 200 {
			rival := pointNear(r, b, s, filled(n, math.Pow(10, -float64(k%4))))
			length := floats.Norm(rival, 2)
			if length < 0.9 && m.at(rival) < m.at(s)-1e-5 {
				t.Fatalf("trial %d: %v gives %g, below the step's %g", trial, rival, m.at(rival), m.at(s))
			}
			if length <= 1 && m.at(rival) < -residual-1e-9 {
				t.Fatalf("trial %d: the model falls to %g, though the residual is %g", trial, m.at(rival), residual)
			}
		}
	}
}

// For max(2s, −s) the multipliers are ⅓ and ⅔, and g̃ is zero.
func TestMaxLinearMultipliers(t *testing.T) {
	d := maxLinear{slopes: [][]float64{{2}, {-1}, {5}}, drops: []float64{0, 0, 9}}.dual(freeBox(1), []float64{0}, 1, 1)
	d.curvature[0] = 1
	if step := d.solve(); math.Abs(step[0]) > 1e-9 || !floats.EqualApprox(d.weights, []float64{1. / 3, 2. / 3, 0}, 1e-9) {
		t.Errorf("the step is %v and the multipliers %v", step, d.weights)
	}
}

// On x², the plane with the slope at 1 lies 1 below f(0), and one with the slope 5
// must drop by 4 to pass below that sample.
func TestDisplacementKeepsPlanesBelowTheSamples(t *testing.T) {
	b := bundle{cuts: []cut{{sample{[]float64{1}, 1}, []float64{2}}, {sample{[]float64{-2}, 4}, []float64{-4}}}}
	var got []float64
	for _, slope := range []float64{2, -4, 5, 0} {
		got = append(got, b.displacement(sample{[]float64{0}, 0}, []float64{slope}))
	}
	if want := []float64{1, 4, 4, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCriticalityResetStepsAlongTheRandomDirection(t *testing.T) {
	solver, _ := NewSolver(filled(2, 0), Settings{Nonsmooth: true})
	solver.x.value, solver.radius = 0, 0.5
	a := nonsmooth{Solver: solver, h: newObjective(solver.box, nil, Penalty{})}
	a.bundle = bundle{scale: 1, cuts: []cut{{a.x, []float64{1, 0}}}}
	direction := []float64{0.6, 0.8}
	if points, _, critical := a.propose(direction); critical || len(points) != 1 {
		t.Fatalf("one slope: critical %t, points %v", critical, points)
	}
	a.bundle.cuts = append(a.bundle.cuts, cut{a.x, []float64{-1, 0}})
	if points, _, critical := a.propose(direction); !critical || !floats.EqualApprox(points[1], []float64{-0.3, -0.4}, 0.04) {
		t.Errorf("opposite slopes: critical %t, points %v", critical, points)
	}
}
