package problemfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/internal/formula"
	"github.com/parley-opt/parley/internal/layout/reference"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
)

// compile parses a block's formula, or those of its outputs. Unless the block lists its
// variables, they become those of the formulas, in order of first use.
func (b *builder) compile(block *problem.Block, s *source, listed []entry, outputs []output) {
	locate := b.inferring(block)
	if len(listed) > 0 {
		locate = b.among(block.Variables, listed)
	}
	if len(outputs) == 0 {
		f := b.parseFormula(s.args[0], s.line, locate)
		if s.formulas = append(s.formulas, f); f != nil && f.Size() > 1 {
			b.fail(s.line, "the formula is a vector of %s entries: name one, or reduce it with sum, sumsq, max or min", numeral.Count(f.Size()))
		}
	}
	for k := range outputs {
		b.compileOutput(&outputs[k], s, locate)
	}
	s.kind, block.LargeValues = Expr, true
	if len(block.Variables) == 0 && len(b.problem.Variables) > 0 {
		// A fixed cost is a flat function of any variable.
		first := b.problem.Variables[0]
		if block.Variables = []string{first.Name}; first.Size > 0 {
			block.Variables[0] += "[0]"
		}
	}
}

// compileOutput adds an output's formulas to s, and takes its size from them.
func (b *builder) compileOutput(o *output, s *source, locate formula.Locator) {
	defer b.inOutput(o.Name)()
	size, vector := 0, o.expr.value.Kind == yaml.SequenceNode
	for _, item := range items(o.expr) {
		text := b.formula(item)
		f := b.parseFormula(text, item.value.Line, locate)
		if f == nil {
			return
		}
		s.args, s.formulas = append(s.args, text), append(s.formulas, f)
		size, vector = size+f.Size(), vector || f.Vector()
	}
	switch {
	case size == 0:
		b.fail(o.expr.line, "expr lists no formula")
	case o.Size > 0 && o.Size != size:
		b.fail(o.expr.line, "its size is %s, but expr gives %s", numeral.Count(o.Size), numeral.Of(size, "value"))
	case vector:
		o.Size = size
	}
}

// parseFormula returns nil after any fault.
func (b *builder) parseFormula(text string, line int, locate formula.Locator) *formula.Formula {
	if b.fault != nil {
		return nil
	}
	f, err := formula.Parse(text, locate)
	if err != nil {
		b.fail(line, "%v", err)
		return nil
	}
	if b.work += f.Work(); b.work > formula.MaxWork {
		b.fail(line, "the blocks' formulas have more than %s operations in all", numeral.Count(formula.MaxWork))
	}
	return f
}

// span is a range of one variable's entries.
type span struct{ variable, from, to int }

func (b *builder) resolve(ref string) (s span, vector bool, err error) {
	name := reference.Name(ref)
	if s.variable, err = b.variable(name); err != nil {
		if strings.Contains(name, ".") && b.part != "" {
			err = fmt.Errorf("a block receives only variables, and %s is none: to pass an output on, tie a variable to it with a constraint", name)
		}
		return s, false, err
	}
	size := b.problem.Variables[s.variable].Size
	if s.from, s.to, err = reference.Range(ref, size); s.to-s.from > formula.MaxWork {
		err = fmt.Errorf("%s has more than %s entries", ref, numeral.Count(formula.MaxWork))
	}
	return s, reference.Vector(ref, size), err
}

// inferring returns a locator that adds each new entry to the block's variables.
func (b *builder) inferring(block *problem.Block) formula.Locator {
	type entry struct{ variable, index int }
	placed := map[entry]int{}
	return func(positions []int, ref string) ([]int, bool, error) {
		s, vector, err := b.resolve(ref)
		if err != nil {
			return nil, false, err
		}
		var fresh []int
		for j := s.from; j < s.to; j++ {
			position, seen := placed[entry{s.variable, j}]
			if !seen {
				position, fresh = len(placed), append(fresh, j)
				placed[entry{s.variable, j}] = position
			}
			positions = append(positions, position)
		}
		if len(fresh) == s.to-s.from {
			block.Variables = append(block.Variables, ref)
			return positions, vector, nil
		}
		for _, j := range fresh {
			block.Variables = append(block.Variables, fmt.Sprintf("%s[%d]", reference.Name(ref), j))
		}
		return positions, vector, nil
	}
}

// among returns a locator for the references that a block lists.
func (b *builder) among(refs []string, listed []entry) formula.Locator {
	type placed struct {
		span
		position int
	}
	spans, position := make([]placed, len(refs)), 0
	for i, ref := range refs {
		s, _, err := b.resolve(ref)
		if err != nil {
			b.fail(listed[i].line, "%v", err)
		}
		spans[i] = placed{s, position}
		position += s.to - s.from
	}
	slices.SortFunc(spans, func(a, b placed) int { return cmp.Or(a.variable-b.variable, a.to-b.to) })
	return func(positions []int, ref string) ([]int, bool, error) {
		s, vector, err := b.resolve(ref)
		if err != nil {
			return nil, false, err
		}
		for j := s.from; j < s.to; j++ {
			// Only the first span that ends after the entry can hold it.
			i, _ := slices.BinarySearchFunc(spans, j, func(a placed, j int) int { return cmp.Or(a.variable-s.variable, a.to-(j+1)) })
			switch {
			case i < len(spans) && spans[i].variable == s.variable && spans[i].from <= j:
				positions = append(positions, spans[i].position+j-spans[i].from)
			case s.to-s.from > 1:
				return nil, false, fmt.Errorf("%s[%d] is not among the block's variables", reference.Name(ref), j)
			default:
				return nil, false, fmt.Errorf("%s is not among the block's variables", ref)
			}
		}
		return positions, vector, nil
	}
}
