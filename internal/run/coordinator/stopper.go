package coordinator

import (
	"sync/atomic"

	"github.com/parley-opt/parley/hub"
)

// stopper is how an interrupt or the time limit reaches a hub that is computing.
type stopper struct {
	cancelled <-chan struct{}
	expired   atomic.Bool
	// heeded says that the hub has dropped a computation.
	heeded bool
}

func (s *stopper) Stopping() hub.Status {
	select {
	case <-s.cancelled:
		s.heeded = true
		return hub.Interrupted
	default:
	}
	if !s.expired.Load() {
		return ""
	}
	s.heeded = true
	return hub.TimeLimit
}
