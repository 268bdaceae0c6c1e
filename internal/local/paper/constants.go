package paper

// The constants of Algorithm 1, which the paper leaves open. η₀ is 0, and τ is 1.
const (
	goodRatio      = 0.1  // η₁
	criticalLength = 1e-3 // ε_c
	criticalRatio  = 10   // μ
	criticalShrink = 0.1  // α
	shrink         = 0.5  // ζ
	grow           = 2    // γ_inc
	maxRadius      = 1e15 // Δ_max

	// maxShrinks is how often the criticality loop may shrink the radius between two
	// models: a model learns nothing from a step far beyond its points.
	maxShrinks = 2
)

// stepFractions are the shares of a step that are tried while its point fails.
var stepFractions = [...]float64{1, 0.7, 0.3}

// The constants of Algorithm 2, which the paper leaves open. Those that have the
// units of a slope are multiples of the bundle's scale. η̄₁ and p̄ are 1.
const (
	sufficientDecrease = 1e-4 // θ̄
	criticalSlope      = 0.1  // ε̄
	nonsmoothShrink    = 0.7  // ζ̄₁
	nonsmoothGrow      = 3    // ζ̄₂
	sampleLimit        = 10   // ζ̄
	downshift          = 1e-3 // δ

	// After a failed step the radius is at most stepMargin times its length, or the same
	// step would come again.
	stepMargin = 2
	// Each failure at the least radius adds a cut. Once there have been more than a
	// bundle holds, a further one teaches nothing.
	failuresPerVariable, spareFailures = 4, 10
)

// A whole search.
const (
	// defaultRadius is wide enough to show the function's shape, and fits in any box.
	defaultRadius = 0.3
	// defaultTol is well above where rounding hides a smooth minimum, near 1e-8.
	defaultTol = 1e-6
	// minRadius stands for any smaller tolerance.
	minRadius = 1e-15
	// iterationsPerVariable is far above need, and ends a crawl along a kink or through noise.
	iterationsPerVariable = 1000
	// Around a failed start, rescuePairs pairs of points are tried, each rescueGrowth
	// times as far as the last. The first nearPairs lie within the first radius.
	rescuePairs, rescueGrowth, nearPairs = 20, 1.5, 8
)

// The audit, which looks for an undeclared kink.
const (
	// widening is the ratio of the radii of two models that an audit compares.
	widening = 100
	// widestAudit keeps the wider model small enough for a smooth function to be quadratic.
	widestAudit = 1e-4
	// Each of at most maxAudits is followed by a search auditShrink times finer.
	maxAudits, auditShrink = 4, 4
	// At a kink the curvature grows by the whole widening, and on a smooth function not
	// at all. soaring lies between.
	soaring = 5
	// A slope has jumped if it differs by 1/slopeJump of its change across the wider model.
	slopeJump = 20
)

// Algorithm 1's model.
const (
	// fullQuadraticLimit is the most variables for which the points determine a
	// whole quadratic. Beyond it, renewing so many points costs more than it gains.
	fullQuadraticLimit = 6
	// A model is fully linear if its points lie within farLimit radii of the iterate
	// and are Λ-poised: no Lagrange function exceeds Λ in the trust region (Conn,
	// Scheinberg and Vicente, 2009). Here Λ is poisedness times √(number of points).
	farLimit   = 10
	poisedness = 200
	// mostMoved is the share of the points beyond which a new stencil is as cheap as moving them.
	mostMoved = 0.75
	// basisAccuracy is the error in the Lagrange functions at which they are computed afresh.
	basisAccuracy = 1e-5
	// hessianExcess is how far the Hessian may exceed the least that fits the samples.
	hessianExcess = 30
	// leastMerit keeps out a rejected point that would make the geometry much worse.
	leastMerit = 0.01
)

var (
	// axisFractions are a stencil's places on an axis, best first. The later ones stand in
	// for points that fail or lie out of bounds.
	axisFractions = [...]float64{1, -1, 0.5, -0.5, 0.75, -0.75, 0.25, -0.25}
	// planePicks pair the places on two axes, likewise.
	planePicks = [...][2]int{{0, 0}, {1, 1}, {0, 1}, {1, 0}, {2, 2}}
)

// Algorithm 2's bundle.
const (
	// A corner takes n + 1 cuts. A bundle holds a few times that, since cuts repeat a slope.
	cutsPerVariable, spareCuts = 3, 8
	// nudgeShare is how far a cut lies from the point it is made for, as a share of the radius.
	nudgeShare = 1.0 / 30
	// A difference is spacingMargin times longer than rounding asks for, but well short
	// of the nudge, so as to cross no kink.
	spacingMargin, widestSpacing = 10, nudgeShare / 3
	// slopeAccuracy is the relative miss from which a slope is taken to mix two sides of a kink.
	slopeAccuracy = 1e-4
	// One direction may happen to be level, so the last scale counts: divided by scaleFade,
	// and for at most scaleExcess times the new rate.
	scaleFade, scaleExcess = 2, 10
)

// The two subproblems, in units of the radius and the largest slope.
const (
	// nearlyFull is the share of the radius from which a step counts as reaching it.
	nearlyFull = 0.9
	// Conjugate gradients would end in n steps but for rounding, so they get sweeps times
	// that, or stop at a squared slope of solvedSquare.
	sweeps, solvedSquare = 3, 1e-24
	// leastSlope has a finite inverse.
	leastSlope = 0x1p-1000
	// The ball's multiplier is bisected from leastMultiplier, which keeps the curvature positive.
	leastMultiplier, maxBisections = 1e-6, 20
	// passesPerCut ends an active-set method that cycles, and cutSlack keeps rounding from
	// starting a cycle.
	passesPerCut, cutSlack = 4, 1e-9
	// dualRidge lets the active normals be dependent.
	dualRidge = 1e-13
)

// Rounding.
const (
	// epsilon is the spacing of floating-point numbers near 1.
	epsilon = 0x1p-52
	// roundoff is the relative error of a value that took a few operations.
	roundoff = 4 * epsilon
	// fixedWidth is the relative width of a box that has no room for a stencil.
	fixedWidth = 16 * epsilon
	// resolvedSteps is how many floats a radius must span, for three digits in a difference.
	resolvedSteps = 1024
	// So many rounding errors of a value add up in a slope's check, in a predicted gain,
	// and in each variable's share of an audit.
	slopeRounding, gainRounding, auditRounding = 4, 8, 16
)
