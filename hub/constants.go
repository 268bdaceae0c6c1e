package hub

// The tolerance where none is given. The second is the paper's own.
const defaultTol, paperTol = 1e-6, 1e-5

const (
	// farthest is how many units out a variable must be for the run to be unbounded.
	farthest = 1e15
	// It is only stalled if less than fadedFall of the fall came in the second half of those decades.
	fadedFall = 1e-3
	noMinimum = ": the problem seems to have no minimum. Add the bound or constraint that is missing."
	// startSpread is how many units a further start may lie from the problem's own, on a
	// side with no bound.
	startSpread = 3
	// crowd is the number of blocks above which the solver's own time counts for more than
	// the evaluations that regression would save.
	crowd = 30
)

// Looking for a point at which every block has a value.
const (
	// A failed point is first replaced by one this many units away: well clear
	// of it at the start, and next to it where it is an iterate.
	startClearance   = 1e-2
	iterateClearance = 1e-8
	// A failure may be chance, so a check first nudges the point by too little to
	// matter to any constraint. It goes on with that while nudges cure blocks.
	nudge       = 1e-11
	spareNudges = 3
	mostNudges  = 200
	// It then tries points ever further away, tripling the distance after
	// triesPerDistance of them, up to widestSearch units.
	triesPerDistance = 4
	widestSearch     = 200
)

// leastFall is the part of its objective by which an earlier run is taken to have fallen at
// least. Under the default tolerance, gains of some fifty rounding errors then do not matter.
const leastFall = 0.01
