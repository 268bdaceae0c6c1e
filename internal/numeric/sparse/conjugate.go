package sparse

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// conjugate solves with K = [H Aᵀ; A −G] by conjugate gradients, under the constraint
// preconditioner M = [D Aᵀ; A −G] of Keller, Gould and Wathen, where D is the size of H's
// diagonal. M is factorised, so the rows hold at every step, however small G is, and only
// K − M is ever multiplied.
type conjugate struct {
	// whole has K's pattern, and lends its sorted entries.
	whole          *LDL
	preconditioner *LDL
	variables      int
	// steps is how many a solve may take, and still cost less than factorising K.
	steps int

	// value is the caller's, of which kept has the entries beyond H, from the places in sources.
	value, kept []float64
	sources     []int32
	// diagonal is M's. excess is what K − M has there, beside H's own entries.
	diagonal, excess []float64

	// direction and correction have K's size, and the others H's. image is M times direction.
	direction, correction    []float64
	residual, image, product []float64
	// ordered and sums are by position in the whole's order.
	ordered, sums []float64
}

// finding is how a solve has ended.
type finding uint8

const (
	solved     finding = iota
	slow               // the steps ran out
	indefinite         // H curves down along the rows
	singular           // too nearly so for plain floats to tell
)

func newConjugate(variables int, whole *LDL) *conjugate {
	n := len(whole.order)
	c := &conjugate{whole: whole, variables: variables}
	var row, column []int
	for k, i := range whole.order {
		for _, e := range whole.entries[whole.rowStart[k]:whole.rowStart[k+1]] {
			if j := whole.order[e.column]; int(max(i, j)) >= variables {
				row, column, c.sources = append(row, int(i)), append(column, int(j)), append(c.sources, e.source)
			}
		}
	}
	c.preconditioner, c.kept = analyse(n, row, column, whole.watch), make([]float64, len(row))
	for _, v := range []*[]float64{&c.diagonal, &c.direction, &c.correction, &c.ordered, &c.sums} {
		*v = make([]float64, n)
	}
	for _, v := range []*[]float64{&c.excess, &c.residual, &c.image, &c.product} {
		*v = make([]float64, variables)
	}
	return c
}

// stepCost is in the products of a factorisation.
func (c *conjugate) stepCost() int {
	return len(c.whole.entries) + wideCost*2*(len(c.diagonal)+c.preconditioner.size())
}

// prepare takes a matrix, and tries it on a right-hand side that has no pattern. Since the
// part of that along a negative eigenvalue could only grow, success also shows that there is none.
// It returns the number of M's negative eigenvalues.
func (c *conjugate) prepare(value, diagonal []float64) (negative int, found finding) {
	f := c.whole
	c.value = value
	copy(c.diagonal, diagonal)
	for k, i := range f.order {
		if int(i) >= c.variables {
			continue
		}
		var own float64
		for _, e := range f.entries[f.rowStart[k]:f.rowStart[k+1]] {
			if int(e.column) == k {
				own += value[e.source]
			}
		}
		if c.diagonal[i], c.excess[i] = diagonal[i]+own, -own; c.diagonal[i] < 0 {
			c.diagonal[i], c.excess[i] = -c.diagonal[i], 2*c.diagonal[i]-own
		}
	}
	for e, source := range c.sources {
		c.kept[e] = value[source]
	}
	negative, ok := c.preconditioner.Factor(c.kept, c.diagonal, false)
	if !ok {
		return 0, singular
	}
	probe := make([]float64, len(diagonal))
	for j, d := range c.diagonal[:c.variables] {
		if !math.IsInf(d, 0) {
			probe[j] = math.Sqrt(d) * (math.Mod(float64(j+1)*float64(j+1)*math.Phi, 1) - 0.5)
		}
	}
	return negative, c.solve(probe, probeTolerance, c.steps)
}

// solve replaces x with the solution, or with the last step towards it.
func (c *conjugate) solve(x []float64, tolerance float64, steps int) (found finding) {
	n := c.variables
	c.preconditioner.Solve(x)
	c.multiply(c.residual, x)
	floats.Scale(-1, c.residual)
	clear(c.direction)
	clear(c.image)
	var goal, previous float64
	for j, v := range x[:n] {
		if v != 0 {
			goal += c.diagonal[j] * v * v
		}
	}
	for step := 0; ; step++ {
		clear(c.correction[copy(c.correction, c.residual):])
		c.preconditioner.Solve(c.correction)
		size := floats.Dot(c.residual, c.correction[:n])
		if step == 0 {
			goal, previous = tolerance*tolerance*max(goal, size), math.Inf(1)
		}
		if size <= goal {
			// The multipliers, and variables that are all but held, hardly count in size. This settles them.
			floats.Add(x, c.correction)
			return solved
		}
		if step == steps {
			return slow
		}
		floats.AddScaledTo(c.direction, c.correction, size/previous, c.direction)
		floats.AddScaledTo(c.image, c.residual, size/previous, c.image)
		c.multiply(c.product, c.direction)
		floats.Add(c.product, c.image)
		curvature, blur := floats.Dot(c.direction[:n], c.product), leastCurvature*math.Abs(floats.Dot(c.direction[:n], c.image))
		if curvature < -blur {
			return indefinite
		} else if !(curvature > blur) {
			return singular
		}
		floats.AddScaled(x, size/curvature, c.direction)
		floats.AddScaled(c.residual, -size/curvature, c.product)
		previous = size
	}
}

// multiply sets product to the variables' part of (K − M)x. The rest of that is zero.
func (c *conjugate) multiply(product, x []float64) {
	f, ordered, sums := c.whole, c.ordered, c.sums
	f.watch.Spend(c.stepCost())
	for k, i := range f.order {
		if ordered[k], sums[k] = 0, 0; int(i) < c.variables {
			ordered[k] = x[i]
		}
	}
	for k, own := range ordered {
		var sum float64
		for _, e := range f.entries[f.rowStart[k]:f.rowStart[k+1]] {
			v := c.value[e.source]
			if sum += v * ordered[e.column]; int(e.column) != k {
				sums[e.column] += v * own
			}
		}
		sums[k] += sum
	}
	for k, i := range f.order {
		if int(i) >= c.variables {
			continue
		}
		if product[i] = 0; !math.IsInf(c.diagonal[i], 0) {
			product[i] = sums[k] + c.excess[i]*x[i]
		}
	}
}
