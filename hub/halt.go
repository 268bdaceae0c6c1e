package hub

import (
	"errors"

	"github.com/parley-opt/parley/internal/status"
)

// Stopper lets a run be stopped while the hub computes. Its method is called every few
// hundredths of a second during a long New or Update, on the caller's goroutine.
type Stopper interface {
	// Stopping returns TimeLimit or Interrupted to have the hub drop its computation and act
	// as in Stop, or else "". A hub that has dropped one can end its run, but not be saved.
	Stopping() Status
}

// stopError carries a Stopper's word out of a computation.
type stopError Status

func (e stopError) Error() string { return string(e) }

func (c *Config) stopCause() error {
	if c.Stopper != nil {
		if why := c.Stopper.Stopping(); why != "" {
			return stopError(why)
		}
	}
	return nil
}

// compute does work that may be long. If that is stopped or proves too large, it ends the start.
func (h *Hub) compute(work func()) {
	cause := h.region.Watch.Do(work)
	if cause == nil {
		return
	}
	why, stopped := errors.AsType[stopError](cause)
	reason := h.limit(Status(why))
	if !stopped {
		reason = Stalled.Because("The run can go no further, since " + cause.Error() + ".")
	}
	h.compute(func() { h.cutShort(reason) })
}

// cutShort ends a start whose method is in the middle of a step.
func (h *Hub) cutShort(reason status.Ending) {
	if h.unpriced = true; h.phase == closing {
		h.failCheck(reason)
	} else {
		h.stop(reason)
	}
}
