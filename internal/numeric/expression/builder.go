package expression

import "slices"

// Builder makes a Graph. Its zero value is ready. An operation on constants
// gives a constant, and a product with one gives a Sum.
type Builder struct {
	graph Graph
	// values holds each constant's value, for folding.
	values []float64
	// inputs holds one more than each input's node, or 0.
	inputs []Node
}

// Graph returns the nodes made so far. The Builder may go on.
func (b *Builder) Graph() *Graph {
	graph := b.graph
	return &graph
}

// Len returns the number of nodes made so far.
func (b *Builder) Len() int { return b.graph.Len() }

// Constant returns a node of a fixed value.
func (b *Builder) Constant(value float64) Node { return b.add(Constant, value, nil, nil) }

// ConstantValue returns a node's value if it depends on no input.
func (b *Builder) ConstantValue(v Node) (value float64, ok bool) {
	return b.values[v], b.graph.ops[v] == Constant
}

// Input returns the one node that reads an input.
func (b *Builder) Input(index int) Node {
	if missing := index + 1 - len(b.inputs); missing > 0 {
		b.inputs = append(b.inputs, make([]Node, missing)...)
	}
	if b.inputs[index] == 0 {
		b.inputs[index] = b.add(Input, float64(index), nil, nil) + 1
	}
	return b.inputs[index] - 1
}

// Sum returns offset + Σ weights[k]·terms[k]. Nil weights are all 1.
func (b *Builder) Sum(offset float64, terms []Node, weights []float64) Node {
	if len(terms) == 1 && offset == 0 && (weights == nil || weights[0] == 1) {
		return terms[0]
	}
	return b.fold(Sum, offset, terms, weights)
}

// Apply returns an operation on its arguments: any but Constant, Input and Sum.
// Max and Min take one or more. For a > b, use IfLess on b and a.
func (b *Builder) Apply(op Op, arguments ...Node) Node {
	if !op.takes(len(arguments)) {
		panic("expression: an operation was given the wrong number of arguments")
	}
	first, last := arguments[0], arguments[len(arguments)-1]
	left, leftFixed := b.ConstantValue(first)
	right, rightFixed := b.ConstantValue(last)
	switch {
	case (op == Max || op == Min) && len(arguments) == 1, op == Power && rightFixed && right == 1:
		return first
	case op == Product && first == last, op == Power && rightFixed && right == 2:
		return b.fold(Square, 0, arguments[:1], nil)
	case op == Product && leftFixed:
		return b.Sum(0, arguments[1:], []float64{left})
	case op == Product && rightFixed:
		return b.Sum(0, arguments[:1], []float64{right})
	}
	return b.fold(op, 0, arguments, nil)
}

func (op Op) takes(arguments int) bool {
	switch {
	case op >= IfLess:
		return arguments == 4
	case op >= Product:
		return arguments == 2
	case op >= Abs:
		return arguments == 1
	}
	return op >= Max && arguments > 0
}

// fold adds a node, as a constant if all its arguments are.
func (b *Builder) fold(op Op, number float64, arguments []Node, weights []float64) Node {
	g := &b.graph
	v := b.add(op, number, arguments, weights)
	if !slices.ContainsFunc(arguments, func(a Node) bool { return g.ops[a] != Constant }) {
		b.values[v] = g.value(v, b.values)
		g.ops[v], g.number[v], g.first[v+1] = Constant, b.values[v], g.first[v]
		g.arguments, g.weights = g.arguments[:g.first[v]], g.weights[:g.first[v]]
	}
	return v
}

func (b *Builder) add(op Op, number float64, arguments []Node, weights []float64) Node {
	g := &b.graph
	if g.first == nil {
		g.first = []int32{0}
	}
	g.ops, g.number, b.values = append(g.ops, op), append(g.number, number), append(b.values, number)
	g.arguments, g.weights = append(g.arguments, arguments...), append(g.weights, weights...)
	for len(g.weights) < len(g.arguments) {
		g.weights = append(g.weights, 1)
	}
	g.first = append(g.first, int32(len(g.arguments)))
	return Node(len(g.ops) - 1)
}
