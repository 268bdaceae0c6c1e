package newton

// Judging a trial.
const (
	// A block with mainShare of a step's gain is always evaluated.
	mainShare = 0.2
	// worthReturning is the part of a step's gain by which the record must lie below x to replace it.
	worthReturning = 0.1
)

// When to claim that the run is done.
const (
	// Promises that become closingIn times smaller are a sign of progress too.
	closingIn = 100
	// mostInquiries is how many rounds may mend models with no trial.
	mostInquiries = 100
	// A variable counts in a step's length if it does leastEffect of what the busiest one does.
	leastEffect = 0.01
)

// Where a verdict looks, in scales.
const (
	// A bracket starts at firstWidth at most, and at leastWidth at least. At a kink or a bound
	// it would close in for ever, so it starts no closer than kinkWidth or cornerWidth.
	// Beyond exactWidth, the third derivative would show in its slope.
	exactWidth  = 1e-4
	firstWidth  = 1e-2
	leastWidth  = 1e-11
	kinkWidth   = 1e-6
	cornerWidth = 1e-9
	// The path is the way from a centre at least waypointGap back, and goes onward by that part of it.
	waypointGap = 0.05
	onward      = 0.2
	// Under noise a bracket may have to start as wide as noisyWidth.
	noisyWidth = 0.3
	// A direction is soft if it curves less than softness of what its variables do alone. Up
	// to mostSoft are found, each in inverseIterations, from weakForce.
	softness          = 0.02
	mostSoft          = 12
	inverseIterations = 3
	// powerIterations find the most concave direction well enough for a bracket.
	powerIterations = 8
	weakForce       = 1e-14
)

// Solving for a step.
const (
	// mostPasses bounds the QPs of one step. They end once tangents miss by tangentError of
	// their surfaces' bend, and steps miss their ellipsoids by shapeSlack.
	mostPasses   = 20
	tangentError = 1e-3
	shapeSlack   = 0.1
	// leastSecant keeps a new damping clear of the two that bracket it.
	leastSecant = 0.1
)
