package site

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/problem"
)

// contribute gives each block's part of a sum. The request holds each block's share
// of the returned point, or none for the sum before the run.
func (s *site) contribute(ctx context.Context) error {
	var points payload.Vectors
	points.Code(&s.in)
	s.in.Require(len(points) == 0 || slices.EqualFunc(points, s.Blocks, func(x []float64, block int) bool {
		return len(x) == len(s.Layout.Blocks[block].Entries)
	}))
	if err := s.decoded(); err != nil {
		return err
	}
	parts := make(payload.Vectors, len(s.Blocks))
	err := s.eachStatistics(func(place int, statistics *problem.Statistics) (err error) {
		switch {
		case len(points) == 0 && statistics.Before != nil:
			parts[place], err = statistics.Before(ctx)
		case len(points) > 0 && statistics.After != nil:
			parts[place], err = statistics.After(ctx, s.scales[place].Plain(points[place]))
		}
		if err == nil && !payload.Finite(parts[place]) {
			return errors.New("a number is not finite")
		}
		return err
	})
	parts.Code(&s.out)
	return err
}

// share hands the sum taken before the run to each block.
func (s *site) share() error {
	var sums payload.Vectors
	sums.Code(&s.in)
	s.in.Require(len(sums) == 1)
	if err := s.decoded(); err != nil {
		return err
	}
	return s.eachStatistics(func(_ int, statistics *problem.Statistics) error {
		if statistics.Receive == nil {
			return nil
		}
		return statistics.Receive(slices.Clone(sums[0]))
	})
}

// eachStatistics makes any fault of the user's functions, a panic too, end the run.
func (s *site) eachStatistics(visit func(place int, statistics *problem.Statistics) error) (err error) {
	var block *problem.Block
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			err = fmt.Errorf("block %q: %w: its statistics: %w", block.Name, problem.ErrAbort, err)
		}
	}()
	for place := range s.Blocks {
		if block = s.block(place); block.Statistics != nil {
			if err := visit(place, block.Statistics); err != nil {
				return err
			}
		}
	}
	return nil
}
