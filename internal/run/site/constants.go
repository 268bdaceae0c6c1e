package site

import "time"

const (
	// maxRejections is how often in a row a request may be malformed before the fault is
	// taken to be the hub's, which no re-sending will mend.
	maxRejections = 8
	// The pauses in an outage double from firstPause, so that a blip costs little and a
	// licence server is not hammered.
	firstPause   = time.Second
	longestPause = time.Minute
	// maxRelapses ends a run whose own points bring the block down each time.
	maxRelapses = 3
	// mostSampleNumbers bounds what one block tells the hub of its earlier evaluations.
	mostSampleNumbers = 1 << 20
)
