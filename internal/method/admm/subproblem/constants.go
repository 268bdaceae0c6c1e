package subproblem

// The x-update.
const (
	// A subproblem is solved once its next step gains solvedPart of what its best one did.
	solvedPart = 0.01
	// farthestProposal is how many scales a copy may lie from x̄.
	farthestProposal = 1
	// A round has leastTrials, and trialsEach for each variable.
	leastTrials = 10
	trialsEach  = 3
	// farthest is how many units out a private variable has run away, as at the hub.
	farthest = 1e15
)

// How the private variables follow the shared ones.
const (
	// A kink or an edge counts as a valley, creaseWidth scales wide for a penalty, and
	// hearingWidth for a verdict, whose points must stay on it.
	creaseWidth  = 0.1
	hearingWidth = 1e-6
	// A variable with no effect gets leastCurvature, and every other a ridge of its own curvature.
	ridge          = 1e-10
	leastCurvature = 1e-150
)
