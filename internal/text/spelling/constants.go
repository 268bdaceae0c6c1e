package spelling

const (
	// longest keeps the quadratic cost of an edit distance small.
	longest = 64
	// shortest is the least length of a short form. Fewer letters lie within a word by chance.
	shortest = 3
)
