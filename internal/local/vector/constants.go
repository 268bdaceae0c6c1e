package vector

// Which modeller.
const (
	// Regression's time grows with the cube of the variables. On exact values it serves up to
	// widestRegression of them, and on inexact ones up to widestInexact.
	widestRegression = 30
	widestInexact    = 100
	// A fit cannot hold the whole quadratic of a block beyond narrowBlock, so it closes in slowly.
	// There differences take over once it has spent patientSlopes of theirs.
	patientSlopes = 20
	// storedSlopes is how many differences' worth of samples a store keeps at least.
	storedSlopes = 4
	// mostOffered is how many numbers the offers of one round may take.
	mostOffered = 1 << 20
)

// Measuring, at spacings in scales.
const (
	// At firstWidth, neither rounding nor the third derivative shows in a two-sided difference.
	// One side takes forwardPart of it. No spacing goes beyond widestWidth, or below leastUlps.
	firstWidth  = 1e-4
	forwardPart = 1e-3
	widestWidth = 0.1
	leastUlps   = 1e3
	// leastJitter keeps spacings from being round.
	leastJitter = 0.9
	// A spacing is too wide if the values bend by mostBend of their change, and by tooClear times
	// what could hide a bend. It is too narrow if they bend by less than clearBend deviations,
	// unless they change by exactChange deviations.
	mostBend    = 1e-2
	tooClear    = 1e3
	clearBend   = 16
	exactChange = 1e8
	// A spacing changes by mostWidening or mostNarrowing at a time, in up to mostRounds.
	mostWidening  = 30
	mostNarrowing = 1e3
	mostRounds    = 10
	// All pairs of variables are measured in a block of up to narrowBlock, or once the run
	// has spent as much already.
	narrowBlock = 12
	// A ripple must bend by clearRipple times the noise, and the gain that no longer matters.
	clearRipple = 30
	// roundingMargin is how far above plain rounding an error counts as noise.
	roundingMargin = 1e3
)

// Differences.
const (
	// firstRadius is in units.
	firstRadius = 0.15
	// After a step that misses by less than goodFit of its promise, the next may be growth times
	// as long. After one that misses by poorFit it is shrinkage times as long, but a radius
	// keeps leastKept of itself.
	goodFit, poorFit  = 0.3, 0.9
	growth, shrinkage = 2.0, 0.5
	leastKept         = 0.1
	// leastCosine is the least, between a step and its slope's surprise, that a secant heeds.
	leastCosine = 1e-3
)
