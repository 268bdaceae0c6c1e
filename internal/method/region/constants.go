package region

const (
	// leastUnit keeps the inverse square of a unit, and of any part of it, finite.
	leastUnit = 1e-100
	// rounding is the part of its terms by which a projected point may miss a row.
	rounding = 1e-9
	// SumRounding is that by which a point of a lattice may: 0.1 + 0.2 is at most 0.3.
	SumRounding = 1e-12
	// startEffort multiplies the limit on nodes for a start, without which there is no run.
	startEffort = 2
	// mostConflictTries is how many searches may go to shortening the list of rows that have no solution.
	mostConflictTries = 40
)
