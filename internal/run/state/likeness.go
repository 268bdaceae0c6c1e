package state

import (
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// Likeness is a block's source and inputs, as one machine has them.
type Likeness struct {
	// Owner names that machine's process.
	Owner  string  `json:"owner"`
	Source string  `json:"source,omitempty"`
	Inputs []Input `json:"inputs,omitempty"`
}

// Likeness has no owner yet.
func (b *Block) Likeness() Likeness { return Likeness{Source: b.Source, Inputs: b.Inputs} }

// Code writes or reads it.
func (l *Likeness) Code(c *codec.Codec) {
	codec.Text(c, &l.Owner)
	codec.Text(c, &l.Source)
	codec.Length(c, &l.Inputs, 2)
	for k := range l.Inputs {
		codec.Text(c, &l.Inputs[k].Name)
		codec.Text(c, &l.Inputs[k].Digest)
	}
}

// Watch returns a function that lists the inputs which the block may write, and which have changed since.
func (l *Likeness) Watch() (changed func() []int) {
	before := map[int]stamp{}
	for k, input := range l.Inputs {
		if input.path != "" {
			before[k] = stampOf(input.path)
		}
	}
	return func() (changed []int) {
		for k, was := range before {
			if stampOf(l.Inputs[k].path) != was {
				changed = append(changed, k)
			}
		}
		return changed
	}
}

func (l *Likeness) equal(other Likeness) bool {
	return l.Source == other.Source && slices.EqualFunc(l.Inputs, other.Inputs, func(a, b Input) bool { return a.Name == b.Name && a.Digest == b.Digest })
}

func (l Likeness) without(names []string) Likeness {
	l.Inputs = slices.DeleteFunc(slices.Clone(l.Inputs), func(input Input) bool { return slices.Contains(names, input.Name) })
	return l
}

// difference names something that both have and that is not the same, or returns "".
func (l *Likeness) difference(other Likeness) string {
	if l.Source != other.Source && l.Source != "" && other.Source != "" {
		return "the command or formula"
	}
	unmatched := make(map[string]string, len(other.Inputs))
	for _, input := range other.Inputs {
		unmatched[input.Name] = input.Digest
	}
	var rest []Input
	for _, input := range l.Inputs {
		digest, both := unmatched[input.Name]
		if !both {
			rest = append(rest, input)
		} else if digest != input.Digest {
			return input.Name
		}
		delete(unmatched, input.Name)
	}
	// One file may have another name on each machine.
	others := slices.DeleteFunc(slices.Clone(other.Inputs), func(input Input) bool { return unmatched[input.Name] == "" })
	for k := range min(len(rest), len(others)) {
		if rest[k].Digest != others[k].Digest {
			return rest[k].Name
		}
	}
	return ""
}
