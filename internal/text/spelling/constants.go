package spelling

const (
	// longest keeps the quadratic cost of an edit distance small.
	longest = 64
)
