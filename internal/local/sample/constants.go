package sample

const (
	// mostNumbers bounds a store's memory at 8 MiB, however wide its block.
	mostNumbers = 1 << 20
	// mostOutputs bounds a store with rows at 32 MiB, unless one two-sided slope takes more.
	mostOutputs = 1 << 22

	// Retries is how many points next to a failed one are tried before the failure is
	// put down to the place rather than to chance.
	Retries = 2
	// nudge is a distance, in scales, that changes a point's digits and little else.
	nudge = 1e-10

	// Imperceptible is the part of a value below which a variable's effect says that its unit is too small.
	Imperceptible = 1e-6
	// A unit grows by between leastWidening, which is worth a sample, and mostWidening at a time.
	leastWidening = 1.5
	mostWidening  = 1e3

	// Steep is how many times the work of all forces a rise must be to lie beyond an edge.
	// A milder one is a kink, which the minimum may well lie across.
	Steep = 100
	// fading is what is left of the root of a curvature after each step.
	fading = 0.8

	// witnesses is how many values must share a grain. Fewer might all be round by chance.
	witnesses = 6
	// decimalSlack is how many last bits the last digit of a full-length value may be worth.
	decimalSlack = 100
)

// crowdSpan, in scales, is about a hundredth of a first trust region, from where earlier
// evaluations that close look like one.
const crowdSpan = 1e-3
