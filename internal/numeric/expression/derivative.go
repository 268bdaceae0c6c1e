package expression

import (
	"math"
	"slices"
)

// Partials returns a node's derivative by each argument, in the memory of
// partials. At a kink it is that of the Branch, and Abs has slope 1 at 0.
func (g *Graph) Partials(partials []float64, v Node, values []float64) []float64 {
	arguments := g.Arguments(v)
	partials = slices.Grow(partials[:0], len(arguments))[:len(arguments)]
	switch op := g.ops[v]; {
	case op <= Sum:
		copy(partials, g.Weights(v))
	case op <= Min || op >= IfLess:
		clear(partials)
		partials[g.Branch(v, values)] = 1
	case op < Product:
		partials[0], _ = derivatives(op, values[arguments[0]], values[v])
	default:
		d := g.binary(v, values)
		partials[0], partials[1] = d.a, d.b
	}
	return partials
}

// Curvature returns a node's second derivatives by its first argument a and its
// second b. They are 0 for a node that is linear between its kinks.
func (g *Graph) Curvature(v Node, values []float64) (aa, ab, bb float64) {
	switch op := g.ops[v]; {
	case op <= Min || op >= IfLess:
		return 0, 0, 0
	case op < Product:
		_, aa = derivatives(op, values[g.Arguments(v)[0]], values[v])
		return aa, 0, 0
	}
	d := g.binary(v, values)
	return d.aa, d.ab, d.bb
}

// Adjoin turns weights on nodes into the derivative of their weighted sum by
// every node, in place. The entries of the Input nodes are then the gradient.
// What has no weight passes nothing on, not even a NaN.
func (g *Graph) Adjoin(weights, values []float64) {
	var partials []float64
	for v := Node(g.Len()) - 1; v >= 0; v-- {
		if weights[v] == 0 {
			continue
		}
		partials = g.Partials(partials, v, values)
		for k, a := range g.Arguments(v) {
			if partials[k] != 0 {
				weights[a] += weights[v] * partials[k]
			}
		}
	}
}

// derivatives returns those of a function of one argument, whose value at a is y.
func derivatives(op Op, a, y float64) (first, second float64) {
	switch op {
	case Abs:
		if a < 0 {
			return -1, 0
		}
		return 1, 0
	case Square:
		return 2 * a, 2
	case Sqrt:
		return 0.5 / y, -0.25 / y / a
	case Exp:
		return y, y
	case Log:
		return 1 / a, -1 / a / a
	case Log10:
		return math.Log10E / a, -math.Log10E / a / a
	case Sin:
		return math.Cos(a), -y
	case Cos:
		return -math.Sin(a), -y
	case Tan:
		return 1 + y*y, 2 * y * (1 + y*y)
	case Asin:
		s := 1 / math.Sqrt((1-a)*(1+a))
		return s, a * s * s * s
	case Acos:
		s := -1 / math.Sqrt((1-a)*(1+a))
		return s, a * s * s * s
	case Atan:
		s := 1 / (1 + a*a)
		return s, -2 * a * s * s
	case Sinh:
		return math.Cosh(a), y
	case Cosh:
		return math.Sinh(a), y
	case Tanh:
		return 1 - y*y, -2 * y * (1 - y*y)
	}
	return 0, 0
}

// jet holds the first and second derivatives of a function of a and b.
type jet struct{ a, b, aa, ab, bb float64 }

func (g *Graph) binary(v Node, values []float64) jet {
	arguments := g.Arguments(v)
	a, b, y := values[arguments[0]], values[arguments[1]], values[v]
	switch g.ops[v] {
	case Product:
		return jet{a: b, b: a, ab: 1}
	case Quotient:
		return jet{a: 1 / b, b: -y / b, ab: -1 / b / b, bb: 2 * y / b / b}
	case Atan2:
		r := a*a + b*b
		return jet{a: b / r, b: -a / r, aa: -2 * a * b / r / r, ab: (a - b) * (a + b) / r / r, bb: 2 * a * b / r / r}
	}
	d := jet{a: scaledPower(b, a, b-1), aa: scaledPower(b*(b-1), a, b-2)}
	// A negative base has no logarithm, and needs none under a constant exponent.
	if g.ops[arguments[1]] != Constant && y != 0 {
		log := math.Log(a)
		d.b, d.ab, d.bb = y*log, y/a*(1+b*log), y*log*log
	}
	return d
}

// scaledPower returns factor·base^exponent, which is 0 for a factor of 0 even if the power is infinite.
func scaledPower(factor, base, exponent float64) float64 {
	if factor == 0 {
		return 0
	}
	return factor * math.Pow(base, exponent)
}
