package difference

// The trust region.
const (
	// firstRadius is in units.
	firstRadius = 0.3
	// The region shrinks after a trial with more than poorFit of misfit, and grows after
	// one with less than GoodFit, by mostChange at most.
	poorFit    = 0.7
	GoodFit    = 0.25
	mostChange = 10.0
)

// Spacings.
const (
	// remoteness is the least natural length, as a part of the distance from the origin or
	// the start. It lies between a variable in large units, for which it should be 1, and
	// a small feature far away, for which it should be 0.
	remoteness = 1e-3
	// firstSpacing, in units, shows curvature above rounding before any size is known.
	firstSpacing = 1e-4
	// mostRoughness keeps a spacing well within a natural length.
	mostRoughness = 2.5e-3
	// leastUlps keeps the rounding of a point from spoiling its difference.
	leastUlps = 256
	// A spacing is drawn between leastJitter and 1 of its size, so that no point is round,
	// and none that failed is tried again.
	leastJitter = 0.8
	// retreat is how much closer a spacing comes once both sides have failed.
	retreat = 100
	// abrupt is how many times the forces' work a rise across a spacing must be to show an edge.
	// The forces are those of the last centre, which may have been far weaker.
	abrupt = 1e4
	// storedSlopes is how many slopes' points the store keeps, for a model that takes over.
	storedSlopes = 6
)

// The Hessian.
const (
	// narrowBlock is the most variables for which a whole Hessian costs no more than three
	// slopes. A wider block measures one if that is at most one affordable-th of its cost so far.
	narrowBlock = 6
	affordable  = 4
	// mostUnexplored bounds the variables whose couplings are measured at any cost: 2,016 points.
	mostUnexplored = 64
	// A misfit beyond slightMisfit is a sign of lag if the step gained too much, and of
	// none if too little. One beyond grossMisfit counts as grossLag signs.
	slightMisfit = 0.1
	grossMisfit  = 5
	grossLag     = 4
	// quadraticDefect is the part of a secant's surprise that a quadratic's defect stays below.
	quadraticDefect = 1e-4
	// An update of rank one grows as the surprise turns away from the step. A quadratic
	// bears that down to quadraticCosine, and other functions to bentCosine.
	quadraticCosine = 0.01
	bentCosine      = 0.2
	// convexSlack is the part of the bend by which an update may leave the metric concave.
	convexSlack = 1e-3
	// lean tilts BFGS towards the step, or the errors in an indefinite Hessian feed each other.
	lean = 0.3
	// fading is what is left of a curvature's size after each secant.
	fading = 0.25
)
