package problem

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parley-opt/parley/internal/layout"
)

// Validate reports the first thing that is wrong with p, as an [*Error]. It does
// not ask whether the constraints can be met, and allows nil objectives.
func (p *Problem) Validate() error {
	_, err := p.Lower()
	return err
}

// Lowered is a valid problem with its names resolved, as hub.New takes it. Pass it
// on whole: its fields and methods are no part of the stable API.
type Lowered = layout.Layout

// Lower validates p and resolves its names, in time linear in its size. The
// result shares no slice with p. Most programs want Validate.
func (p *Problem) Lower() (*Lowered, error) {
	if len(p.Variables) == 0 {
		return nil, fault("Variables", whole, "the problem has no variables").in(VariablePart, whole, "")
	}
	if len(p.Blocks) == 0 {
		return nil, fault("Blocks", whole, "the problem has no blocks").in(BlockPart, whole, "")
	}
	var l lowering
	if err := l.addVariables(p.Variables); err != nil {
		return nil, err
	}
	if err := l.addBlocks(p.Blocks); err != nil {
		return nil, err
	}
	if err := l.addRows(p.Constraints); err != nil {
		return nil, err
	}
	result := l.Layout // A copy, so that the tables below can be collected.
	return &result, nil
}

// lowering is a Layout under construction.
type lowering struct {
	layout.Layout
	// byName gives each variable's position in Variables.
	byName map[string]int
	// slot gives each entry's position, from 1, in the block or row at hand. It
	// is all zero between them.
	slot []int32
}

// claimName records that name stands at index, unless it is unfit or taken.
func claimName(taken map[string]int, name string, index int) *Error {
	switch _, repeated := taken[name]; {
	case strings.TrimSpace(name) == "":
		return fault("Name", whole, "it has no name")
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return fault("Name", whole, "a name must be UTF-8 with no control characters")
	case repeated:
		return fault("Name", whole, "the name is used twice")
	}
	taken[name] = index
	return nil
}

func (l *lowering) addBlocks(blocks []Block) *Error {
	names := make(map[string]int, len(blocks))
	l.Blocks = make([]layout.Block, len(blocks))
	var entries []int
	copies := 0
	for i := range blocks {
		b := &blocks[i]
		err := claimName(names, b.Name, i)
		if err == nil {
			entries, err = l.appendEntries(entries[:0], b)
		}
		if copies += len(entries); err == nil && copies > maxEntries {
			err = fault("Variables", whole, "the blocks receive more than %d entries in all: list only those that each needs", maxEntries)
		}
		if err != nil {
			return err.in(BlockPart, i, b.Name)
		}
		l.Blocks[i] = layout.Block{Name: b.Name, Entries: slices.Clone(entries), Nonsmooth: b.Nonsmooth, Noisy: b.Noisy}
	}
	return nil
}

// appendEntries checks b, and appends the entries that its objective receives.
func (l *lowering) appendEntries(entries []int, b *Block) ([]int, *Error) {
	switch {
	case len(b.Variables) == 0:
		return nil, fault("Variables", whole, "it lists no variables")
	case b.Timeout < 0:
		return nil, fault("Timeout", whole, "timeout %v is negative", b.Timeout)
	case b.Parallel < 0:
		return nil, fault("Parallel", whole, "parallel %d is negative", b.Parallel)
	}
	for k, text := range b.Variables {
		v, from, to, err := l.resolve(text)
		if err != nil {
			return nil, fault("Variables", k, "%v", err)
		}
		for j := from; j < to; j++ {
			if l.slot[v.Offset+j] != 0 {
				return nil, fault("Variables", k, "%s is listed twice", entryName(v.Name, v.Size, j))
			}
			entries = append(entries, v.Offset+j)
			l.slot[v.Offset+j] = int32(len(entries))
		}
	}
	l.clearSlots(entries)
	return entries, nil
}

func (l *lowering) clearSlots(entries []int) {
	for _, e := range entries {
		l.slot[e] = 0
	}
}

func (l *lowering) addRows(constraints []Constraint) *Error {
	names := make(map[string]int, len(constraints))
	l.Rows = make([]layout.Row, len(constraints))
	for i := range constraints {
		c, row := &constraints[i], &l.Rows[i]
		row.Name = c.Name
		err := claimName(names, c.Name, i)
		if err == nil {
			err = setRange(row, c.Relation, c.RHS)
		}
		if err == nil {
			err = l.setTerms(row, c.Terms)
		}
		if err != nil {
			return err.in(ConstraintPart, i, c.Name)
		}
	}
	return nil
}

func setRange(row *layout.Row, relation Relation, rhs float64) *Error {
	if !finite(rhs) {
		return fault("RHS", whole, "the right-hand side is %v", rhs)
	}
	row.Lower, row.Upper = rhs, rhs
	switch relation {
	case Equal:
	case AtMost:
		row.Lower = math.Inf(-1)
	case AtLeast:
		row.Upper = math.Inf(1)
	default:
		return fault("Relation", whole, "relation %d is not Equal, AtMost or AtLeast", relation)
	}
	return nil
}

// setTerms adds up the terms on each entry, in order of first use.
func (l *lowering) setTerms(row *layout.Row, terms []Term) *Error {
	row.Entries = make([]int, 0, len(terms))
	row.Coefficients = make([]float64, 0, len(terms))
	for k, term := range terms {
		v, from, to, err := l.resolve(term.Variable)
		if err != nil {
			return fault("Terms", k, "%v", err)
		}
		if to-from != 1 {
			return fault("Terms", k, "%s has %d entries: name one, such as %s",
				term.Variable, to-from, entryName(v.Name, v.Size, from))
		}
		e := v.Offset + from
		if l.slot[e] == 0 {
			row.Entries = append(row.Entries, e)
			row.Coefficients = append(row.Coefficients, 0)
			l.slot[e] = int32(len(row.Entries))
		}
		sum := &row.Coefficients[l.slot[e]-1]
		if *sum += term.Coefficient; !finite(*sum) {
			return fault("Terms", k, "the coefficient of %s is %v", term.Variable, *sum)
		}
	}
	l.clearSlots(row.Entries)
	dropZeros(row)
	return nil
}

func dropZeros(row *layout.Row) {
	kept := 0
	for k, c := range row.Coefficients {
		if c != 0 {
			row.Entries[kept], row.Coefficients[kept] = row.Entries[k], c
			kept++
		}
	}
	row.Entries, row.Coefficients = row.Entries[:kept], row.Coefficients[:kept]
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
