package method

import (
	"fmt"

	"github.com/parley-opt/parley/internal/method/region"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Rescue is no ending. It asks for a point near x̄ at which every block has a value.
var Rescue = status.Ending{Status: "rescue"}

// FailsAllAround ends a run in which a block has no value at or next to x.
func FailsAllAround(region *region.Region, block int, x []float64, cause string) status.Ending {
	b := &region.Blocks[block]
	return status.Failed.Because(fmt.Sprintf("Block %q fails all around %s. Check the block, or start elsewhere. The cause: %s", b.Name, numeral.Point(region.Shown(b, x)), cause))
}

// StateTheEdge ends the message of a run that has stalled at a jump.
const StateTheEdge = ", along an edge that could not be followed. If you know the edge, state it as a bound or a constraint. " +
	"A loose tolerance in an inner solver, such as an integrator, also makes jumps: tighten it."
