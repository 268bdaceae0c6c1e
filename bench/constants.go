package main

import (
	"time"

	"github.com/parley-opt/parley/bench/internal/trial"
)

const (
	// shortLimit is for the side-by-side table, in which some peers would never end.
	shortLimit = 5 * time.Second
	// longLimit is for runs whose whole length is the figure.
	longLimit = 5 * time.Minute
	// A time is the median of mostRepeats runs, or of as many as fit in enoughTime.
	mostRepeats, enoughTime = 9, 2 * time.Second
	// middleSize is one that both of the paper's tables have.
	middleSize = 100
	// patience ends a hub or its sites if the other side has gone.
	patience = time.Minute
)

// The data profile's columns: two of Moré and Wild's accuracies, and budgets in simplex gradients.
var (
	accuracies = [...]struct {
		name string
		tau  float64
	}{{"1e-3", 1e-3}, {"1e-5", 1e-5}}
	budgets = [...]int{10, 25, trial.Gradients}
)
