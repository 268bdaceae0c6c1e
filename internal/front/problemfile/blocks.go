package problemfile

import (
	"cmp"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/internal/front/formula"
	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/internal/layout/reference"
	"github.com/parley-opt/parley/problem"
)

var blockKeys = []string{"expr", "command", "process", "variables", "nonsmooth", "noisy", "timeout", "parallel"}

func (b *builder) readBlocks(section entry) {
	if section.value != nil {
		n := len(section.value.Content) / 2
		b.problem.Blocks, b.sources = make([]problem.Block, 0, n), make([]source, 0, n)
	}
	for e := range b.named(section, "block") {
		block, s := b.readBlock(e)
		b.problem.Blocks = append(b.problem.Blocks, block)
		b.sources = append(b.sources, s)
		b.origins[problem.BlockPart] = append(b.origins[problem.BlockPart], e)
	}
}

func (b *builder) readBlock(e entry) (problem.Block, source) {
	block, s := problem.Block{Name: e.key}, source{line: e.line}
	var listed []entry
	for field := range b.fields(body(e), blockKeys) {
		switch field.key {
		case "expr", "command", "process":
			if s.kind != Remote {
				b.fail(field.line, "it has both %s and %s: keep one", s.kind, field.key)
			}
			s = source{kind: Kind(field.key), line: field.value.Line, args: b.definition(field)}
		case "variables":
			listed = items(field)
		case "nonsmooth":
			block.Nonsmooth = b.boolean(field)
		case "noisy":
			block.Noisy = b.boolean(field)
		case "timeout":
			block.Timeout = b.duration(field)
		case "parallel":
			block.Parallel = b.integer(field, 1)
		}
	}
	for _, item := range listed {
		block.Variables = append(block.Variables, canonical(b.text(item, `a list such as [y, "x[0]"]`)))
	}
	switch {
	case s.kind == Remote && len(listed) == 0:
		b.fail(e.line, "it needs an expr, or variables with a command or a process")
	case s.kind == Expr && b.fault == nil:
		s.formula, block.LargeValues = b.compile(&block, s, listed), true
	}
	return block, s
}

// definition reads a formula's text, or a program's arguments.
func (b *builder) definition(e entry) (args []string) {
	const want = "a command line, or a list of arguments"
	switch {
	case e.key == string(Expr):
		return []string{canonical(b.text(e, "a formula"))}
	case e.value.Kind == yaml.SequenceNode:
		for _, item := range items(e) {
			args = append(args, b.text(item, want))
		}
	default:
		var err error
		if args, err = program.Split(b.text(e, want)); err != nil {
			b.fail(e.line, "%s: %v", e.key, err)
		}
	}
	if len(args) == 0 || args[0] == "" {
		b.fail(e.line, "%s names no program", e.key)
	}
	return args
}

// span is a range of one variable's entries.
type span struct{ variable, from, to int }

func (b *builder) resolve(ref string) (s span, err error) {
	if s.variable, err = b.variable(reference.Name(ref)); err == nil {
		s.from, s.to, err = reference.Range(ref, b.problem.Variables[s.variable].Size)
	}
	return s, err
}

// resolveOne resolves a reference in a formula, where only a scalar will do.
func (b *builder) resolveOne(ref string) (span, error) {
	s, err := b.resolve(ref)
	if err == nil && s.to-s.from > 1 {
		err = fmt.Errorf("%s has %d entries: name one, such as %[1]s[0]", ref, s.to-s.from)
	}
	return s, err
}

// compile parses a block's formula. Unless the block lists its variables, they
// become those of the formula, in order of first use.
func (b *builder) compile(block *problem.Block, s source, listed []entry) *formula.Formula {
	locate := b.inferring(block)
	if len(listed) > 0 {
		locate = b.among(block.Variables, listed)
	}
	f, err := formula.Parse(s.args[0], locate)
	if err != nil {
		b.fail(s.line, "%v", err)
	}
	if len(block.Variables) == 0 && len(b.problem.Variables) > 0 {
		// A fixed cost is a flat function of any variable.
		first := b.problem.Variables[0]
		if block.Variables = []string{first.Name}; first.Size > 0 {
			block.Variables[0] += "[0]"
		}
	}
	return f
}

// inferring returns a locator that adds each new reference to the block's variables.
func (b *builder) inferring(block *problem.Block) formula.Locator {
	positions := map[span]int{}
	return func(ref string) (int, error) {
		s, err := b.resolveOne(ref)
		if _, seen := positions[s]; !seen && err == nil {
			positions[s] = len(block.Variables)
			block.Variables = append(block.Variables, ref)
		}
		return positions[s], err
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
		s, err := b.resolve(ref)
		if err != nil {
			b.fail(listed[i].line, "%v", err)
		}
		spans[i] = placed{s, position}
		position += s.to - s.from
	}
	slices.SortFunc(spans, func(a, b placed) int { return cmp.Or(a.variable-b.variable, a.to-b.to) })
	return func(ref string) (int, error) {
		s, err := b.resolveOne(ref)
		if err != nil {
			return 0, err
		}
		// Only the first span that ends at or after the entry can hold it.
		i, _ := slices.BinarySearchFunc(spans, s, func(a placed, s span) int { return cmp.Or(a.variable-s.variable, a.to-s.to) })
		if i == len(spans) || spans[i].variable != s.variable || spans[i].from > s.from {
			return 0, fmt.Errorf("%s is not among the block's variables", ref)
		}
		return spans[i].position + s.from - spans[i].from, nil
	}
}
