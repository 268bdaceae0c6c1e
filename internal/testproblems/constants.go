package testproblems

// The limits of Solved.
const (
	smoothGap    = 1e-5
	nonsmoothGap = 1e-4
	maxViolation = 1e-6
)

// The limits of Stationary.
const (
	// tolerance is ten times the solver's default, whose distance is only an estimate.
	tolerance = 1e-5
	// widestTolerance caps it, in natural lengths, so that a wide box or a far origin excuses little.
	widestTolerance = 1e-3
	// reach is how far the audit looks, in natural lengths.
	reach = 0.1
	// negligible is the share of the objective's size that a step may gain.
	negligible = 1e-9
	// rounding is the share of the blocks' values that a solver cannot see: 50 units in the last place.
	rounding = 50 * 0x1p-52
)

// What the answers of awkward problems rest on.
const (
	// leastCurvature is the least that a block has along any of its offsets. It bounds how
	// far a slope at the answer can lower the sum: by 4 beyond an edge, and by no whole stair.
	leastCurvature = 0.5
	// lowestCliff is well above that, so the far side of a cliff stays above the start.
	lowestCliff = 100
)
