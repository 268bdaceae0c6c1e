package main

import (
	"cmp"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// forecast estimates the time that a run has left, where that can be done honestly.
type forecast struct {
	settings parley.Settings
	round    int
	// seconds and logDistance are the latest observations.
	seconds, logDistance []float64
}

func (f *forecast) add(r parley.Round) {
	if r.Number == f.round || !(r.Distance > 0) {
		return
	}
	f.round = r.Number
	oldest := max(len(f.seconds)+1-forecastSpan, 0)
	f.seconds = append(f.seconds[oldest:], r.Elapsed.Seconds())
	f.logDistance = append(f.logDistance[oldest:], math.Log(r.Distance))
}

// left words the estimate, or else the time limit, or is empty.
func (f *forecast) left(elapsed time.Duration) string {
	end, ok := f.end()
	limit := f.settings.TimeLimit
	switch {
	case ok && end > elapsed && (limit == 0 || end < limit):
		return "about " + roughly(end-elapsed) + " left"
	case limit > elapsed:
		return "limit in " + roughly(limit-elapsed)
	}
	return ""
}

// end is when the distance will reach the tolerance. It is known only if the
// distance has been falling geometrically, and not too far ahead of the evidence.
func (f *forecast) end() (time.Duration, bool) {
	n := len(f.seconds)
	if n < forecastSpan/2 || f.settings.Starts > 1 || f.settings.Target != nil || f.settings.Method == parley.Paper {
		return 0, false
	}
	intercept, slope := stat.LinearRegression(f.seconds, f.logDistance, nil, false)
	fit := stat.RSquared(f.seconds, f.logDistance, nil, intercept, slope)
	end := (math.Log(cmp.Or(f.settings.Tol, defaultTol)) - intercept) / slope
	first, last := f.seconds[0], f.seconds[n-1]
	if slope < 0 && fit >= leastFit && end-last <= farthestReach*(last-first) {
		return time.Duration(end * float64(time.Second)), true
	}
	return 0, false
}

func roughly(d time.Duration) string {
	if d < time.Minute {
		return max(d.Round(time.Second), time.Second).String()
	}
	return numeral.Duration(d)
}
