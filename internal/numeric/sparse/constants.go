package sparse

const (
	// heavyFill is the number of products for each entry of L above which plain
	// floats save more time than the caller's refinement of their answer costs.
	heavyFill = 16
	// mildCancellation is the factor by which a pivot in plain floats may be
	// smaller than the terms that it sums.
	mildCancellation = 1e5
)

// What things cost, in plain products.
const (
	wideCost = 4
	// relinkCost is for one variable of a pivot's clique, in the ordering.
	relinkCost = 50
)

// Conjugate gradients.
const (
	// A factorisation of fewer than leastIterated products takes too little time to be worth replacing.
	leastIterated = 30_000_000
	// mostEntries bounds a factor's memory at 1 GB, and its time at some minutes.
	mostEntries = 50_000_000
	// solvesPerFactor is about how many solves a matrix is used for, with the probe.
	solvesPerFactor = 3
	// Few solves would end within leastSteps, and one that needs over mostSteps is lost in rounding.
	leastSteps, mostSteps = 30, 5000
	// A probe must leave less of its residual than one eigenvector's share of it. A solve goes on
	// until little is left for its caller to refine.
	probeTolerance, solveTolerance = 1e-7, 1e-13
	// leastCurvature, beside the diagonal's, is what plain floats can tell from none.
	leastCurvature = 1e-12
)
