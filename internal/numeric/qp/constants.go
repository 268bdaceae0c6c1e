package qp

// Accuracy.
const (
	epsilon    = 0x1p-52
	negligible = 1e-150 // its square is still a normal float

	// Backward errors: Solve stops at the goal, or at a good one that no longer
	// falls, and fails if it cannot reach an acceptable one.
	goal       = 4 * epsilon
	good       = 1e-13
	acceptable = 1e-9

	// The proximal terms, as fractions of their natural size. The square of
	// tight is what the factorisation can resolve.
	loose = 1e-7
	tight = 1e-14
	// noise is the fraction of its scale that is left of a quantity that should be zero.
	noise = 1e-26
)

// The outer iteration.
const (
	// maxSubproblems is far above need, and ends a problem that is unbounded.
	maxSubproblems = 60
	// fastFall is the factor in the error at which the factorisation is worth keeping.
	fastFall = 1e-3
	// A subproblem of at most easyFactorisations weakens the proximal terms by easyWeakening,
	// any other that was solved by weakening, and one that was not strengthens them.
	easyFactorisations                      = 2
	easyWeakening, weakening, strengthening = 1000, 10, 100
	// soaringGrowth of a multiplier, over the first guess at its force, suggests a conflict.
	soaringGrowth = 1e10
	// farthest limits a first guess at a reach, as a vast box says little about
	// the answer. A scale is outgrown much faster than it shrinks.
	farthest = 1e6
	// shrinkage limits the fall of a scale in one revision, as a size may be zero.
	shrinkage = 1e-4
	// reductionBudget limits the total size of the problems solved to shorten a conflict.
	reductionBudget = 500_000
)

// Newton's method on one subproblem.
const (
	// patience is how many whole steps may pass without progress.
	patience = 3
	// fewSteps is about what the interior point method costs.
	fewSteps = 25
	// maxSteps hands a slow subproblem on to the next, which has stronger proximal terms.
	maxSteps = 200
	// Where rounding has left P indefinite, the proximal term grows by mendingGrowth, up
	// to maxMendings times: enough to take it from tight to beyond loose.
	mendingGrowth, maxMendings = 10, 8
)

// The interior point method.
const (
	// maxInteriorSteps is about twice what the method takes, whatever the size.
	maxInteriorSteps = 60
	// toBoundary is the part of the way to the boundary that a step may go.
	toBoundary = 0.99
	// narrow is the fraction of its reach below which a term's range counts as a point.
	narrow = 1e-10
	// nearby is the factor by which the residuals and the gap must fall. Either a
	// slack or its push is then below the square root, which is near rounding.
	nearby = 1e-28
)

// Refine.
const (
	// maxRefinements is few, since each factorises, and any lower point will do.
	maxRefinements = 10
	// leastBlend is the exponent of the smallest share of P that is tried beside the true Hessian.
	leastBlend = -31
	// maxAmplifications limits the search for negative curvature, whose share at least doubles in each.
	maxAmplifications = 30
	// facePasses of iterative refinement take back what the held rows gave.
	facePasses = 3
)
