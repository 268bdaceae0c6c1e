package problem

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/parley-opt/parley/internal/formula"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/layout/reference"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/internal/text/spelling"
)

func (b *Block) lowerOutputs() ([]layout.Output, *Error) {
	switch {
	case len(b.Outputs) == 0 && b.Function != nil:
		return nil, fault("Outputs", whole, "it has a Function, but lists no Outputs")
	case len(b.Outputs) == 0:
		return nil, nil
	case b.Objective != nil:
		return nil, fault("Objective", whole, "it has Outputs, so it needs a Function in place of its Objective")
	}
	outputs, taken, count := make([]layout.Output, len(b.Outputs)), make(map[string]bool, len(b.Outputs)), 0
	for k, output := range b.Outputs {
		switch {
		case !formula.IsName(output.Name):
			return nil, fault("Outputs", k, "output %q: a name is made of letters, digits and _, and does not start with a digit", output.Name)
		case taken[output.Name]:
			return nil, fault("Outputs", k, "output %q is listed twice", output.Name)
		case output.Size < 0:
			return nil, fault("Outputs", k, "output %q: size %d is negative", output.Name, output.Size)
		case max(output.Size, 1) > layout.MaxOutputs-count:
			return nil, fault("Outputs", k, "its outputs have more than %s entries, the most that a block may give", numeral.Count(layout.MaxOutputs))
		}
		outputs[k], taken[output.Name], count = layout.Output(output), true, count+max(output.Size, 1)
	}
	return outputs, nil
}

// outputPlace says where one block's output is among the inputs of the graph.
type outputPlace struct{ block, position, size int }

// outputPlaces lists, by an output's name, its place in each block that has it.
func (l *lowering) outputPlaces() map[string][]outputPlace {
	if l.outputs != nil {
		return l.outputs
	}
	l.outputs = map[string][]outputPlace{}
	position := len(l.Start)
	for i := range l.Blocks {
		for _, output := range l.Blocks[i].Values() {
			l.outputs[output.Name] = append(l.outputs[output.Name], outputPlace{i, position, output.Size})
			position += max(output.Size, 1)
		}
	}
	return l.outputs
}

// locate is the formula.Locator for the graph's inputs.
func (l *lowering) locate(positions []int, ref string) (_ []int, vector bool, err error) {
	name := reference.Name(ref)
	block, output, isOutput := strings.Cut(name, ".")
	if !isOutput {
		v, from, to, err := l.resolve(ref)
		if _, declared := l.byName[name]; !declared {
			return nil, false, l.undeclared(name, err)
		}
		return appendRange(positions, v.Offset+from, v.Offset+to), reference.Vector(ref, v.Size), err
	}
	l.usesOutputs = true
	places := l.outputPlaces()[output]
	if block == everyBlock {
		switch {
		case len(places) == 0:
			return nil, false, fmt.Errorf("no block has an output %q%s", output, spelling.Hint(output, maps.Keys(l.outputs)))
		case name != ref:
			return nil, false, fmt.Errorf("%s takes no index: name one block", name)
		}
		for _, place := range places {
			positions = appendRange(positions, place.position, place.position+max(place.size, 1))
		}
		return positions, true, nil
	}
	i, known := l.blocks[block]
	if !known {
		return nil, false, fmt.Errorf("there is no block %q%s", block, spelling.Hint(block, maps.Keys(l.blocks)))
	}
	k, found := slices.BinarySearchFunc(places, i, func(place outputPlace, i int) int { return place.block - i })
	if !found {
		return nil, false, unknownOutput(&l.Blocks[i], output)
	}
	place := places[k]
	from, to, err := reference.Range(ref, place.size)
	return appendRange(positions, place.position+from, place.position+to), reference.Vector(ref, place.size), err
}

func appendRange(positions []int, from, to int) []int {
	for position := from; position < to; position++ {
		positions = append(positions, position)
	}
	return positions
}

// undeclared explains a name that is no variable's, if it is a block's or an output's.
func (l *lowering) undeclared(name string, err error) error {
	if i, isBlock := l.blocks[name]; isBlock {
		return fmt.Errorf("%s is a block: name an output, such as %[1]s.%s", name, l.Blocks[i].Values()[0].Name)
	}
	if places := l.outputPlaces()[name]; len(places) > 0 {
		return fmt.Errorf("%s is an output: put its block first, as in %s.%[1]s", name, l.Blocks[places[0].block].Name)
	}
	for _, b := range l.Blocks {
		if strings.HasPrefix(b.Name, name+"-") || strings.HasPrefix(b.Name, name+" ") {
			return fmt.Errorf("%w (a formula cannot spell block %q: use only letters, digits and _ in its name)", err, b.Name)
		}
	}
	return err
}

func unknownOutput(b *layout.Block, name string) error {
	var names []string
	for _, output := range b.Values() {
		names = append(names, output.Name)
	}
	hint := spelling.Hint(name, slices.Values(names))
	if hint == "" {
		hint = " (it has " + numeral.List(len(names), func(k int) string { return names[k] }) + ")"
	}
	return fmt.Errorf("block %q has no output %q%s", b.Name, name, hint)
}
