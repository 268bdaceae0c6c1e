package pool

// Times, in heartbeats of the link.
const (
	// lostAfter is how long a worker is silent before its point is dealt again. It is longer
	// than a link's grace, since a simulator can starve its machine and a mistake costs an evaluation.
	lostAfter = 10
	// forgottenAfter bounds what the dead cost. One that returns later only has to join again.
	forgottenAfter = 240
	// longestRest is the most that a worker is passed over for failing where others do not.
	longestRest = 1200
	// gatheringBeats is the least time for which a pool is open. A worker calls once a heartbeat.
	gatheringBeats = 2
	// farewellBeats is how long a worker that leaves waits to be heard.
	farewellBeats = 2
	// firstPause is how long a point waits after losing a worker. It doubles with each loss.
	firstPause = 2
)

const (
	// fullCredit is how many failures in a row are believed of a worker that has given a value.
	// Along an edge two are common, and a second opinion on each would double their cost.
	fullCredit = 2
	// deadlyToll is how many workers may be lost at one point. Three can be chance, in a pool that loses many.
	deadlyToll = 4
	// fewestWrites is how often an input must change before it is taken for an output. Once may be an edit.
	fewestWrites = 2
	// longestText bounds the text of an error in a frame.
	longestText = 4096
	// longestName leaves room in a subject's token for the numbers that tell seats apart.
	longestName = 40
	// MostSeats is how many points one worker may take at once: each has a subscription.
	MostSeats = 4096
)
