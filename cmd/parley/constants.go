package main

import "time"

// What is shown.
const (
	// redrawEvery looks live, and costs nothing.
	redrawEvery = 200 * time.Millisecond
	// In a pipe, the pause between lines doubles from the first to the longest.
	firstPause   = 5 * time.Second
	longestPause = 5 * time.Minute
	// A summary fits a screen: it lists so many rows, and so many entries in one.
	summaryRows, summaryEntries = 10, 5
	// check shows so many lines of a template or of readings, and so many characters of each.
	checkedLines, checkedWidth = 100, 200
	// poolsShown is how many blocks' workers fit the progress line.
	poolsShown = 2
)

// The forecast of the time left.
const (
	// forecastSpan is how many of the latest observed rounds a forecast rests on.
	forecastSpan = 20
	// leastFit is the R² from which the distance counts as falling geometrically.
	leastFit = 0.95
	// farthestReach is how far ahead a forecast may look, in spans observed.
	farthestReach = 4
	// defaultTol is the default method's, at which the forecast aims.
	defaultTol = 1e-6
)

// Defaults and limits of flags.
const (
	// defaultWait outlasts a host's restart, and still ends a run that was left behind.
	defaultWait = time.Hour
	// quickSize is the largest size that bench runs unless it is asked for all.
	quickSize = 100
	// The paper's federated experiment has so many agents and hidden units. It gives no
	// weight decay.
	paperAgents, paperHidden, defaultDecay = 10, 2, 0.1
	// trainingShare is the part of each class on which "train" trains.
	trainingShare = 0.8
	// maxAgents turns a mistyped count into an error before it exhausts the memory.
	maxAgents = 100_000
)

// sameSignal is the time within which a second signal is an echo of the first, and no
// demand to exit at once.
const sameSignal = 250 * time.Millisecond

// wholeDigits is how long a whole number may be for a summary to show all of it.
const wholeDigits = 12
