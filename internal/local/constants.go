package local

// Which modeller.
const (
	// With heirSlopes differences' worth of earlier evaluations, regression serves up to widestHeir variables.
	widestHeir, heirSlopes = 30, 4
	// On exact values, regression saves evaluations up to widestRegression variables, or up
	// to widestShared where a step must suit other blocks' models too.
	widestRegression = 12
	widestShared     = 6
	// takeOverRadius is a new modeller's least trust radius, in scales.
	takeOverRadius = 1e-2
	// roundingMargin is how far above plain rounding an error counts as noise.
	roundingMargin = 1e3
)

// Guessing in place of evaluating.
const (
	// farthestGuess is how many scales from its last real value a model may stand in for
	// an evaluation. A block that looks flat says nothing of what lies beyond.
	farthestGuess = 0.01
	// waryTrials are evaluated after one that missed by more than its bound.
	waryTrials = 5
	// narrowStep is the longest step that needs no memory of its own.
	narrowStep = 16
)

// Looking for kinks and noise.
const (
	// A rejected step is suspect if it bears suspectMisfit of the blame, and is shorter than
	// firstSuspicion scales, at which a smooth function seldom defies its model.
	suspectMisfit  = 0.9
	firstSuspicion = 2e-3
	// suspectFourth is where along such a step a fourth value is taken, at no halving's place.
	suspectFourth = 0.4
	// calmed is how much closer a second look must be to tell anything new.
	calmed = 30
	// A ripple is looked for in the variables that have rippleRoom to their bounds.
	rippleRoom = 1e-3
	// leastSaving is the part of their rises that cornered variables must save by moving together.
	leastSaving = 1e-3
)
