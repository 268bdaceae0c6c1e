package numeral

const (
	// listed is how many items a message shows. More would bury its advice.
	listed = 20
	// Outside these sizes, JSON is shorter with an exponent.
	leastPlain, mostPlain = 1e-6, 1e15
)
