package expression

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Grafter copies formulas from a graph into its Builder. What they have in common is copied once.
type Grafter struct {
	Builder
	from   *Graph
	input  func(index int) int
	copies map[Node]Node
}

// NewGrafter returns a Grafter that renumbers each input as the function says.
func NewGrafter(from *Graph, input func(index int) int) *Grafter {
	return &Grafter{from: from, input: input, copies: map[Node]Node{}}
}

// Graft returns the copy of a node.
func (g *Grafter) Graft(v Node) Node {
	made, known := g.copies[v]
	if known {
		return made
	}
	var arguments []Node
	for _, argument := range g.from.Arguments(v) {
		arguments = append(arguments, g.Graft(argument))
	}
	switch op := g.from.Op(v); op {
	case Constant:
		made = g.Constant(g.from.Offset(v))
	case Input:
		made = g.Input(g.input(g.from.Index(v)))
	case Sum:
		made = g.Sum(g.from.Offset(v), arguments, g.from.Weights(v))
	default:
		made = g.Apply(op, arguments...)
	}
	g.copies[v] = made
	return made
}

// Code writes the graph as Digest does, or reads one into g.
func (g *Graph) Code(c *codec.Codec) {
	if !c.Reading() {
		g.Digest(c)
		return
	}
	var b Builder
	var nodes int
	for c.Int(&nodes); b.Len() < nodes && c.Err() == nil; {
		var op Op
		var number float64
		var indices []int
		codec.Integer(c, &op)
		c.Float(&number)
		c.Ints(&indices)
		arguments := make([]Node, len(indices))
		for k, index := range indices {
			c.Require(index < b.Len())
			arguments[k] = Node(index)
		}
		var weights []float64
		switch {
		case op == Sum:
			weights = make([]float64, len(arguments))
			c.Fixed(weights)
		case op < Sum:
			c.Require(len(arguments) == 0 && (op == Constant || number == math.Trunc(number) && 0 <= number && number <= math.MaxInt32))
		default:
			c.Require(op <= IfUnequal && op.takes(len(arguments)))
		}
		b.add(op, number, arguments, weights)
	}
	*g = b.graph
}
