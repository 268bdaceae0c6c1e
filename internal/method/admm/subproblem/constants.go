package subproblem

// The x-update.
const (
	// A subproblem is solved once its next step gains solvedPart of what its best one did.
	solvedPart = 0.1
	// farthestProposal is how many scales a copy may lie from x̄.
	farthestProposal = 1
	// A round has leastTrials, and trialsEach for each variable.
	leastTrials = 10
	trialsEach  = 3
	// longStep is one whose gain shows the objective's size, in scales, or as a part of a shorter way from the start.
	longStep = 0.1
	// farthest is how many units out a private variable has run away, as at the hub.
	farthest = 1e15
)

// How the private variables follow the shared ones.
const (
	// A crease counts as a valley: creaseWidth scales wide in the penalty, and followedWidth
	// for the private variables, which must stay in it.
	creaseWidth   = 0.1
	followedWidth = 1e-6
	// It holds a shared variable if it adds heldPart to the curvature that is left there.
	heldPart = 0.1
	// narrowBlock is the most variables whose first differences give the whole Hessian.
	narrowBlock = 6
	// A variable has no effect if a move of plateauWidth scales changes nothing.
	plateauWidth = 1e-4
	// A constraint binds, and a kink is met, within bindingWidth scales.
	bindingWidth = 1e-5
	// leastPart of a multiplier is kept, since it also says that its constraint binds.
	leastPart = 1e-12
	// augmentedWidth is that of a constraint in the hub's verdict. It is wider than a bracket,
	// which would take it for a kink, yet so narrow that an error in the multiplier gains little.
	augmentedWidth = 1e-3
	// A variable with no effect gets leastCurvature, and every other a ridge of its own curvature.
	ridge          = 1e-10
	leastCurvature = 1e-150
)
