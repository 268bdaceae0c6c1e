package region

const (
	// leastUnit keeps the inverse square of a unit, and of any part of it, finite.
	leastUnit = 1e-100
	// rounding is the part of its terms by which a projected point may miss a row.
	rounding = 1e-9
)
