package problem

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/numeric/expression"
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
	var l lowering
	err := l.addParts(p)
	if err == nil {
		err = l.addConstraints(p.Constraints)
	}
	if err == nil {
		err = l.addObjective(p)
	}
	return l.result(err)
}

// LowerBlocks is Lower for the variables and blocks alone, which is all that a host of
// agents needs: its problem need not say what becomes of their outputs.
func (p *Problem) LowerBlocks() (*Lowered, error) {
	var l lowering
	return l.result(l.addParts(p))
}

// lowering is a Layout under construction.
type lowering struct {
	layout.Layout
	// byName gives each variable's position in Variables, and blocks each block's.
	byName, blocks map[string]int
	// slot gives each entry's position, from 1, in the block or row at hand. It
	// is all zero between them.
	slot []int32

	// outputs is made when a formula first names one.
	outputs map[string][]outputPlace
	// usesOutputs says that the latest formula did.
	usesOutputs bool
	graph       expression.Builder
	// curved are the constraints that are no rows.
	curved []layout.Constraint
	// work counts the operations and terms that vectors have stood for.
	work int
}

func (l *lowering) result(err *Error) (*Lowered, error) {
	if err != nil {
		return nil, err
	}
	result := l.Layout // A copy, so that the tables can be collected.
	return &result, nil
}

func (l *lowering) addParts(p *Problem) *Error {
	switch {
	case len(p.Variables) == 0:
		return fault("Variables", whole, "the problem has no variables").in(VariablePart, whole, "")
	case len(p.Blocks) == 0 && p.Minimize+p.Maximize != "":
		return fault("Blocks", whole, "the problem has no blocks: compute the objective in one").in(BlockPart, whole, "")
	case len(p.Blocks) == 0:
		return fault("Blocks", whole, "the problem has no blocks").in(BlockPart, whole, "")
	}
	if err := l.addVariables(p.Variables); err != nil {
		return err
	}
	return l.addBlocks(p.Blocks)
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
	l.blocks = make(map[string]int, len(blocks))
	l.Blocks = make([]layout.Block, len(blocks))
	var entries []int
	copies, pairs, values := 0, 0, 0
	for i := range blocks {
		b := &blocks[i]
		err := claimName(l.blocks, b.Name, i)
		if err == nil {
			entries, err = l.appendEntries(entries[:0], b)
		}
		if copies += len(entries); err == nil && copies > maxEntries {
			err = fault("Variables", whole, "the blocks receive more than %d entries in all: list only those that each needs", maxEntries)
		}
		if n := len(entries); err == nil && n > layout.MaxWidth {
			err = fault("Variables", whole, "it has %d variables, and a block may have %d: split it into blocks that each take a few", n, layout.MaxWidth)
		} else if pairs += n * (n - 1) / 2; err == nil && pairs > maxPairs {
			err = fault("Variables", whole, "more than %d pairs of variables meet in the blocks, and each pair needs memory: give each block only the variables that it needs", maxPairs)
		}
		block := &l.Blocks[i]
		*block = layout.Block{Name: b.Name, Entries: slices.Clone(entries), Nonsmooth: b.Nonsmooth, Noisy: b.Noisy}
		if err == nil {
			block.Outputs, err = b.lowerOutputs()
		}
		if values += block.Count(); err == nil && values > maxEntries {
			err = fault("Outputs", whole, "the blocks' outputs have more than %d entries in all", maxEntries)
		}
		if err != nil {
			return err.in(BlockPart, i, b.Name)
		}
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
	case !b.Surrogate.Valid():
		return nil, fault("Surrogate", whole, "surrogate %q is not auto, regression or differences", b.Surrogate)
	case b.Retries < 0:
		return nil, fault("Retries", whole, "retries %d is negative", b.Retries)
	case b.OutageWait < 0:
		return nil, fault("OutageWait", whole, "the wait in an outage, %v, is negative", b.OutageWait)
	case b.Parallel < 0:
		return nil, fault("Parallel", whole, "parallel %d is negative", b.Parallel)
	case b.Pool && b.Statistics != nil:
		return nil, fault("Pool", whole, "it has statistics, which would not reach the workers of its pool")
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

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
