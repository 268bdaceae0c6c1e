package problem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/formula"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// addObjective completes the layout. A plain sum of blocks under rows gets no Joint.
func (l *lowering) addObjective(p *Problem) *Error {
	hasOutputs := func(b layout.Block) bool { return len(b.Outputs) > 0 }
	joint := &layout.Joint{Constraints: l.curved, Maximize: p.Maximize != ""}
	var err *Error
	switch {
	case p.Minimize != "" && p.Maximize != "":
		err = fault("Maximize", whole, "the problem has both minimize and maximize: keep one")
	case p.Minimize != "":
		joint.Objective, err = l.objective("Minimize", p.Minimize, 1)
	case p.Maximize != "":
		joint.Objective, err = l.objective("Maximize", p.Maximize, -1)
	case len(l.curved) > 0 || slices.ContainsFunc(l.Blocks, hasOutputs):
		joint.Objective = l.sumOfValues()
	default:
		return nil
	}
	if err != nil {
		return err.in(ObjectivePart, whole, "")
	}
	joint.Graph, l.Joint = l.graph.Graph(), joint
	l.MarkUsed()
	for i := range l.Blocks {
		if b := &l.Blocks[i]; len(b.Used) == 0 {
			return unused(b).in(BlockPart, i, b.Name)
		}
	}
	return nil
}

func (l *lowering) objective(field, source string, sign float64) (expression.Node, *Error) {
	f, err := formula.Parse(source, l.locate)
	if err == nil {
		err = l.charge(f.Work())
	}
	if err == nil && f.Size() > 1 {
		err = fmt.Errorf("the formula is a vector of %s entries: reduce it with sum, sumsq, max or min", numeral.Count(f.Size()))
	}
	if err != nil {
		return 0, fault(field, whole, "%s: %v", strings.ToLower(field), err)
	}
	nodes, constants := f.Build(&l.graph)
	if !finite(constants[0]) {
		return 0, fault(field, whole, "%s: the formula is not finite at any point", strings.ToLower(field))
	}
	return l.graph.Sum(sign*constants[0], nodes, []float64{sign}), nil
}

// sumOfValues adds up the blocks that have no outputs.
func (l *lowering) sumOfValues() expression.Node {
	var terms []expression.Node
	position := len(l.Start)
	for i := range l.Blocks {
		if len(l.Blocks[i].Outputs) == 0 {
			terms = append(terms, l.graph.Input(position))
		}
		position += l.Blocks[i].Count()
	}
	return l.graph.Sum(0, terms, nil)
}

func unused(b *layout.Block) *Error {
	block, output := b.Name, b.Values()[0].Name
	if !formula.IsName(block) {
		block = everyBlock
	}
	return fault("Name", whole, "nothing uses it: put %s.%s in minimize, maximize or a constraint, or remove the block", block, output)
}

func (l *lowering) charge(work int) error {
	if l.work += work; work > 0 && l.work > formula.MaxWork {
		return fmt.Errorf("the formulas have more than %s operations in all", numeral.Count(formula.MaxWork))
	}
	return nil
}
