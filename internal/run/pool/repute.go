package pool

import (
	"time"

	"github.com/parley-opt/parley/internal/status"
)

// repute is how far a worker's failures are believed. On a machine that lacks a library or a
// licence the program fails at once, so that worker is always idle and would fail most of the
// run's points, which the method would take for an edge. So a failure needs a second opinion
// unless its worker has lately given a value.
type repute struct {
	// credit is how many more failures are believed.
	credit int
	// rest doubles each time that another worker succeeds where this one failed, and
	// restsUntil is when it ends.
	rest       time.Duration
	restsUntil time.Time
}

// standing is how fit a worker is for a job. A job waits for the best that any live worker has.
type standing int

const (
	unfit standing = iota
	resting
	// kin has the name of the job's suspect, which by default is that of its machine.
	kin
	unproved
	fit
)

func (d *dealer) standing(w *worker, j *job) standing {
	switch {
	case w == j.suspect:
		return unfit
	case d.now.Before(w.restsUntil):
		return resting
	case j.suspect == nil || w.credit > 0:
		return fit
	case w.name == j.suspect.name:
		return kin
	}
	return unproved
}

// wantedStanding returns the best standing of any live worker.
func (d *dealer) wantedStanding(j *job) standing {
	best := unfit
	for _, s := range d.seats {
		if !s.silent {
			best = max(best, d.standing(s.worker, j))
		}
		if best == fit {
			break
		}
	}
	return best
}

func (d *dealer) takeValues(j *job, w *worker, r *result) {
	if err := d.trace(w, r.changed); err != nil {
		d.settle(j, outcome{err: status.OfHost(err)})
		return
	}
	w.repute = repute{credit: fullCredit}
	if suspect := j.suspect; suspect != nil && suspect != w {
		if suspect.rest == 0 {
			d.Logger.Warn("a worker failed at a point where another did not", "worker", suspect.label(), "failure", j.failure)
		}
		suspect.rest = min(max(2*suspect.rest, d.Heartbeat), longestRest*d.Heartbeat)
		suspect.restsUntil = d.now.Add(suspect.rest)
	}
	d.settle(j, outcome{values: r.values})
}

func (d *dealer) takeFailure(j *job, w *worker, failure error) {
	if j.suspect == nil && w.credit == 0 {
		j.suspect, j.failure = w, failure
		return
	}
	w.credit = max(w.credit-1, 0)
	d.settle(j, outcome{err: failure})
}
