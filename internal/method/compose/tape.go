package compose

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
)

// form is a node's change, as a linear function of the subproblem's unknowns.
type form struct {
	unknowns []int
	slopes   []float64
}

func (f form) at(u []float64) float64 {
	var sum float64
	for k, j := range f.unknowns {
		sum += f.slopes[k] * u[j]
	}
	return sum
}

// reach returns the most that the form can be, with each unknown within its length.
func (f form) reach(lengths []float64) float64 {
	var sum float64
	for k, j := range f.unknowns {
		sum += math.Abs(f.slopes[k]) * lengths[j]
	}
	return sum
}

// A lift makes a node's change an unknown of its own. A kink is lifted so that its
// branches become rows, and a long sum so that a function of it has a sparse Hessian.
type lift struct {
	node    expression.Node
	unknown int
	// Its ties are those from first up to end: one for each branch, or one for the sum.
	first, end int
	// side is 1 if the unknown may lie above its branches, and −1 if below: where the
	// kink is convex. It is 0 if the unknown equals the active one.
	side   float64
	active int
}

// A tie is a row of the subproblem: sign·form − unknown. The form is that of a
// constraint, whose unknown is its excess, or else belongs to a lift.
type tie struct {
	form
	node    expression.Node
	sign    float64
	unknown int
}

// tape is the graph's linearisation. Its pattern never changes. The unknowns are the
// variables' moves, the constraints' excesses, and then the lifts. The ties are those
// of the lifts, and then the constraints'.
type tape struct {
	*layout.Layout
	graph *expression.Graph
	// nodes are the operations in use. outputs has each block's Input nodes.
	nodes   []expression.Node
	outputs [][]expression.Node
	// forms has each node as its users see it, and lifted one more than its place in lifts.
	forms    []form
	lifted   []int32
	lifts    []lift
	ties     []tie
	unknowns int

	inputs, partials []float64
	place            []int // of each unknown, in the form or clique at hand
}

func newTape(l *layout.Layout) *tape {
	g, n := l.Joint.Graph, len(l.Start)
	t := &tape{Layout: l, graph: g, forms: make([]form, g.Len()), lifted: make([]int32, g.Len()), unknowns: n + len(l.Joint.Constraints)}
	t.place = make([]int, t.unknowns)
	inputs := map[int]expression.Node{}
	for v, reached := range g.Reached(l.Joint.Roots()...) {
		switch v := expression.Node(v); {
		case !reached || g.Op(v) == expression.Constant:
		case g.Op(v) != expression.Input:
			t.nodes = append(t.nodes, v)
		case g.Index(v) < n:
			t.forms[v] = form{[]int{g.Index(v)}, []float64{1}}
		default:
			inputs[g.Index(v)] = v
		}
	}
	t.addOutputs(inputs)
	t.addOperations()
	for k, constraint := range l.Joint.Constraints {
		t.ties = append(t.ties, tie{t.forms[constraint.Node], constraint.Node, 1, n + k})
	}
	return t
}

func (t *tape) addOutputs(inputs map[int]expression.Node) {
	first := len(t.Start)
	t.outputs = make([][]expression.Node, len(t.Blocks))
	for i := range t.Blocks {
		block := &t.Blocks[i]
		for _, k := range block.Used {
			v := inputs[first+k]
			t.outputs[i], t.forms[v] = append(t.outputs[i], v), form{block.Entries, make([]float64, len(block.Entries))}
		}
		first += block.Count()
	}
	t.inputs = make([]float64, first)
}

func (t *tape) addOperations() {
	g, longest := t.graph, longestForm
	for i := range t.Blocks {
		longest = max(longest, len(t.Blocks[i].Entries))
	}
	// A long form is copied into one sum for less than a lift would cost, but not again and again.
	burden := make([]int32, g.Len())
	for _, v := range slices.Backward(t.nodes) {
		cost := int32(mostCopies)
		if g.Op(v) == expression.Sum {
			cost = 1
		}
		for _, a := range g.Arguments(v) {
			burden[a] = min(burden[a]+cost+burden[v], mostCopies)
		}
	}
	absorbed := t.absorb()
	for _, v := range t.nodes {
		switch arguments := g.Arguments(v); g.Op(v) {
		case expression.Abs:
			t.lift(v, t.branch(arguments[0], 1), t.branch(arguments[0], -1))
		case expression.Max, expression.Min:
			var branches []tie
			for _, a := range arguments {
				if absorbed[a] {
					branches = append(branches, t.branch(g.Arguments(a)[0], 1), t.branch(g.Arguments(a)[0], -1))
				} else {
					branches = append(branches, t.branch(a, 1))
				}
			}
			t.lift(v, branches...)
		default:
			unknowns := t.union(arguments)
			if t.forms[v] = (form{unknowns, make([]float64, len(unknowns))}); len(unknowns) > longest && burden[v] == mostCopies {
				t.lift(v, t.branch(v, 1))
			}
		}
	}
}

// absorb drops and marks each abs that only a max uses. Its branches become the max's own,
// which spares the subproblem an unknown that nothing would settle.
func (t *tape) absorb() []bool {
	g := t.graph
	absorbed := make([]bool, g.Len())
	for _, v := range t.nodes {
		absorbed[v] = g.Op(v) == expression.Abs
		for _, a := range g.Arguments(v) {
			absorbed[a] = absorbed[a] && g.Op(v) == expression.Max
		}
	}
	for _, root := range t.Joint.Roots() {
		absorbed[root] = false
	}
	t.nodes = slices.DeleteFunc(t.nodes, func(v expression.Node) bool { return absorbed[v] })
	return absorbed
}

func (t *tape) branch(v expression.Node, sign float64) tie {
	return tie{t.forms[v], v, sign, t.unknowns}
}

func (t *tape) lift(v expression.Node, ties ...tie) {
	t.lifts = append(t.lifts, lift{node: v, unknown: t.unknowns, first: len(t.ties), end: len(t.ties) + len(ties), active: len(t.ties)})
	t.ties, t.lifted[v], t.forms[v] = append(t.ties, ties...), int32(len(t.lifts)), form{[]int{t.unknowns}, []float64{1}}
	t.unknowns, t.place = t.unknowns+1, append(t.place, 0)
}

// union lists the unknowns of the nodes' forms, each once.
func (t *tape) union(nodes []expression.Node) []int {
	var unknowns []int
	for _, v := range nodes {
		for _, j := range t.forms[v].unknowns {
			if k := t.place[j]; k >= len(unknowns) || unknowns[k] != j {
				t.place[j], unknowns = len(unknowns), append(unknowns, j)
			}
		}
	}
	if len(nodes) > 0 && len(unknowns) == len(t.forms[nodes[0]].unknowns) {
		return t.forms[nodes[0]].unknowns
	}
	return unknowns
}

// kink returns the lift of an abs, max or min, and nil for any other node.
func (t *tape) kink(v expression.Node) *lift {
	if op := t.graph.Op(v); op == expression.Abs || op == expression.Max || op == expression.Min {
		return &t.lifts[t.lifted[v]-1]
	}
	return nil
}

// constraint returns the place of a constraint's tie.
func (t *tape) constraint(k int) int { return len(t.ties) - len(t.Joint.Constraints) + k }
