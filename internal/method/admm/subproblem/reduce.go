package subproblem

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// reduce sets into to the model of the shared variables alone, where the private ones follow
// them at their best: its Hessian is the Schur complement.
func (s *Solver) reduce(m, into *model.Local) {
	shared := s.shared.Entries
	*into = model.Local{
		Slope: s.shared.Gather(into.Slope, m.Slope), Radius: s.shared.Gather(into.Radius, m.Radius), Error: s.shared.Gather(into.Error, m.Error),
		Hessian: into.Hessian[:0], Convex: into.Convex[:0], Noise: m.Noise, Findings: m.Findings,
	}
	into.Nonsmooth = into.Nonsmooth || len(m.Walls) > 0
	hessian, directions := s.directions(m, creaseWidth)
	product, scales := make([]float64, len(m.Slope)), make([]float64, len(shared))
	for a, direction := range directions {
		model.Multiply(product, hessian, direction)
		for _, other := range directions[a:] {
			into.Hessian = append(into.Hessian, floats.Dot(product, other))
		}
		scales[a] = s.region.Scale(shared[a], s.centre.X[shared[a]])
	}
	if len(shared) > 0 {
		into.Convex = model.Convexify(into.Convex, into.Hessian, scales)
	}
}

// directions returns, for each shared variable, how all move when it moves by 1 and the private
// ones follow. It also returns the Hessian by which they do, in which each kink and edge is a
// valley of the given width.
func (s *Solver) directions(m *model.Local, width float64) (hessian []float64, directions [][]float64) {
	n, free := len(m.Slope), s.free()
	for _, j := range s.shared.Entries {
		direction := make([]float64, n)
		direction[j], directions = 1, append(directions, direction)
	}
	hessian = s.creased(m.Hessian, m, width)
	if len(free) == 0 || len(directions) == 0 {
		return hessian, directions
	}
	var factor mat.Cholesky
	if !factor.Factorize(minor(hessian, n, free)) {
		if hessian = s.creased(m.Metric(), m, width); !factor.Factorize(minor(hessian, n, free)) {
			return hessian, directions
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
	return hessian, directions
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

// creased returns a Hessian with the private regularizers added, and a curvature across each of
// the model's kinks and edges, which is the higher the nearer they are.
func (s *Solver) creased(hessian []float64, m *model.Local, width float64) []float64 {
	n := len(m.Slope)
	hessian = slices.Clone(hessian)
	for j, l2 := range s.region.L2 {
		hessian[model.Diagonal(n, j)] += l2
	}
	rise := func(slope []float64) (sum float64) {
		for j, g := range slope {
			sum += math.Abs(g) * s.region.Scale(j, s.centre.X[j])
		}
		return sum
	}
	add := func(normal []float64, gap, force float64) {
		near := width * rise(normal)
		weight := force * near / (near + gap) / (near + gap)
		for i := 0; i < n && weight > 0 && weight <= math.MaxFloat64; i++ {
			floats.AddScaled(hessian[model.Diagonal(n, i):][:n-i], weight*normal[i], normal[i:])
		}
	}
	if len(m.Cuts) > 0 {
		highest := slices.MinFunc(m.Cuts, func(a, b model.Surface) int { return cmp.Compare(a.Gap, b.Gap) })
		for _, cut := range m.Cuts {
			add(floats.SubTo(make([]float64, n), cut.Normal, highest.Normal), cut.Gap, 1/float64(len(m.Cuts)))
		}
	}
	for _, wall := range m.Walls {
		add(wall.Normal, wall.Gap, rise(m.Slope)/rise(wall.Normal))
	}
	return hessian
}
