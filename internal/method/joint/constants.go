package joint

import "github.com/parley-opt/parley/internal/method/verdict"

// relapse is the part of the trap's infeasibility above which no step may rise.
const relapse = 0.5

// Steps can creep along a formula's seam for ever. There a gain below creeping of the objective is no progress.
const creeping = 0.1

// worthMoving is the part of a step's gain by which an offer must lie below the centre to replace it.
const worthMoving = 0.1

// heldLength is the part of the trust region from which a step counts as held back by it.
const heldLength = 0.9

// vast bounds what an agent is told.
const vast = 1e150

// unmended is the part of the penalty that a gain must be below, to be slight at an infeasible point.
const unmended = 1e-9

// Where a verdict looks, in scales.
const (
	// The first step on measured slopes may go firstReach, and each further one closer times as far as the last went.
	firstReach = 0.1
	closer     = 0.2
	// mostUnsolved is how many of those may fail to solve their models.
	mostUnsolved = 3
	// The price falls tenfold with each solve, and mostRepricings cover a double's digits twice.
	mostRepricings = 32
	// A step within the slopes' own spacings defies them if it fails a promise of defiance slight gains.
	defiance = 100
	// A variable's scale is at least leastSpacings of its slopes' spacing. After a verdict its radius is reopening of them.
	leastSpacings = 10
	reopening     = 3
	// The softest direction's bracket starts at firstWidth at most, which is also how far variables leave their bounds together.
	firstWidth = 1e-2
	// clearViolation is the least, relative to a constraint's terms, that is called infeasible.
	clearViolation = 1e-5
	// bestAccuracy is the relative error of a slope that was measured on exact values.
	// Beyond worstAccuracy, one blurred variable would make all seem undetermined.
	bestAccuracy, worstAccuracy = 1e-7, 1e-3
)

// unknownReaches are how far variables with no effect move together, in scales. Nothing has yet shown their true size.
var unknownReaches = [...]float64{3e-10, 3e-7, 3e-4, verdict.AcrossFlat, 30, 3e3, 3e5}
