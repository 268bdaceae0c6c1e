// Package expression holds formulas as one graph of scalar operations, and
// differentiates them exactly. A node's arguments come before it, so every
// pass over a graph is one loop.
package expression

import (
	"math"

	"github.com/parley-opt/parley/internal/codec"
)

// Node is the place of a value in a Graph.
type Node int32

// Op is what a node does with its arguments. State folders hold a digest of
// these numbers, so new ones go at the end.
type Op uint8

// The operations. Those from Abs to Sign take one argument, and those from
// Product to Atan2 two. The four of If take a, b, then and else.
const (
	Constant Op = iota
	Input
	Sum
	Max
	Min
	Abs
	Square
	Sqrt
	Exp
	Log
	Log10
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Sign
	Product
	Quotient
	Power
	Atan2
	IfLess
	IfLessOrEqual
	IfEqual
	IfUnequal
)

// Graph is a set of formulas of numbered inputs. It does not change, so
// goroutines may share it.
type Graph struct {
	ops []Op
	// number is a constant's value, an input's index, or a sum's constant term.
	number []float64
	// Node v has the edges from first[v] up to first[v+1].
	first     []int32
	arguments []Node
	weights   []float64
}

// Len returns the number of nodes.
func (g *Graph) Len() int { return len(g.ops) }

// Op returns a node's operation.
func (g *Graph) Op(v Node) Op { return g.ops[v] }

// Index returns which input an Input node reads.
func (g *Graph) Index(v Node) int { return int(g.number[v]) }

// Arguments returns a node's arguments, which the caller must not change.
func (g *Graph) Arguments(v Node) []Node { return g.arguments[g.first[v]:g.first[v+1]] }

// Weights returns the weights of a Sum's arguments, which the caller must not change.
func (g *Graph) Weights(v Node) []float64 { return g.weights[g.first[v]:g.first[v+1]] }

// Offset returns a Constant's value, or a Sum's constant term.
func (g *Graph) Offset(v Node) float64 { return g.number[v] }

// Reached marks the nodes on which any of the roots depends, and the roots.
func (g *Graph) Reached(roots ...Node) []bool {
	reached := make([]bool, g.Len())
	for _, root := range roots {
		reached[root] = true
	}
	for v := Node(g.Len()) - 1; v >= 0; v-- {
		if reached[v] {
			for _, a := range g.Arguments(v) {
				reached[a] = true
			}
		}
	}
	return reached
}

// Digest writes all that defines the graph, for a fingerprint.
func (g *Graph) Digest(c *codec.Codec) {
	nodes := g.Len()
	c.Int(&nodes)
	for v := range Node(nodes) {
		op, number, count := g.ops[v], g.number[v], len(g.Arguments(v))
		if math.IsNaN(number) {
			number = math.NaN() // processors differ in the bits of the NaN that they make
		}
		codec.Integer(c, &op)
		c.Float(&number)
		c.Int(&count)
		for _, a := range g.Arguments(v) {
			index := int(a)
			c.Int(&index)
		}
		if op == Sum {
			c.Fixed(g.Weights(v))
		}
	}
}
