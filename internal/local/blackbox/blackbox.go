// Package blackbox calls a block's function, in the same way for an agent and for a worker.
package blackbox

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// TimeoutWords begin the failure of a point that took too long. Journals hold them.
const TimeoutWords = "no value within the timeout of "

// TimedOut returns the timeout that a failure names, if its point took too long.
func TimedOut(failure string) (time.Duration, bool) {
	rest, timedOut := strings.CutPrefix(failure, TimeoutWords)
	words, _, _ := strings.Cut(rest, ":")
	timeout, err := time.ParseDuration(words)
	return timeout, timedOut && err == nil
}

// Width returns how many values a block gives at a point.
func Width(b *problem.Block) int {
	width := 0
	for _, output := range b.Outputs {
		width += max(output.Size, 1)
	}
	return max(width, 1)
}

// Call returns a block's value at x, or its outputs if it has any, just as it gave them.
// It waits out a status.PassingError, and gives each try the whole timeout.
func Call(ctx context.Context, b *problem.Block, x []float64) (value float64, outputs []float64, err error) {
	for try := 0; ; try++ {
		if value, outputs, err = callOnce(ctx, b, x); err == nil {
			return value, outputs, nil
		}
		passing, ok := errors.AsType[*status.PassingError](err)
		if !ok || try >= passing.Tries {
			return value, outputs, err
		}
		select {
		case <-ctx.Done():
			return 0, nil, ctx.Err()
		case <-time.After(passing.Pause << try):
		}
	}
}

// callOnce holds the block to its timeout, and turns a panic into problem.ErrAbort.
func callOnce(ctx context.Context, b *problem.Block, x []float64) (value float64, outputs []float64, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: the objective panicked: %v\n%s", problem.ErrAbort, cause, debug.Stack())
		}
	}()
	if b.Timeout <= 0 {
		return invoke(ctx, b, x)
	}
	ctx, cancel := context.WithTimeout(ctx, b.Timeout)
	defer cancel()
	value, outputs, err = invoke(ctx, b, x)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		err = fmt.Errorf("%s%v: %w", TimeoutWords, b.Timeout, err)
	}
	return value, outputs, err
}

func invoke(ctx context.Context, b *problem.Block, x []float64) (value float64, outputs []float64, err error) {
	if len(b.Outputs) == 0 {
		value, err = b.Objective(ctx, x)
		return value, nil, err
	}
	// An output that the function forgets must not pass for 0.
	outputs = slices.Repeat([]float64{math.NaN()}, Width(b))
	if err := b.Function(ctx, x, outputs); err != nil {
		return 0, nil, err
	}
	return 0, outputs, nil
}
