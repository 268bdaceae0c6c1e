package problem

const (
	// maxEntries limits the entries of the variables, their copies in the blocks, and the
	// blocks' outputs, so that a mistyped size or reference does not exhaust memory.
	maxEntries = 20_000_000
	// everyBlock stands for all blocks that have an output.
	everyBlock = "*"
)
