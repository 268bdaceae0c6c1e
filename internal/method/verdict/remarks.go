package verdict

import (
	"fmt"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Remarks returns the sentences that follow a success: on the variables that have no effect,
// and on the blocks whose edges hold the point.
func Remarks(region *region.Region, flat, walled []int) (text string) {
	if len(flat) > 0 {
		text += fmt.Sprintf(" The objective is flat there in %s: it has no effect on the answer.", region.ListEntries(flat))
	}
	if len(walled) > 0 {
		text += fmt.Sprintf(" It lies on an edge, beyond which block %s jumps, rises steeply or fails. Stating that edge as a constraint would cost fewer evaluations.",
			numeral.List(len(walled), func(k int) string { return fmt.Sprintf("%q", region.Blocks[walled[k]].Name) }))
	}
	return text
}
