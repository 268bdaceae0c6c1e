package coordinator

import (
	"errors"
	"fmt"
	"math"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// match finds the blocks that a site claims in the hub's problem, or says why the
// site may not host them.
func (r *roster) match(site string, join *payload.Join) ([]int, error) {
	var blocks []int
	claimed := make(map[int]bool, len(join.Claims))
	for k := range join.Claims {
		claim := &join.Claims[k]
		i, known := r.index[claim.Name]
		switch {
		case !known:
			return nil, fmt.Errorf("the hub's problem has no block %q", claim.Name)
		case r.config.Permit != nil && !r.config.Permit(site, claim.Name):
			return nil, fmt.Errorf("site %s is not permitted to host block %q", site, claim.Name)
		case claimed[i]:
			return nil, fmt.Errorf("it claims block %q twice", claim.Name)
		}
		if err := compare(r.config.Layout.AsStated(), &r.config.Layout.Blocks[i], claim, join.Variables); err != nil {
			return nil, fmt.Errorf("the problems disagree on block %q: %w", claim.Name, err)
		}
		claimed[i], blocks = true, append(blocks, i)
	}
	return blocks, nil
}

// compare holds what a site says of a block against the hub's problem. The site may
// leave out bounds and hints, but those that it gives must be the hub's.
func compare(l *layout.Layout, block *layout.Block, claim *payload.Claim, variables []payload.Variable) error {
	switch {
	case len(claim.Arguments) != len(block.Entries):
		return fmt.Errorf("it takes %d values at the hub, and %d at the agent", len(block.Entries), len(claim.Arguments))
	case claim.Nonsmooth && !block.Nonsmooth:
		return errors.New("it is nonsmooth at the agent, and not at the hub")
	case claim.Noisy && !block.Noisy:
		return errors.New("it is noisy at the agent, and not at the hub")
	}
	for k, entry := range block.Entries {
		argument := claim.Arguments[k]
		ours, theirs := l.Variables[l.VariableOf(entry)], variables[argument.Variable]
		switch {
		case ours.Name == theirs.Name && ours.Size != theirs.Size:
			return fmt.Errorf("%s is %s at the hub, and %s at the agent", ours.Name, shape(ours.Size), shape(theirs.Size))
		case ours.Name != theirs.Name || entry-ours.Offset != argument.Index:
			name := theirs.Name
			if theirs.Size > 0 {
				name = fmt.Sprintf("%s[%d]", name, argument.Index)
			}
			return fmt.Errorf("its value number %d is %q at the hub, and %q at the agent", k+1, l.EntryName(entry), name)
		case !argument.Set.Admits(l.Lattice.At(entry)):
			return fmt.Errorf("the hub lets %s take values that integer or values rules out at the agent", l.EntryName(entry))
		case differs(l.Lower[entry], argument.Lower) || differs(l.Upper[entry], argument.Upper):
			return fmt.Errorf("%s lies in [%g, %g] at the hub, and in [%g, %g] at the agent",
				l.EntryName(entry), l.Lower[entry], l.Upper[entry], argument.Lower, argument.Upper)
		}
	}
	return compareOutputs(block.Outputs, claim.Outputs)
}

func compareOutputs(ours, theirs []layout.Output) error {
	if len(ours) != len(theirs) {
		return fmt.Errorf("it has %s at the hub, and %d at the agent", numeral.Of(len(ours), "output"), len(theirs))
	}
	for k, output := range ours {
		switch {
		case output.Name != theirs[k].Name:
			return fmt.Errorf("its output number %d is %q at the hub, and %q at the agent", k+1, output.Name, theirs[k].Name)
		case output.Size != theirs[k].Size:
			return fmt.Errorf("its output %s is %s at the hub, and %s at the agent", output.Name, shape(output.Size), shape(theirs[k].Size))
		}
	}
	return nil
}

func differs(ours, theirs float64) bool { return ours != theirs && !math.IsInf(theirs, 0) }

func shape(size int) string {
	if size == 0 {
		return "a scalar"
	}
	return fmt.Sprintf("of size %d", size)
}
