package problemfile

import "github.com/parley-opt/parley/problem"

var blockKeys = append([]string{"expr", "command", "process", "variables", "outputs", "nonsmooth", "noisy", "timeout", "parallel", "pool", "surrogate"}, programKeys...)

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
	var listed, ofProgram []entry
	var outputs []output
	for field := range b.fields(body(e), blockKeys) {
		switch field.key {
		case "expr", "command", "process":
			if s.kind != Remote {
				b.fail(field.line, "it has both %s and %s: keep one", s.kind, field.key)
			}
			s = source{kind: Kind(field.key), line: field.value.Line, args: b.definition(field)}
		case "variables":
			listed = items(field)
		case "outputs":
			outputs = b.readOutputs(field)
		case "nonsmooth":
			block.Nonsmooth = b.boolean(field)
		case "noisy":
			block.Noisy = b.boolean(field)
		case "surrogate":
			block.Surrogate = b.surrogate(field)
		case "timeout":
			block.Timeout = b.duration(field)
		case "parallel":
			block.Parallel = b.integer(field, 1)
		case "pool":
			block.Pool = b.boolean(field)
		default:
			ofProgram = append(ofProgram, field)
		}
	}
	for _, item := range listed {
		block.Variables = append(block.Variables, canonical(b.text(item, `a list such as [y, "x[0]"]`)))
	}
	switch computed := b.computed(outputs, s); {
	case b.fault != nil:
	case computed || s.kind == Expr:
		b.compile(&block, &s, listed, outputs)
	case s.kind == Remote && len(listed) == 0:
		b.fail(e.line, "it needs an expr, or variables with a command or a process")
	}
	for _, o := range outputs {
		block.Outputs = append(block.Outputs, o.Output)
	}
	b.readProgram(ofProgram, outputs, &block, &s)
	return block, s
}
