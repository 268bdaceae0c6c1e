package regression

import "math"

// Widest is the most variables that a regression takes. Each evaluation then costs a second or so of fitting.
const Widest = 200

// The fit.
const (
	// A fit takes mostSamples, or samplesEach for each variable if that is more. Its time grows
	// with their cube. The store holds storedFits times as many, to choose from.
	mostSamples = 120
	samplesEach = 6
	storedFits  = 4
	// Samples beyond farthest radii would overflow the kernel. Those within the fourth root of
	// crowding rank as if that far outside: after the radius has opened, they only repeat the centre.
	farthest = 1e12
	crowding = 1e-4
	// After its first two, mostInLine samples on one line tell a fit all that it can use. The
	// square of the sine between them is below lineSlack.
	mostInLine = 1
	lineSlack  = 1e-8
	// nugget is the part of the kernel's diagonal that rounding needs.
	nugget = 1e-14
	// slopeRidge is too weak to bias a slope that any sample fixes.
	slopeRidge = 1e-10
	// With up to leastResiduals beyond a linear fit, priors cannot be compared, and firstCubic serves.
	leastResiduals = 3
	firstCubic     = 2
	// noiseToll is what noise must add to twice the log-likelihood: two parameters' worth, by Akaike.
	noiseToll = 4
	// priorAge is how many fits a prior serves, if none surprises.
	priorAge = 4
)

// The grades of a prior: e, and σ². Each is relative to a quadratic term at one radius.
var (
	cubics = [...]float64{1e-8, 1e-5, 1e-3, 1e-1, 1}
	noises = [...]float64{1e-16, 1e-6, 1e-4, 1e-2, 1, 1e2}
)

// The trust region.
const (
	// firstRadius is in units.
	firstRadius = 0.15
	// A step that misses by less than goodFit of its promise lets the next be growth times as
	// long. One that misses by poorFit is the model's fault.
	goodFit = 0.3
	poorFit = 0.9
	growth  = 2.0
	// The radius follows short steps down by shrinkage at a time. In a shared block a step may
	// be short for another's sake, so there it is sharedShrinkage. While a direction is open
	// the radius is not yet to blame, and shrinks by openShrinkage.
	shrinkage       = 0.5
	sharedShrinkage = 0.7
	openShrinkage   = 0.85
	// A direction is open if the samples within nearby radii spread along it by less than the root
	// of leastSpread of the step, which counts as at least leastReach. The new sample lies at exploration of the step.
	nearby      = 3
	leastSpread = 0.025
	leastReach  = 0.1
	exploration = 0.7
	// An ellipsoid moves driftRate of the way to the Hessian's shape in each fit, and a box
	// favourRate of the way to a step's, on a log scale. Faster, they would follow chance.
	driftRate  = 0.05
	favourRate = 0.3
	// mostExtent is in scales.
	mostExtent = 0.5
	// mostFavour is the most by which a box's extents may differ, in scales.
	mostFavour = 1e3
	// mostSlant is how much further a variable may go with the others than alone.
	mostSlant = 1e4
)

// mostDrift limits the ratio of curvatures that one drift heeds.
var mostDrift = math.Log(100)

// The first samples.
const (
	// They lie between leastJitter and 1 of the radius, so that none has a round value.
	leastJitter = 0.95
	// spanTries is how often a variable is tried, on both sides and ever closer.
	spanTries = 12
	// A variable whose first sample changes the value by overwhelming times its size comes
	// closer, up to mostNarrowings times.
	overwhelming   = 100.0
	mostNarrowings = 4
	// straightness is how nearly an effect must grow with its distance to be linear.
	straightness = 0.1
	// leastShare is the part of a sample's distance, and of the radius, that a variable must make up to count as moved.
	leastShare = 0.01
)
