package joint

// Judging a trial.
const (
	// excusedMargin is the part of the noise's margin by which a step may seem to rise.
	excusedMargin = 0.5
	// failedMisfit is the blame for failing at a trial: more than for gaining nothing.
	failedMisfit = 2
	// worthMoving is the part of a step's gain by which an offer must lie below the centre to replace it.
	worthMoving = 0.1
)

// vast bounds what an agent is told.
const vast = 1e150

// When to claim that the run is done.
const (
	// A step that moves some variable by more than the tolerance must gain farGain times less than
	// a short one, unless the last gained less than poorRatio of its promise. Under noise, one that
	// gains less than noiseGain deviations cannot be told from none.
	farGain   = 0.01
	poorRatio = 0.1
	noiseGain = 0.2
	// unmended is the part of the penalty that a gain must be below, to be slight at an infeasible point.
	unmended = 1e-9
	// The models get leastPatience trials, and patienceEach for each variable of the widest
	// block, to gain clearProgress tolerances.
	leastPatience = 12
	patienceEach  = 3
	clearProgress = 1e3
	// mostSetbacks is how many verdicts and failures may pass with no progress.
	mostSetbacks = 10
	// noisyVerdicts in a row must find nothing under noise, since one can miss a gain by chance.
	noisyVerdicts = 3
	// longStep is one whose gain shows the objective's size, in scales.
	longStep = 0.1
)

// Where a verdict looks, in scales.
const (
	// The first step on measured slopes may go firstReach, and each further one closer times as far as the last went.
	firstReach = 0.1
	closer     = 0.2
	// mostUnsolved is how many of those may fail to solve their models.
	mostUnsolved = 3
	// A step within the slopes' own spacings defies them if it fails a promise of defiance slight gains.
	defiance = 100
	// A variable's scale is at least leastSpacings of its slopes' spacing. After a verdict its radius is reopening of them.
	leastSpacings = 10
	reopening     = 3
	// The softest direction's bracket starts at firstWidth at most, and the variables with no effect move by acrossFlat together.
	firstWidth = 1e-2
	acrossFlat = 0.3
	// clearViolation is the least, relative to a constraint's terms, that is called infeasible.
	clearViolation = 1e-5
	// bestAccuracy is the relative error of a slope that was measured on exact values.
	// Beyond worstAccuracy, one blurred variable would make all seem undetermined.
	bestAccuracy, worstAccuracy = 1e-7, 1e-3
)
