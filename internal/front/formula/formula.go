// Package formula compiles the arithmetic of problem files: formulas, which it
// evaluates, and linear constraints, which it turns into terms.
package formula

import "math"

// Formula is compiled arithmetic. It may be evaluated concurrently.
type Formula struct {
	// code is in postfix order, so that no length of sum costs any recursion.
	code []instruction
	// depth is the most values that code ever holds on its stack.
	depth int
}

type instruction struct {
	op operation
	// at is a load's position in x, and any other's offset in the source.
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
	opSin
	opCos
	opTan
	opTanh
	// Operations that take two.
	opAdd
	opSubtract
	opMultiply
	opDivide
	opPower
	opMin
	opMax
)

func (op operation) operands() int {
	switch {
	case op >= opAdd:
		return 2
	case op >= opNegate:
		return 1
	}
	return 0
}

var functions = map[string]operation{
	"abs": opAbs, "sqrt": opSqrt, "exp": opExp, "log": opLog, "sin": opSin,
	"cos": opCos, "tan": opTan, "tanh": opTanh, "min": opMin, "max": opMax,
}

// Eval returns the value at x, which is NaN if any part of the formula is. It
// allocates only for a formula that nests more than about 30 deep.
func (f *Formula) Eval(x []float64) float64 {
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
		case in.op.operands() == 1:
			stack[top] = unary(in.op, stack[top])
		default:
			top--
			stack[top] = binary(in.op, stack[top], stack[top+1])
		}
	}
	return stack[0]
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
	default:
		return -a
	}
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
