package problem

const (
	// maxEntries limits the entries of the variables, their copies in the blocks, and the
	// blocks' outputs, so that a mistyped size or reference does not exhaust memory.
	maxEntries = 20_000_000
	// maxPairs limits the pairs of variables that meet in blocks. A run needs some hundreds of bytes for each.
	maxPairs = 20_000_000
	// maxStart leaves room below the largest float for a run to show that it is unbounded.
	maxStart = 1e280
	// everyBlock stands for all blocks that have an output.
	everyBlock = "*"
)
