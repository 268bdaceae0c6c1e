package parley_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/run/state"
)

var errNoLicence = errors.New("no licence")

// newFallibleChain has block 1 fail while down says so, given the count of that block's calls.
func newFallibleChain(down func(call int64) bool) *chain {
	c, calls := newChain(3), new(atomic.Int64)
	c.Blocks[1].OutageWait = 10 * time.Millisecond
	c.before = func(_ context.Context, block int, _ int64) error {
		if block == 1 && down(calls.Add(1)) {
			return errNoLicence
		}
		return nil
	}
	return c
}

func storedFailures(t *testing.T, dir string) int {
	var table strings.Builder
	must(t, state.Export(&table, dir, ""))
	return strings.Count(table.String(), errNoLicence.Error())
}

func TestAnOutageStopsTheRunAndLeavesNoTrace(t *testing.T) {
	for _, from := range []int64{1, 2, 9, 14} {
		settings, failed := parley.Settings{StateDir: t.TempDir()}, 0
		stopped := solve(t, newFallibleChain(func(call int64) bool {
			failed = int(call - from + 1)
			return call >= from
		}).Problem, settings)
		if stopped.Status != parley.Failed || !strings.Contains(stopped.Message, "no licence") {
			t.Fatalf("down from call %d: %s: %s", from, stopped.Status, stopped.Message)
		}
		if stored := storedFailures(t, settings.StateDir); from > 1 && (stored > 0 || failed > 12) {
			t.Errorf("down from call %d: %d failing calls, of which %d are stored", from, failed, stored)
		}
		requireSameBits(t, solve(t, newFallibleChain(func(int64) bool { return false }).Problem, settings), parley.Settings{})
	}
}

func TestARunOutlastsAShortOutage(t *testing.T) {
	var log logbook
	outage := func() bool { return strings.Contains(log.String(), "has an outage") }
	c := newFallibleChain(func(call int64) bool { return call >= 9 && !outage() })
	requireSameBits(t, solve(t, c.Problem, parley.Settings{Logger: log.logger()}), parley.Settings{})
	if !outage() {
		t.Errorf("the log says nothing of it:\n%s", &log)
	}
}

func TestAFailedRegionIsNoOutage(t *testing.T) {
	c := newChain(3)
	inner := c.Blocks[1].Objective
	c.Blocks[1].OutageWait = time.Hour
	c.Blocks[1].Objective = func(ctx context.Context, x []float64) (float64, error) {
		if x[0]+x[1] > 0.01 {
			return 0, errors.New("diverged")
		}
		return inner(ctx, x)
	}
	result := solve(t, c.Problem, parley.Settings{})
	if x := result.Variables["x"]; result.Status == parley.Failed || x[1]+x[2] < 0.009 {
		t.Errorf("%s at %v: %s", result.Status, x, result.Message)
	}
}

func TestRetriesHideAPassingFailure(t *testing.T) {
	c := newFallibleChain(func(call int64) bool { return call%3 != 0 })
	c.Blocks[1].Retries = 2
	got, want := solve(t, c.Problem, parley.Settings{}), solve(t, newChain(3).Problem, parley.Settings{})
	c.requireEachCallCounted(t, got)
	if got.Status != parley.Converged || math.Abs(got.Objective-want.Objective) > 1e-9 {
		t.Errorf("%s at %v, want %v", got.Status, got.Objective, want.Objective)
	}
}

func TestStoredFailuresAreTriedAgainOnlyWithAReason(t *testing.T) {
	for name, c := range map[string]struct {
		timeout time.Duration
		retry   bool
		left    bool
	}{
		"no change":        {timeout: 50 * time.Millisecond, left: true},
		"a higher timeout": {timeout: time.Hour},
		"no timeout":       {},
		"RetryFailed":      {timeout: 50 * time.Millisecond, retry: true},
	} {
		first, settings := newChain(3), parley.Settings{StateDir: t.TempDir(), Workers: 1, MaxRounds: 4}
		first.Blocks[1].Timeout = 50 * time.Millisecond
		calls := 0
		first.before = func(ctx context.Context, block int, _ int64) error {
			if block != 1 {
				return nil
			}
			if calls++; calls != 2 {
				return nil
			}
			<-ctx.Done()
			return errNoLicence
		}
		solve(t, first.Problem, settings)
		second := newChain(3)
		second.Blocks[1].Timeout, settings.RetryFailed, settings.MaxRounds = c.timeout, c.retry, 0
		result := solve(t, second.Problem, settings)
		if left := storedFailures(t, settings.StateDir) > 0; left != c.left || result.Status != parley.Converged {
			t.Errorf("%s: %s, and a failure is left: %v", name, result.Status, left)
		}
	}
}
