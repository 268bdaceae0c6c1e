package admm

import (
	"fmt"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
)

// Share is one block's part of a problem's formulas. Their inputs are the block's
// variables, and then its outputs.
type Share struct {
	Formulas *layout.Joint
	// Constraints has each one's place among the whole problem's.
	Constraints []int
}

const undivided = ", but under the method admm each agent minimises its own term under its own constraints: use the method auto"

// Divide gives each term of the objective, and each constraint, to the block whose outputs and
// variables it uses. It returns an error for one that no single agent could evaluate.
func Divide(problem *layout.Layout) ([]Share, error) {
	d, joint := newDivider(problem), problem.Joint
	shares := make([]Share, len(problem.Blocks))
	terms, weights := make([][]expression.Node, len(shares)), make([][]float64, len(shares))
	offset, factors := addends(joint)
	for v, factor := range factors {
		if factor == nil {
			continue
		}
		i, err := d.owner(expression.Node(v))
		if err != nil {
			return nil, fmt.Errorf("a term of the objective %w"+undivided, err)
		}
		terms[i], weights[i] = append(terms[i], d.grafters[i].Graft(expression.Node(v))), append(weights[i], *factor)
	}
	for i := range shares {
		shares[i].Formulas, offset = &layout.Joint{Objective: d.grafters[i].Sum(offset, terms[i], weights[i])}, 0
	}
	for k, constraint := range joint.Constraints {
		i, err := d.owner(constraint.Node)
		if err != nil {
			return nil, fmt.Errorf("constraint %q %w"+undivided, constraint.Name, err)
		}
		constraint.Node = d.grafters[i].Graft(constraint.Node)
		shares[i].Formulas.Constraints, shares[i].Constraints = append(shares[i].Formulas.Constraints, constraint), append(shares[i].Constraints, k)
	}
	for i := range shares {
		shares[i].Formulas.Graph = d.grafters[i].Graph()
	}
	return shares, nil
}

// addends opens the objective's nested sums. Each node that is then a term has its factor.
func addends(joint *layout.Joint) (offset float64, factors []*float64) {
	g := joint.Graph
	factors = make([]*float64, g.Len())
	factors[joint.Objective] = new(1.0)
	for v := joint.Objective; v >= 0; v-- {
		if factors[v] == nil || g.Op(v) != expression.Sum && g.Op(v) != expression.Constant {
			continue
		}
		for k, a := range g.Arguments(v) {
			if factors[a] == nil {
				factors[a] = new(0.0)
			}
			*factors[a] += *factors[v] * g.Weights(v)[k]
		}
		offset, factors[v] = offset+*factors[v]*g.Offset(v), nil
	}
	return offset, factors
}

type divider struct {
	*layout.Layout
	// firstOutput is each block's first input of the graph, and users has each variable's blocks.
	firstOutput []int
	users       [][]int
	grafters    []*expression.Grafter
}

func newDivider(problem *layout.Layout) *divider {
	d, n := &divider{Layout: problem, users: make([][]int, len(problem.Start))}, len(problem.Start)
	next := n
	for i, block := range problem.Blocks {
		first := next
		d.firstOutput, next = append(d.firstOutput, first), first+block.Count()
		for _, j := range block.Entries {
			d.users[j] = append(d.users[j], i)
		}
		d.grafters = append(d.grafters, expression.NewGrafter(problem.Joint.Graph, func(input int) int {
			if input < n {
				return slices.Index(block.Entries, input)
			}
			return len(block.Entries) + input - first
		}))
	}
	return d
}

// owner returns the first block that has all of a formula's inputs.
func (d *divider) owner(root expression.Node) (int, error) {
	variables, blocks := d.inputs(root)
	switch {
	case len(blocks) > 1:
		return 0, fmt.Errorf("joins the outputs of blocks %q and %q", d.Blocks[blocks[0]].Name, d.Blocks[blocks[1]].Name)
	case len(variables) == 0:
		return append(blocks, 0)[0], nil
	}
	lacking := func(i int) int {
		return slices.IndexFunc(variables, func(j int) bool {
			_, has := slices.BinarySearch(d.users[j], i)
			return !has
		})
	}
	if len(blocks) == 1 {
		if k := lacking(blocks[0]); k >= 0 {
			return 0, fmt.Errorf("joins the outputs of block %q to %s, which is not among its variables", d.Blocks[blocks[0]].Name, d.EntryName(variables[k]))
		}
		return blocks[0], nil
	}
	for _, i := range d.users[variables[0]] {
		if lacking(i) < 0 {
			return i, nil
		}
	}
	return 0, fmt.Errorf("has %s among its variables, and no block has them all", d.EntryName(variables[0]))
}

// inputs lists the variables that a formula uses, and the blocks whose outputs it does.
func (d *divider) inputs(root expression.Node) (variables, blocks []int) {
	g, seen := d.Joint.Graph, map[expression.Node]bool{}
	for pending := []expression.Node{root}; len(pending) > 0; pending = pending[1:] {
		switch v := pending[0]; {
		case seen[v]:
		case g.Op(v) != expression.Input:
			pending = append(pending, g.Arguments(v)...)
		case g.Index(v) < len(d.Start):
			variables = append(variables, g.Index(v))
		default:
			after, _ := slices.BinarySearch(d.firstOutput, g.Index(v)+1)
			blocks = append(blocks, after-1)
		}
		seen[pending[0]] = true
	}
	slices.Sort(blocks)
	return variables, slices.Compact(blocks)
}
