package problem

const (
	// maxEntries limits the entries of the variables, and their copies in the blocks,
	// so that a mistyped size or reference does not exhaust memory.
	maxEntries = 20_000_000
)
