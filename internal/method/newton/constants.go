package newton

// Judging a trial.
const (
	// excusedMargin is the part of the noise's margin by which a step may seem to rise.
	excusedMargin = 0.5
	// failedMisfit is the blame for failing at a trial: more than for gaining nothing.
	failedMisfit = 2
	// A block with mainShare of a step's gain is always evaluated.
	mainShare = 0.2
	// worthReturning is the part of a step's gain by which the record must lie below x to replace it.
	worthReturning = 0.1
)

// When to claim that the run is done.
const (
	// A step that moves some variable by more than the tolerance must gain farGain times less
	// than a short one. Under noise, one that gains less than noiseGain deviations cannot be told from none.
	farGain   = 0.01
	noiseGain = 0.2
	// Such long steps are no longer tried once one has gained less than poorRatio of its promise.
	poorRatio = 0.1
	// The models get leastPatience trials, and patienceEach for each variable of the widest
	// block, to gain clearProgress tolerances or to make steps closingIn times smaller.
	leastPatience = 12
	patienceEach  = 3
	clearProgress = 1e3
	closingIn     = 100
	// mostSetbacks is how many verdicts and failures may pass with no progress, and
	// mostInquiries how many rounds may mend models with no trial.
	mostSetbacks  = 10
	mostInquiries = 100
	// noisyVerdicts in a row must find nothing under noise, since one can miss a gain by chance.
	noisyVerdicts = 3
	// A variable counts in a step's length if it does leastEffect of what the busiest one does.
	leastEffect = 0.01
	// longStep is one whose gain shows the objective's size, in scales, or as a part of a shorter way from the start.
	longStep = 0.1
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
	// acrossFlat is how far the variables with no effect move together.
	acrossFlat = 0.3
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
