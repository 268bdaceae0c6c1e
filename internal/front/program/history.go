package program

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// history is what a program's evaluations so far say of its next.
type history struct {
	mu sync.Mutex
	// longest is the time of the slowest that worked, and 0 while none has.
	longest time.Duration
	// held is when a failure was last held back.
	held time.Time
	// first has each output's finding at the first point that worked.
	first []finding
}

func (h *history) worked(took time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.longest = max(h.longest, took, 1)
}

// guard holds back a failure for a moment. A shutdown may reach the child first, which can
// end in any way. If it then reaches this process, the failure is not stored.
func (h *history) guard(f problem.Function) problem.Function {
	return func(ctx context.Context, x, outputs []float64) error {
		began := time.Now()
		err := f(ctx, x, outputs)
		if err == nil {
			h.worked(time.Since(began))
			return nil
		}
		if _, waits := errors.AsType[*status.PassingError](err); waits || !h.mayHold() {
			return err
		}
		lag := shutdownLag
		if deadline, limited := ctx.Deadline(); limited {
			lag = min(lag, time.Until(deadline)/2) // or it would pass for a timeout
		}
		select {
		case <-ctx.Done():
		case <-time.After(lag):
		}
		return err
	}
}

func (h *history) mayHold() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	// Failures that come together, from parallel runs, share one hold.
	since := time.Since(h.held)
	if since > holdEvery && h.longest > 0 {
		h.held, since = time.Now(), 0
	}
	return since < shutdownLag/2
}

// checkUnits refuses an output that is in mW at one point and in W at another.
func (h *history) checkUnits(findings []finding) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.first == nil {
		h.first = findings
	}
	for k, f := range findings {
		if first := &h.first[k]; differInPrefix(first.unit, f.unit) {
			return fmt.Errorf("printed %.80q at one point and %.80q at another: Parley converts no units, so have it keep to one", first.line, f.line)
		}
	}
	return nil
}

// patience returns how long an evaluation may take unremarked, and the longest so far.
func (h *history) patience() (patience, longest time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.longest == 0 {
		return firstSlow, 0
	}
	return max(slowFactor*h.longest, leastSlow), h.longest
}
