package handover

const (
	// rowRounding is the share of its terms by which a point may break a row. It passes
	// the points that a hub set, and not an agent's probes beside them.
	rowRounding = 1e-12
	// mostWork is how many numbers Best may copy, which bounds its memory to some hundreds
	// of megabytes. Blocks that only rows couple combine in every way, and soon reach it.
	mostWork = 1 << 25
	// workPerChoice is about the size of a choice with its key, in numbers.
	workPerChoice = 16
)

// nearlyFeasible is the relative violation that a start may have: a run's last points lie
// on either side of the constraints that bind.
const nearlyFeasible = 1e-4

// longStep, in scales, is one whose gain shows the objective's size.
const longStep = 0.1
