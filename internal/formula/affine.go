package formula

import (
	"slices"

	"github.com/parley-opt/parley/internal/numeric/expression"
)

// Sum is Constant + Σ Terms.
type Sum struct {
	Constant float64
	Terms    []Term
}

// Term is a multiple of the value at a position.
type Term struct {
	Coefficient float64
	// Position is in x. Within this package, a negative one is the complement of a node.
	Position int
}

// Linear returns each entry of the value as a sum, with a term for each use of a
// reference. It reports false for a formula that is not linear, or if its scalars,
// written out beside each entry of a vector, would take more than room terms.
func (f *Formula) Linear(room int) ([]Sum, bool) {
	e := expansion{room: room}
	entries := run(f, &e)
	if e.failed {
		return nil, false
	}
	sums := make([]Sum, len(entries))
	for k, a := range entries {
		sums[k] = Sum{a.constant, a.scaled(1)}
	}
	return sums, true
}

// Build adds the formula to a graph whose inputs are x. Each entry of its value is a
// node plus a constant.
func (f *Formula) Build(graph *expression.Builder) (nodes []expression.Node, constants []float64) {
	e := expansion{graph: graph}
	for _, a := range run(f, &e) {
		constants = append(constants, a.constant)
		a.constant = 0
		nodes = append(nodes, e.node(a))
	}
	return nodes, constants
}

// affine stands for constant + scale·Σ terms. Putting off the scale until the next sum
// keeps a chain of factors from visiting the terms again and again.
type affine struct {
	constant, scale float64
	terms           []Term
}

func (a affine) varies() bool { return len(a.terms) > 0 }

// scaled uses a up, and returns its terms with a sign.
func (a affine) scaled(sign float64) []Term {
	if scale := sign * a.scale; scale != 1 {
		for k := range a.terms {
			a.terms[k].Coefficient *= scale
		}
	}
	return a.terms
}

func lone(position int) affine { return affine{scale: 1, terms: []Term{{1, position}}} }

// expansion is the algebra of affine values. What is not affine becomes a node of the
// graph, so that a sum of any length is one node. With no graph, that fails.
type expansion struct {
	graph  *expression.Builder
	room   int
	failed bool
}

var _ algebra[affine] = (*expansion)(nil)

func (*expansion) constant(value float64) affine { return affine{constant: value, scale: 1} }

func (*expansion) load(position int) affine { return lone(position) }

func (e *expansion) share(a *affine) affine {
	switch {
	case len(a.terms) <= 1:
	case e.graph != nil:
		*a = lone(^int(e.node(*a)))
	case len(a.terms) > e.room:
		e.failed = true
	default:
		e.room -= len(a.terms)
	}
	if e.failed {
		return affine{}
	}
	return affine{a.constant, a.scale, slices.Clone(a.terms)}
}

func (e *expansion) apply(op operation, operands []affine) affine {
	a, b := operands[0], operands[len(operands)-1]
	switch {
	case e.failed:
		return affine{}
	case op == opSum:
		for _, next := range operands[1:] {
			a = affine{a.constant + next.constant, 1, append(a.scaled(1), next.scaled(1)...)}
		}
		return a
	case !slices.ContainsFunc(operands, affine.varies):
		constants := make([]float64, len(operands))
		for k := range operands {
			constants[k] = operands[k].constant
		}
		return e.constant(numbers(nil).apply(op, constants))
	case op == opNegate:
		return affine{-a.constant, -a.scale, a.terms}
	case op == opAdd || op == opSubtract:
		return affine{binary(op, a.constant, b.constant), 1, append(a.scaled(1), b.scaled(binary(op, 0, 1))...)}
	case op == opMultiply && !a.varies():
		return affine{a.constant * b.constant, a.constant * b.scale, b.terms}
	case (op == opMultiply || op == opDivide) && !b.varies():
		return affine{binary(op, a.constant, b.constant), binary(op, a.scale, b.constant), a.terms}
	case e.graph == nil:
		e.failed = true
		return affine{}
	}
	arguments := make([]expression.Node, len(operands))
	for k := range operands {
		arguments[k] = e.node(operands[k])
	}
	if op == opIfGreater || op == opIfAtLeast {
		arguments[0], arguments[1] = arguments[1], arguments[0]
	}
	return lone(^int(e.graph.Apply(graphOps[op], arguments...)))
}

// node uses a up.
func (e *expansion) node(a affine) expression.Node {
	if !a.varies() {
		return e.graph.Constant(a.constant)
	}
	nodes, weights := make([]expression.Node, len(a.terms)), make([]float64, len(a.terms))
	for k, term := range a.scaled(1) {
		nodes[k], weights[k] = expression.Node(^term.Position), term.Coefficient
		if term.Position >= 0 {
			nodes[k] = e.graph.Input(term.Position)
		}
	}
	return e.graph.Sum(a.constant, nodes, weights)
}

var graphOps = [...]expression.Op{
	opAbs: expression.Abs, opSign: expression.Sign, opSqrt: expression.Sqrt,
	opExp: expression.Exp, opLog: expression.Log, opLog10: expression.Log10,
	opSin: expression.Sin, opCos: expression.Cos, opTan: expression.Tan,
	opAsin: expression.Asin, opAcos: expression.Acos, opAtan: expression.Atan, opAtan2: expression.Atan2,
	opSinh: expression.Sinh, opCosh: expression.Cosh, opTanh: expression.Tanh,
	opMultiply: expression.Product, opDivide: expression.Quotient, opPower: expression.Power,
	opMin: expression.Min, opMax: expression.Max, opLeast: expression.Min, opGreatest: expression.Max,
	opIfLess: expression.IfLess, opIfGreater: expression.IfLess,
	opIfAtMost: expression.IfLessOrEqual, opIfAtLeast: expression.IfLessOrEqual,
	opIfEqual: expression.IfEqual, opIfUnequal: expression.IfUnequal,
}
