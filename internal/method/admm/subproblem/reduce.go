package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/message"
)

// crease is a kink, an edge or a constraint, taken for a valley with so much curvature along its normal.
type crease struct {
	normal    []float64
	curvature float64
}

// addCrease appends one whose slope changes by force times its normal, within width scales.
// The further off its gap puts it, the softer it is.
func (s *Solver) addCrease(creases []crease, normal []float64, gap, force, width float64) []crease {
	near := width * s.rise(normal)
	if curvature := force * near / (near + gap) / (near + gap); curvature > 0 && curvature <= math.MaxFloat64 {
		return append(creases, crease{normal, curvature})
	}
	return creases
}

func (s *Solver) addWalls(creases []crease, m *model.Local, width float64) []crease {
	for _, wall := range m.Walls {
		creases = s.addCrease(creases, wall.Normal, wall.Gap, s.rise(m.Slope)/s.rise(wall.Normal), width)
	}
	return creases
}

// rise returns the most that a slope gives as each variable moves by its scale.
func (s *Solver) rise(slope []float64) (sum float64) {
	for j, g := range slope {
		sum += math.Abs(g) * s.region.Scale(j, s.centre.X[j])
	}
	return sum
}

func (s *Solver) scales() []float64 {
	scales := make([]float64, len(s.centre.X))
	for j, x := range s.centre.X {
		scales[j] = s.region.Scale(j, x)
	}
	return scales
}

// reduce sets into to the model at x of the shared variables alone, where the private ones follow
// them at their best: its Hessian is the Schur complement.
func (s *Solver) reduce(x []float64, into *model.Local, footing *message.Footing) {
	m, creases := s.search.around(creaseWidth)
	*into = model.Local{
		Slope: s.shared.Gather(into.Slope, m.Slope), Radius: s.shared.Gather(into.Radius, m.Radius), Error: s.shared.Gather(into.Error, m.Error),
		Hessian: into.Hessian[:0], Convex: into.Convex[:0], Noise: m.Noise, Findings: m.Findings,
	}
	footing.Rough, footing.Creased = m.Nonsmooth || len(m.Walls) > 0, len(creases) > 0
	directions, smooth := s.directions(s.search.around(followedWidth))
	if len(directions) == 0 {
		return
	}
	into.Hessian = along(s.regularized(smooth), directions)
	if len(m.Cuts) == 0 {
		slope := make([]float64, len(x))
		model.Multiply(slope, m.Hessian, floats.SubTo(make([]float64, len(x)), x, s.centre.X))
		for j, at := range x {
			slope[j] += m.Slope[j] + s.region.L2[j]*at + math.Copysign(s.region.L1[j], at)
		}
		for k, direction := range directions {
			into.Slope[k] = floats.Dot(slope, direction)
		}
	}
	into.Convex = model.Convexify(into.Convex, into.Hessian, s.shared.Gather(nil, s.scales()))
	left := along(creased(make([]float64, len(smooth)), creases), directions)
	for k := range directions {
		if left[model.Diagonal(len(directions), k)] > heldPart*into.Curvature(k) {
			footing.Creases = left
		}
	}
}

// along returns the upper triangle of a Hessian in some directions.
func along(hessian []float64, directions [][]float64) (reduced []float64) {
	product := make([]float64, len(directions[0]))
	for a, direction := range directions {
		model.Multiply(product, hessian, direction)
		for _, other := range directions[a:] {
			reduced = append(reduced, floats.Dot(product, other))
		}
	}
	return reduced
}

// directions returns, for each shared variable, how all move when it moves by 1 and the private
// ones follow. They keep to the creases where they can. It also returns the Hessian by which they do.
func (s *Solver) directions(m *model.Local, creases []crease) (directions [][]float64, smooth []float64) {
	n, free := len(m.Slope), s.free()
	for _, j := range s.shared.Entries {
		direction := make([]float64, n)
		direction[j], directions = 1, append(directions, direction)
	}
	if len(free) == 0 || len(directions) == 0 {
		return directions, m.Hessian
	}
	var factor mat.Cholesky
	smooth, hessian := m.Hessian, creased(s.regularized(m.Hessian), creases)
	if !factor.Factorize(minor(hessian, n, free)) {
		if smooth, hessian = m.Metric(), creased(s.regularized(m.Metric()), creases); !factor.Factorize(minor(hessian, n, free)) {
			return directions, smooth
		}
	}
	product, pull := make([]float64, n), mat.NewVecDense(len(free), nil)
	for _, direction := range directions {
		model.Multiply(product, hessian, direction)
		for k, j := range free {
			pull.SetVec(k, -product[j])
		}
		if _ = factor.SolveVecTo(pull, pull); !model.Finite(pull.RawVector().Data, len(free)) { // the error only warns of the condition
			continue
		}
		for k, j := range free {
			direction[j] = pull.AtVec(k)
		}
	}
	return directions, smooth
}

// free lists the private variables that no bound holds, nor a regularizer at 0.
func (s *Solver) free() (free []int) {
	for j, x := range s.centre.X {
		if s.setup.Lower[j] < x && x < s.setup.Upper[j] && (x != 0 || s.region.L1[j] == 0) && !slices.Contains(s.shared.Entries, j) {
			free = append(free, j)
		}
	}
	return free
}

// minor returns some rows and columns of an upper triangle, with a ridge for the variables that have no effect.
func minor(triangle []float64, n int, rows []int) *mat.SymDense {
	matrix := mat.NewSymDense(len(rows), nil)
	for a, i := range rows {
		for b := a; b < len(rows); b++ {
			matrix.SetSym(a, b, triangle[model.Diagonal(n, i)+rows[b]-i])
		}
		matrix.SetSym(a, a, matrix.At(a, a)*(1+ridge)+leastCurvature)
	}
	return matrix
}

// regularized returns a copy of a Hessian, with the private regularizers added.
func (s *Solver) regularized(hessian []float64) []float64 {
	hessian = slices.Clone(hessian)
	for j, l2 := range s.region.L2 {
		hessian[model.Diagonal(len(s.region.L2), j)] += l2
	}
	return hessian
}

// creased adds the creases to a Hessian, and returns it.
func creased(hessian []float64, creases []crease) []float64 {
	for _, c := range creases {
		for i, n := 0, len(c.normal); i < n; i++ {
			floats.AddScaled(hessian[model.Diagonal(n, i):][:n-i], c.curvature*c.normal[i], c.normal[i:])
		}
	}
	return hessian
}
