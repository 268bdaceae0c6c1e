package coordinator

const (
	// checkpointName is the hub's name in its state folder.
	checkpointName = "hub"
	// workPerCheckpoint is how many times the cost of the last checkpoint must pass
	// before the next. So checkpoints take about 5% of a run of cheap rounds, and follow
	// every round that is dear. When they fall does not affect the result.
	workPerCheckpoint = 20
	// maxRejections is how often in a row a site's answer may be malformed before the
	// fault is taken to be the site's, which no re-sending will mend.
	maxRejections = 8
	// namesShown keeps a list of blocks to one line of a log.
	namesShown = 10
)
