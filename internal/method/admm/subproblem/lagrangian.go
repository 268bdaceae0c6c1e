package subproblem

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// lagrangian is a block's formulas about its centre, on its outputs' models.
type lagrangian struct {
	*constrained
	// Each node has a value, a slope in every variable, and the Lagrangian's derivative by it.
	values, weights []float64
	slopes          [][]float64
	// size is how much the objective changes as the variables move by their scales.
	size    float64
	noise   float64
	hessian []float64
}

func (c *constrained) linearise() *lagrangian {
	s, g, v := c.solver, c.formulas.Graph, c.Model(blackBox)
	n := s.setup.Size()
	l := &lagrangian{constrained: c, values: c.nodes(s.centre.X, s.centre.row), weights: make([]float64, g.Len()), hessian: make([]float64, model.Triangle(n))}
	l.weights[c.formulas.Objective] = 1
	for k, constraint := range c.formulas.Constraints {
		l.weights[constraint.Node] += c.multipliers[k]
	}
	g.Adjoin(l.weights, l.values)
	var partials []float64
	for node := range expression.Node(g.Len()) {
		slope := make([]float64, n)
		switch l.slopes = append(l.slopes, slope); {
		case g.Op(node) != expression.Input:
			partials = g.Partials(partials, node, l.values)
			for k, a := range g.Arguments(node) {
				addFinite(slope, partials[k], l.slopes[a])
			}
			l.addCurvature(node)
		case g.Index(node) < n:
			slope[g.Index(node)] = 1
		default:
			k, _ := slices.BinarySearch(s.setup.Brief.Used, g.Index(node)-n)
			l.noise = math.Hypot(l.noise, l.weights[node]*v.Noise[k])
			if copy(slope, v.Slopes[k*n:]); len(v.Hessians) > 0 {
				addFinite(l.hessian, l.weights[node], v.Hessians[k*len(l.hessian):][:len(l.hessian)])
			}
		}
	}
	l.noise = min(math.Hypot(l.noise, model.Roundoff*l.values[c.formulas.Objective]), math.MaxFloat32)
	l.size = c.stake + s.rise(l.slopes[c.formulas.Objective])
	for j, x := range s.centre.X {
		l.size += math.Abs(l.hessian[model.Diagonal(n, j)]) * s.region.Scale(j, x) * s.region.Scale(j, x)
	}
	return l
}

// addFinite adds a multiple of v to sum. A factor that is not finite says nothing.
func addFinite(sum []float64, factor float64, v []float64) {
	if factor != 0 && math.Abs(factor) <= math.MaxFloat64 {
		floats.AddScaled(sum, factor, v)
	}
}

func (l *lagrangian) addCurvature(node expression.Node) {
	aa, ab, bb := l.formulas.Graph.Curvature(node, l.values)
	if aa == 0 && ab == 0 && bb == 0 {
		return
	}
	arguments := l.formulas.Graph.Arguments(node)
	a, b := l.slopes[arguments[0]], l.slopes[arguments[len(arguments)-1]]
	for i, n := 0, len(a); i < n; i++ {
		row := l.hessian[model.Diagonal(n, i):][:n-i]
		addFinite(row, l.weights[node]*(aa*a[i]+ab*b[i]), a[i:])
		addFinite(row, l.weights[node]*(ab*a[i]+bb*b[i]), b[i:])
	}
}

// force returns the size that a constraint's multiplier has, or may come to have.
func (l *lagrangian) force(k int) float64 {
	return math.Abs(l.multipliers[k]) + l.size/l.solver.rise(l.slopes[l.formulas.Constraints[k].Node])
}

// around returns the model of the Lagrangian. Its creases are the formulas' kinks, and the constraints that bind.
func (c *constrained) around(width float64) (*model.Local, []crease) {
	s, l, v := c.solver, c.linearise(), c.Model(blackBox)
	n := s.setup.Size()
	m := &model.Local{Slope: slices.Clone(l.slopes[c.formulas.Objective]), Hessian: l.hessian, Radius: v.Radius, Walls: v.Walls, Error: make([]float64, n), Noise: l.noise, Findings: v.Findings}
	m.Convex = model.Convexify(nil, m.Hessian, s.scales())
	var creases []crease
	for k, constraint := range c.formulas.Constraints {
		if normal := l.slopes[constraint.Node]; c.multipliers[k] != 0 || constraint.Lower == constraint.Upper {
			addFinite(m.Slope, c.multipliers[k], normal)
			creases = s.addCrease(creases, normal, 0, l.force(k), width)
		}
	}
	for kink := range l.kinks(l.values) {
		creases = s.addCrease(creases, kink.normal, kink.gap, kink.force, width)
	}
	return m, s.addWalls(creases, m, width)
}

// kink is where a formula changes its branch, so far off, and its slope by force times the normal.
type kink struct {
	normal     []float64
	gap, force float64
}

// kinks yields those of each abs, max and min, where the nodes have the given values.
func (l *lagrangian) kinks(values []float64) iter.Seq[kink] {
	g := l.formulas.Graph
	return func(yield func(kink) bool) {
		for node := range expression.Node(g.Len()) {
			op := g.Op(node)
			if op != expression.Abs && op != expression.Max && op != expression.Min {
				continue
			}
			for _, a := range g.Arguments(node) {
				found := kink{l.slopes[a], values[node], math.Abs(l.weights[node])}
				if op != expression.Abs {
					found.normal, found.gap = floats.SubTo(make([]float64, len(l.slopes[a])), l.slopes[node], l.slopes[a]), math.Abs(values[node]-values[a])
				}
				if !yield(found) {
					return
				}
			}
		}
	}
}
