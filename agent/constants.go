package agent

const (
	// lowestValue stands for anything lower, −∞ included. It is far below what
	// ends a run as unbounded, and small enough for models to stay finite.
	lowestValue = -1e100
	// longestFailure bounds the text that a failure sends over the bus.
	longestFailure = 4096
)

// suspectStreak is how many failures in a row call for a point that worked before. A
// search along an edge gives so many about once in thirty evaluations.
const suspectStreak = 5
