package sparse

const (
	// heavyFill is the number of products for each entry of L above which plain
	// floats save more time than the caller's refinement of their answer costs.
	heavyFill = 16
	// mildCancellation is the factor by which a pivot in plain floats may be
	// smaller than the terms that it sums.
	mildCancellation = 1e5
)
