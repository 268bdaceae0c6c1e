package program

import "time"

// Starting and ending.
const (
	// grace is how long a child gets to obey a request to end, and how long a shutdown that
	// has signalled a child may take to reach this process.
	grace = 2 * time.Second
	// Any other failure is held back for shutdownLag, in case it is a shutdown's doing too.
	// That happens once in holdEvery at most, so that it takes 5% of the time.
	shutdownLag = time.Second
	holdEvery   = 20 * shutdownLag
	// The pauses between tries at a start that the system refuses double from firstPause.
	// They add up to about 100 s.
	firstPause = 100 * time.Millisecond
	startTries = 10
	// settling is how long a process's first answer is given to turn out to be one of several.
	settling = 100 * time.Millisecond
)

// Slow evaluations.
const (
	// One is reported when it has taken slowFactor times as long as any before it, and again
	// at each further such factor.
	slowFactor = 5
	// leastSlow is longer than a busy machine's hiccups. firstSlow serves while none has ended.
	leastSlow = 5 * time.Second
	firstSlow = 30 * time.Second
)

// Output.
const (
	// maxLine is the longest line that can hold a value. Each further value adds
	// bytesPerValue, which is twice what full precision takes.
	maxLine       = 64 << 10
	bytesPerValue = 50
	// maxText is the longest JSON object, and the most text that a pattern is run on at once.
	maxText = 16 << 20
	// tailBytes is how much of each stream is kept. Of that, an error quotes so many bytes and lines.
	tailBytes   = 64 << 10
	quotedBytes = 2 << 10
	quotedLines = 5
)

const (
	// largestWhole is where floating point begins to skip whole numbers.
	largestWhole = 1 << 53
	// keptFailures is how many scratch folders of a block's failed points stay by default.
	keptFailures = 3
	// maxTemplate keeps a mesh that is listed by mistake from being held in memory.
	maxTemplate = 256 << 20
	// searchedBytes is how much of the templates is searched for files' names, at each failure.
	searchedBytes = 64 << 10
)
