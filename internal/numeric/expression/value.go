package expression

import (
	"math"
	"slices"
)

// Evaluate returns every node's value, in the memory of values. A NaN spreads to
// all that use it, except from the branch that an If does not take.
func (g *Graph) Evaluate(values, inputs []float64) []float64 {
	values = slices.Grow(values[:0], g.Len())[:g.Len()]
	for v, op := range g.ops {
		if op == Input {
			values[v] = inputs[g.Index(Node(v))]
		} else {
			values[v] = g.value(Node(v), values)
		}
	}
	return values
}

func (g *Graph) value(v Node, values []float64) float64 {
	op, arguments := g.ops[v], g.Arguments(v)
	switch op {
	case Constant, Sum:
		sum := g.number[v]
		for k, weight := range g.Weights(v) {
			sum += weight * values[arguments[k]]
		}
		return sum
	case Max, Min, IfLess, IfLessOrEqual, IfEqual, IfUnequal:
		return values[arguments[g.Branch(v, values)]]
	}
	a, b := values[arguments[0]], values[arguments[len(arguments)-1]]
	switch op {
	case Square, Product:
		return a * b
	case Quotient:
		return a / b
	case Power:
		if math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN() // math.Pow has NaN⁰ and 1 to the NaN as 1
		}
		return math.Pow(a, b)
	case Atan2:
		return math.Atan2(a, b)
	}
	return functions[op](a)
}

var functions = [...]func(float64) float64{
	Abs: math.Abs, Sqrt: math.Sqrt, Exp: math.Exp, Log: math.Log, Log10: math.Log10,
	Sin: math.Sin, Cos: math.Cos, Tan: math.Tan, Asin: math.Asin, Acos: math.Acos, Atan: math.Atan,
	Sinh: math.Sinh, Cosh: math.Cosh, Tanh: math.Tanh, Sign: sign,
}

func sign(a float64) float64 {
	if a == 0 || math.IsNaN(a) {
		return a
	}
	return math.Copysign(1, a)
}

// Branch returns the argument whose value a Max, Min or If takes: the first of
// equals, and any NaN that leaves the choice undefined.
func (g *Graph) Branch(v Node, values []float64) int {
	op, arguments := g.ops[v], g.Arguments(v)
	compared := arguments
	if op >= IfLess {
		compared = arguments[:2]
	}
	best := 0
	for k, a := range compared {
		value, held := values[a], values[arguments[best]]
		if math.IsNaN(value) {
			return k
		}
		if op == Max && value > held || op == Min && value < held {
			best = k
		}
	}
	if op < IfLess {
		return best
	}
	a, b := values[arguments[0]], values[arguments[1]]
	if op == IfLess && a < b || op == IfLessOrEqual && a <= b || op == IfEqual && a == b || op == IfUnequal && a != b {
		return 2
	}
	return 3
}
