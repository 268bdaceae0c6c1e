package layout

import "github.com/parley-opt/parley/internal/numeric/expression"

// Output names Size of a block's values, or one if Size is 0.
type Output struct {
	Name string
	Size int
}

// Joint holds the formulas that join variables and outputs.
type Joint struct {
	// Graph's inputs are the entries of x̄, and then each block's Count values, in order.
	Graph *expression.Graph
	// Objective is minimised, with the regularizers. If Maximize is set, it is
	// the negative of the user's formula.
	Objective expression.Node
	Maximize  bool
	// Constraints are those that are not linear in x̄ alone, which are in Rows.
	Constraints []Constraint
}

// Constraint is Lower ≤ Node ≤ Upper. A missing bound is infinite.
type Constraint struct {
	Name         string
	Node         expression.Node
	Lower, Upper float64
}

// Count returns how many values one evaluation of the block gives.
func (b *Block) Count() int {
	count := 0
	for _, output := range b.Outputs {
		count += max(1, output.Size)
	}
	return max(1, count)
}

// Roots returns the objective's node, and then each constraint's.
func (j *Joint) Roots() []expression.Node {
	roots := []expression.Node{j.Objective}
	for _, constraint := range j.Constraints {
		roots = append(roots, constraint.Node)
	}
	return roots
}

// MarkUsed sets each block's Used from Joint, which must be complete.
func (l *Layout) MarkUsed() {
	graph, used := l.Joint.Graph, map[int]bool{}
	for v, reached := range graph.Reached(l.Joint.Roots()...) {
		if node := expression.Node(v); reached && graph.Op(node) == expression.Input {
			used[graph.Index(node)] = true
		}
	}
	input := len(l.Start)
	for i := range l.Blocks {
		block := &l.Blocks[i]
		block.Used = nil
		for k := range block.Count() {
			if used[input] {
				block.Used = append(block.Used, k)
			}
			input++
		}
	}
}
