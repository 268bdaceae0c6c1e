// Package formula compiles the arithmetic of problems. A block's formula is
// evaluated, a linear constraint becomes terms, and any other formula becomes
// nodes of a graph that the hub can differentiate.
package formula

import "math"

// Formula is compiled arithmetic, whose value is a scalar or a vector. It may be
// evaluated concurrently.
type Formula struct {
	// code is in postfix order, so that no length of sum costs any recursion.
	code []instruction
	// depth is the most values that code ever holds on its stack.
	depth int
	shape shape
	work  int
	// vectors says that some value on the way has several entries.
	vectors bool
}

// shape says how many entries a value has. A vector of one entry goes with a
// vector of any size, as a scalar does.
type shape struct {
	size   int
	vector bool
}

// Size returns the number of the value's entries, which is 1 for a scalar.
func (f *Formula) Size() int { return f.shape.size }

// Vector tells a vector of one entry from a scalar.
func (f *Formula) Vector() bool { return f.shape.vector }

// Work returns how many operations the formula has, with vectors counted by their entries.
func (f *Formula) Work() int { return f.work }

type instruction struct {
	op operation
	// at is a load's position in x, or the number of values to gather.
	at    int32
	value float64
}

type operation uint8

const (
	// Operations that take no operand.
	opConstant operation = iota
	opLoad
	// Operations that take one.
	opNegate
	opAbs
	opSqrt
	opExp
	opLog
	opLog10
	opSin
	opCos
	opTan
	opAsin
	opAcos
	opAtan
	opSinh
	opCosh
	opTanh
	opSign
	// Operations that take two.
	opAdd
	opSubtract
	opMultiply
	opDivide
	opPower
	opMin
	opMax
	opAtan2
	// Operations that compare two operands, and choose between two more.
	opIfLess
	opIfAtMost
	opIfGreater
	opIfAtLeast
	opIfEqual
	opIfUnequal
	// opGather makes a vector of scalars, and the rest a scalar of a vector.
	opGather
	opSum
	opLeast
	opGreatest
)

// operands is for the operations that work entry by entry.
func (op operation) operands() int {
	switch {
	case op >= opIfLess:
		return 4
	case op >= opAdd:
		return 2
	case op >= opNegate:
		return 1
	}
	return 0
}

// Eval returns the value at x of a formula of Size 1. It is NaN if any part is,
// but for a branch that is not taken. It allocates only for a formula that has
// vectors, or nests more than about 30 deep.
func (f *Formula) Eval(x []float64) float64 {
	if f.vectors {
		return run(f, numbers(x))[0]
	}
	var room [32]float64
	stack := room[:]
	if f.depth > len(room) {
		stack = make([]float64, f.depth)
	}
	top := -1
	for _, in := range f.code {
		switch {
		case in.op == opConstant:
			top++
			stack[top] = in.value
		case in.op == opLoad:
			top++
			stack[top] = x[in.at]
		case in.op < opAdd:
			stack[top] = unary(in.op, stack[top])
		case in.op < opIfLess:
			top--
			stack[top] = binary(in.op, stack[top], stack[top+1])
		default:
			top -= 3
			stack[top] = choose(in.op, stack[top:])
		}
	}
	return stack[0]
}

// AppendValues appends the Size entries of the value at x.
func (f *Formula) AppendValues(values, x []float64) []float64 {
	if f.shape.size == 1 {
		return append(values, f.Eval(x))
	}
	return append(values, run(f, numbers(x))...)
}

// numbers is the algebra of values at a point.
type numbers []float64

var _ algebra[float64] = numbers(nil)

func (numbers) constant(value float64) float64 { return value }
func (x numbers) load(position int) float64    { return x[position] }
func (numbers) share(a *float64) float64       { return *a }

func (numbers) apply(op operation, operands []float64) float64 {
	switch {
	case op < opAdd:
		return unary(op, operands[0])
	case op < opIfLess:
		return binary(op, operands[0], operands[1])
	case op < opGather:
		return choose(op, operands)
	}
	result, pairwise := operands[0], [...]operation{opSum: opAdd, opLeast: opMin, opGreatest: opMax}[op]
	for _, a := range operands[1:] {
		result = binary(pairwise, result, a)
	}
	return result
}

func unary(op operation, a float64) float64 {
	switch op {
	case opAbs:
		return math.Abs(a)
	case opSqrt:
		return math.Sqrt(a)
	case opExp:
		return math.Exp(a)
	case opLog:
		return math.Log(a)
	case opSin:
		return math.Sin(a)
	case opCos:
		return math.Cos(a)
	case opTan:
		return math.Tan(a)
	case opTanh:
		return math.Tanh(a)
	case opLog10:
		return math.Log10(a)
	case opAsin:
		return math.Asin(a)
	case opAcos:
		return math.Acos(a)
	case opAtan:
		return math.Atan(a)
	case opSinh:
		return math.Sinh(a)
	case opCosh:
		return math.Cosh(a)
	case opSign:
		return sign(a)
	default:
		return -a
	}
}

func sign(a float64) float64 {
	if a == 0 || math.IsNaN(a) {
		return a
	}
	return math.Copysign(1, a)
}

func binary(op operation, a, b float64) float64 {
	switch op {
	case opAdd:
		return a + b
	case opSubtract:
		return a - b
	case opMultiply:
		return a * b
	case opDivide:
		return a / b
	case opMin:
		return min(a, b)
	case opMax:
		return max(a, b)
	case opAtan2:
		return math.Atan2(a, b)
	default:
		return power(a, b)
	}
}

func power(a, b float64) float64 {
	switch {
	case b == 2:
		return a * a
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN() // math.Pow gives 1 for NaN^0 and 1^NaN.
	}
	return math.Pow(a, b)
}

// choose takes the two sides of a comparison, and the values if it holds and if not.
func choose(op operation, operands []float64) float64 {
	a, b := operands[0], operands[1]
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case a < b && (op == opIfLess || op == opIfAtMost || op == opIfUnequal),
		a > b && (op == opIfGreater || op == opIfAtLeast || op == opIfUnequal),
		a == b && (op == opIfAtMost || op == opIfAtLeast || op == opIfEqual):
		return operands[2]
	}
	return operands[3]
}
