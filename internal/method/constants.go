package method

// The trust-region methods, newton and joint, judge a trial alike.
const (
	// ExcusedMargin is the part of the noise's margin by which a step may seem to rise.
	ExcusedMargin = 0.5
	// FailedMisfit is the blame for failing at a trial: more than for gaining nothing.
	FailedMisfit = 2
	// LongStep is one whose gain shows the objective's size, in scales.
	LongStep = 0.1
)

// When they claim that the run is done.
const (
	// A step that moves some variable by more than the tolerance must gain farGain times less
	// than a short one. Under noise, one that gains less than noiseGain deviations cannot be told from none.
	farGain   = 0.01
	noiseGain = 0.2
	// Such long steps are no longer tried once one has gained less than PoorRatio of its promise.
	PoorRatio = 0.1
	// The models get leastPatience trials, and patienceEach for each variable of the widest
	// block, to gain clearProgress tolerances.
	leastPatience = 12
	patienceEach  = 3
	clearProgress = 1e3
	// MostSetbacks is how many verdicts and failures may pass with no progress.
	MostSetbacks = 10
	// NoisyVerdicts in a row must find nothing under noise, since one can miss a gain by chance.
	NoisyVerdicts = 3
)
