package compose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/expression"
)

// Fit describes the minimum of a sum of squares.
type Fit struct {
	// Residuals are what is squared, each times the root of its weight, in the formula's order.
	Residuals []float64
	Uncertainty
}

// Uncertainty says how well the data determine the variables. It is zero where no slopes were measured.
type Uncertainty struct {
	// Errors is nil, or has each variable's standard error, for residuals of one variance that is
	// estimated from them. It is NaN where there is none, and the other fields say why.
	Errors []float64
	// Undetermined lists the variables that can move with no change in the residuals, and
	// Held those that the active face leaves no room to move.
	Undetermined, Held []int
	// Lack says why no variable has an error, as a clause.
	Lack string
}

// Code saves or restores the uncertainty of n variables.
func (u *Uncertainty) Code(c *codec.Codec, n int) {
	c.Optional(&u.Errors, n)
	c.Ints(&u.Undetermined)
	c.Ints(&u.Held)
	codec.Text(c, &u.Lack)
	c.Require(!slices.ContainsFunc(slices.Concat(u.Undetermined, u.Held), func(j int) bool { return j < 0 || j >= n }))
}

// Fit returns nil unless the objective is a sum of squares. It works from the models' slopes at
// the centre, along the latest step's active face, and leaves out the regularizers. Accuracy is
// the slopes' relative error. A slope that is all error must be given as 0.
func (c *Composer) Fit(at *Centre, accuracy float64) *Fit {
	nodes, factors := c.tape.residuals()
	if nodes == nil {
		return nil
	}
	centre := c.enter(at)
	fit := &Fit{Residuals: c.Residuals(at.X, c.forecast.outputs(at.X))}
	var free []int
	for j := range at.X {
		if c.face[j] == 0 && c.region.Lower[j] < c.region.Upper[j] {
			free = append(free, j)
		} else {
			fit.Held = append(fit.Held, j)
		}
	}
	c.sub.linearise(centre)
	held := c.heldForms()
	if len(free) > mostParameters || len(free)*(len(nodes)+len(held)) > largestJacobian {
		fit.Lack = "the fit is too large to analyse"
		return fit
	}
	if fit.Errors = slices.Repeat([]float64{math.NaN()}, len(at.X)); len(free) == 0 {
		return fit
	}
	residuals := make([]form, len(nodes))
	for k, v := range nodes {
		residuals[k] = form{c.tape.forms[v].unknowns, slices.Clone(c.tape.forms[v].slopes)}
		floats.Scale(factors[k], residuals[k].slopes)
	}
	jacobian, normals := c.tape.jacobian(residuals, free), c.tape.jacobian(held, free)
	units := c.normalise(jacobian, normals, free)
	spread, ok := spreadOf(jacobian, normals, max(accuracy, roundingMargin*roundoff*float64(len(free))))
	if !ok {
		fit.Lack = "the slopes at this point could not be analysed"
		return fit
	}
	deviation := math.NaN()
	if spare := len(nodes) - spread.rank; spare > 0 {
		deviation = floats.Norm(fit.Residuals, 2) / math.Sqrt(float64(spare))
	} else {
		fit.Lack = "it takes more residuals than free variables to estimate their scatter"
	}
	for k, j := range free {
		switch {
		case spread.held[k]:
			fit.Held = append(fit.Held, j)
		case spread.loose[k]:
			fit.Undetermined = append(fit.Undetermined, j)
		default:
			fit.Errors[j] = deviation * spread.errors[k] * units[k]
		}
	}
	slices.Sort(fit.Held)
	return fit
}

// Residuals returns a Fit's at x, where the blocks have the given outputs, or nil.
func (c *Composer) Residuals(x []float64, outputs [][]float64) []float64 {
	nodes, residuals := c.tape.residuals()
	p := c.merit.evaluate(x, outputs)
	for k, v := range nodes {
		residuals[k] *= p.values[v]
	}
	return residuals
}

// residuals returns the nodes whose squares the objective adds up, and the roots of their
// weights, or nil. A square root of the whole sum has the same minimum, and is allowed.
func (t *tape) residuals() (nodes []expression.Node, factors []float64) {
	g, root := t.graph, t.Joint.Objective
	if g.Op(root) == expression.Sqrt {
		root = g.Arguments(root)[0]
	}
	weights := make([]float64, root+1)
	weights[root] = 1
	for v := root; v >= 0; v-- {
		switch arguments := g.Arguments(v); {
		case weights[v] == 0 || g.Op(v) == expression.Constant:
		case g.Op(v) == expression.Sum:
			for k, a := range arguments {
				weights[a] += weights[v] * g.Weights(v)[k]
			}
		case t.dividesByConstant(v):
			weights[arguments[0]] += weights[v] / g.Offset(arguments[1])
		case g.Op(v) == expression.Square && weights[v] > 0:
			nodes, factors = append(nodes, arguments[0]), append(factors, math.Sqrt(weights[v]))
		default:
			return nil, nil
		}
	}
	slices.Reverse(nodes)
	slices.Reverse(factors)
	return nodes, factors
}

// heldForms returns those of the rows and constraints on the face.
func (c *Composer) heldForms() (forms []form) {
	t, held := c.tape, c.heldRows()
	for k, row := range t.Rows {
		if held[k] {
			forms = append(forms, form{row.Entries, row.Coefficients})
		}
	}
	for k := t.constraint(0); k < len(t.ties); k++ {
		if held[len(t.Rows)+k] {
			forms = append(forms, t.ties[k].form)
		}
	}
	return forms
}

// jacobian returns the forms' derivatives by the free variables. It has a row even if there is no form.
func (t *tape) jacobian(forms []form, free []int) *mat.Dense {
	jacobian, u := mat.NewDense(max(1, len(forms)), len(free), nil), make([]float64, t.unknowns)
	for column, j := range free {
		clear(u)
		u[j] = 1
		for _, l := range t.lifts {
			u[l.unknown] = t.ties[l.active].sign * t.ties[l.active].at(u)
		}
		for row, f := range forms {
			jacobian.Set(row, column, f.at(u))
		}
	}
	return jacobian
}

// normalise measures each variable in the unit that makes its column of the Jacobian 1 long,
// so that the user's units do not matter, and then makes each normal 1 long.
func (c *Composer) normalise(jacobian, normals *mat.Dense, free []int) (units []float64) {
	for k, j := range free {
		unit := 1 / mat.Norm(jacobian.ColView(k), 2)
		if !finite(unit) {
			unit = c.size(j)
		}
		units = append(units, unit)
	}
	for _, m := range [...]*mat.Dense{jacobian, normals} {
		m.Apply(func(_, k int, v float64) float64 { return v * units[k] }, m)
	}
	for k := range normals.RawMatrix().Rows {
		if normal := normals.RawRowView(k); floats.Norm(normal, 2) > 0 {
			floats.Scale(1/floats.Norm(normal, 2), normal)
		}
	}
	return units
}

// spread is how far each variable moves for residuals of deviation 1, and whether it is loose or held.
type spread struct {
	rank        int
	errors      []float64
	loose, held []bool
}

// spreadOf analyses a normalised Jacobian, in the directions that the normals leave.
func spreadOf(jacobian, normals *mat.Dense, accuracy float64) (s spread, ok bool) {
	_, n := jacobian.Dims()
	s.errors, s.loose, s.held = make([]float64, n), make([]bool, n), slices.Repeat([]bool{true}, n)
	axes, _, held, ok := principalAxes(normals, accuracy)
	if !ok || held == n {
		return s, ok
	}
	var reduced, directions mat.Dense
	face := axes.Slice(0, n, held, n)
	reduced.Mul(jacobian, face)
	axes, sizes, rank, ok := principalAxes(&reduced, accuracy)
	if !ok {
		return s, false
	}
	directions.Mul(face, axes)
	s.rank = rank
	for j := range n {
		row := directions.RawRowView(j)
		s.held[j] = floats.Norm(row, 2) < surelyHeld
		for k, size := range sizes[:rank] {
			s.errors[j] = math.Hypot(s.errors[j], row[k]/size)
		}
		// Errors in the slopes turn the null space towards a variable in proportion to its own error.
		s.loose[j] = floats.Norm(row[rank:], 2) > min(looseMargin*accuracy*max(1, s.errors[j]), surelyLoose)
	}
	return s, true
}

// principalAxes returns all of a matrix's right singular vectors, its singular values, and how many are above accuracy.
func principalAxes(m *mat.Dense, accuracy float64) (axes *mat.Dense, sizes []float64, rank int, ok bool) {
	var svd mat.SVD
	if !finite(mat.Norm(m, 2)) || !svd.Factorize(m, mat.SVDFullV) {
		return nil, nil, 0, false
	}
	axes, sizes = &mat.Dense{}, svd.Values(nil)
	svd.VTo(axes)
	for rank < len(sizes) && sizes[rank] > accuracy {
		rank++
	}
	return axes, sizes, rank, true
}
