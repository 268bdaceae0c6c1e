package problemfile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/internal/formula"
	"github.com/parley-opt/parley/internal/text/spelling"
	"github.com/parley-opt/parley/problem"
)

// version is that of the format. A file that gives none is taken to have version 1.
const version = 1

var (
	fileKeys        = []string{"version", "variables", "blocks", "minimize", "maximize", "constraints", "regularizer", "settings", "$schema"}
	variableKeys    = []string{"size", "start", "lower", "upper", "integer", "values", "scale"}
	regularizerKeys = []string{"l1", "l2"}
)

// builder makes a problem of a file's sections.
type builder struct {
	reader
	problem problem.Problem
	sources []source
	// variables gives each variable's position by name.
	variables map[string]int
	// origins holds the entry behind each variable, block and constraint, and
	// weights the one behind each variable's regularizer.
	origins map[problem.Part][]entry
	weights map[int]entry
	// objectives holds the entries of minimize and maximize, by their keys.
	objectives map[string]entry
	// work counts the operations that the vectors of the blocks' formulas stand for.
	work int
	// writers has the output files outside scratch folders, and whether their block has a timeout.
	writers map[string]bool
}

func parse(data []byte, validate validation) (*File, *Error) {
	root, fault := parseTree(data)
	if fault != nil {
		return nil, fault
	}
	b := builder{variables: map[string]int{}, origins: map[problem.Part][]entry{}, weights: map[int]entry{}, writers: map[string]bool{}}
	file := entry{key: "the file", value: root}
	b.checkVersion(file)
	sections := map[string]entry{}
	for e := range b.fields(file, fileKeys) {
		sections[e.key] = e
	}
	b.readVariables(sections["variables"])
	b.readRegularizer(sections["regularizer"])
	b.readBlocks(sections["blocks"])
	b.readObjective(sections)
	b.readConstraints(sections["constraints"])
	settings := b.readSettings(sections["settings"])
	if b.fault != nil {
		return nil, b.fault
	}
	_, err := validate(&b.problem)
	if err, invalid := errors.AsType[*problem.Error](err); invalid {
		return nil, &Error{Line: b.lineOf(err), Err: err}
	}
	p := b.problem // A copy, so that the tree can be collected.
	return &File{Problem: &p, Settings: settings, sources: b.sources}, nil
}

// checkVersion comes first, since a later format may have keys that this one lacks.
func (b *builder) checkVersion(file entry) {
	for _, e := range b.entries(file, "a mapping with variables and blocks") {
		if e.key == "version" && b.number(e) != version {
			b.fail(e.line, "the file has version %s, but this parley reads version %d", e.value.Value, version)
		}
	}
}

// lineOf finds the most exact line for an error of validation.
func (b *builder) lineOf(err *problem.Error) int {
	if err.Part == problem.ObjectivePart {
		return b.objectives[strings.ToLower(err.Field)].value.Line
	}
	if err.Index < 0 {
		return 0
	}
	origin, key := b.origins[err.Part][err.Index], strings.ToLower(err.Field)
	switch key {
	case "formula":
		return origin.value.Line
	case "l1", "l2":
		origin = b.weights[err.Index]
	}
	if origin.value.Kind != yaml.MappingNode {
		return origin.line
	}
	for _, e := range b.entries(origin, "") {
		if e.key != key {
			continue
		}
		list := items(e)
		if e.value.Kind == yaml.MappingNode {
			list = b.entries(e, "")
		}
		if err.Item >= 0 && err.Item < len(list) {
			return list[err.Item].line
		}
		return e.line
	}
	return origin.line
}

// body returns e as the entry of "it", for errors that already give its name.
func body(e entry) entry {
	e.key = "it"
	return e
}

func (b *builder) readVariables(section entry) {
	for e := range b.named(section, "variable") {
		if e.key == formula.Pi {
			b.fail(e.line, "formulas keep this name for 3.14159…: choose another")
		}
		v := problem.Variable{Name: e.key}
		var lists []entry
		for field := range b.fields(body(e), variableKeys) {
			switch field.key {
			case "size":
				v.Size = b.integer(field, 1)
			case "start":
				v.Start = b.numbers(field, 0)
			case "lower":
				v.Lower = b.numbers(field, math.Inf(-1))
			case "upper":
				v.Upper = b.numbers(field, math.Inf(1))
			case "integer":
				for _, item := range items(field) {
					v.Integer = append(v.Integer, !isNull(item.value) && b.boolean(item))
				}
			case "values":
				v.Values = b.numbers(field, math.NaN())
			case "scale":
				v.Scale = b.scales(field)
			}
			if field.value.Kind == yaml.SequenceNode && field.key != "values" {
				lists = append(lists, field)
			}
		}
		b.checkLengths(lists, v.Size)
		b.variables[v.Name] = len(b.problem.Variables)
		b.problem.Variables = append(b.problem.Variables, v)
		b.origins[problem.VariablePart] = append(b.origins[problem.VariablePart], e)
	}
}

// numbers reads a number or a list of them, in which null stands for absent.
func (b *builder) numbers(e entry, absent float64) []float64 {
	list := items(e)
	values := make([]float64, len(list))
	for i, item := range list {
		if values[i] = absent; !isNull(item.value) {
			values[i] = b.number(item)
		}
	}
	return values
}

// scales reads a scale or a list of them, in which null stands for linear.
func (b *builder) scales(e entry) []problem.Scale {
	list := items(e)
	scales := make([]problem.Scale, len(list))
	for i, item := range list {
		if !isNull(item.value) {
			scales[i] = problem.Scale(b.word(item, string(problem.Linear), string(problem.Log)))
		}
	}
	return scales
}

// checkLengths is stricter than a Problem, where a list of one serves all entries.
func (b *builder) checkLengths(lists []entry, size int) {
	for _, e := range lists {
		switch n := len(e.value.Content); {
		case size == 0 && n != 1:
			b.fail(e.line, "%s is a list of length %d, but the variable has no size", e.key, n)
		case size > 0 && n != size:
			b.fail(e.line, "%s is a list of length %d, but the size is %d", e.key, n, size)
		}
	}
}

func (b *builder) variable(name string) (int, error) {
	i, declared := b.variables[name]
	if !declared {
		return 0, fmt.Errorf("variable %q is not declared%s", name, spelling.Hint(name, maps.Keys(b.variables)))
	}
	return i, nil
}

func (b *builder) readRegularizer(section entry) {
	for e := range b.named(section, "regularizer") {
		i, err := b.variable(e.key)
		if err != nil {
			b.fail(e.line, "%v", err)
			return
		}
		b.weights[i] = e
		for field := range b.fields(body(e), regularizerKeys) {
			if v := &b.problem.Variables[i]; field.key == "l1" {
				v.L1 = b.number(field)
			} else {
				v.L2 = b.number(field)
			}
		}
	}
}

// readObjective gives a formula a block of its own, if the file has no other.
func (b *builder) readObjective(sections map[string]entry) {
	const name = "objective"
	b.objectives = map[string]entry{}
	for _, key := range []string{"minimize", "maximize"} {
		e, given := sections[key]
		if !given {
			continue
		}
		b.objectives[key] = e
		text := b.formula(e)
		if text == "" {
			b.fail(e.line, "%s: the formula is empty", key)
		}
		if len(b.problem.Blocks) == 0 && len(b.problem.Variables) > 0 && b.fault == nil {
			block, s := problem.Block{Name: name}, source{kind: Expr, line: e.value.Line, args: []string{text}}
			b.compile(&block, &s, nil, nil)
			b.problem.Blocks, b.sources, b.origins[problem.BlockPart] = []problem.Block{block}, []source{s}, []entry{e}
			text = name + ".value"
		}
		if key == "minimize" {
			b.problem.Minimize = text
		} else {
			b.problem.Maximize = text
		}
	}
}

func (b *builder) readConstraints(section entry) {
	for e := range b.named(section, "constraint") {
		c := problem.Constraint{Name: e.key, Formula: b.formula(body(e))}
		if c.Formula == "" {
			b.fail(e.value.Line, "the formula is empty")
		}
		b.problem.Constraints = append(b.problem.Constraints, c)
		b.origins[problem.ConstraintPart] = append(b.origins[problem.ConstraintPart], e)
	}
}
