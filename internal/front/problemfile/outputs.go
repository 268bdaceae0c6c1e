package problemfile

import (
	"regexp"

	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/problem"
)

var outputKeys = []string{"size", "expr", "pattern"}

// output is what the file says of one.
type output struct {
	problem.Output
	line int
	// expr has no value unless formulas give the output.
	expr    entry
	pattern *regexp.Regexp
}

func (b *builder) readOutputs(e entry) []output {
	const want = "a list of names, or a mapping from each name to its size or expr"
	var outputs []output
	if e.value.Kind != yaml.MappingNode {
		for _, item := range items(e) {
			outputs = append(outputs, output{Output: problem.Output{Name: canonical(b.text(item, want))}, line: item.line})
		}
	} else {
		for _, named := range b.entries(e, want) {
			outputs = append(outputs, b.readOutput(named))
		}
	}
	if len(outputs) == 0 {
		b.fail(e.line, "outputs names none: leave the key out for a block with one value")
	}
	return outputs
}

func (b *builder) readOutput(e entry) output {
	o := output{Output: problem.Output{Name: e.key}, line: e.line}
	defer b.inOutput(o.Name)()
	for field := range b.fields(body(e), outputKeys) {
		switch field.key {
		case "size":
			o.Size = b.integer(field, 1)
		case "expr":
			o.expr = field
		case "pattern":
			o.pattern = b.pattern(field)
		}
	}
	if o.pattern != nil && o.expr.value != nil {
		b.fail(e.line, "it has both an expr and a pattern: keep one")
	}
	return o
}

// computed reports whether formulas give a block's outputs. They give all or none.
func (b *builder) computed(outputs []output, s source) bool {
	if len(outputs) == 0 {
		return false
	}
	first := outputs[0]
	computed := first.expr.value != nil
	for _, o := range outputs {
		switch has := o.expr.value != nil; {
		case s.kind == Expr:
			b.fail(s.line, "it has outputs, so each of them needs an expr in place of the block's")
		case has && s.kind != Remote:
			b.fail(o.line, "output %q has an expr, but the %s gives all outputs: keep one", o.Name, s.kind)
		case has != computed && s.kind == Remote:
			b.fail(o.line, "of the outputs %q and %q, only one has an expr: give one to all, or to none", first.Name, o.Name)
		}
	}
	return computed
}
