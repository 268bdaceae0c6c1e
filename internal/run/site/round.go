package site

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/parley-opt/parley/agent"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

// round is the work under way.
type round struct {
	payload.Round
	work payload.Work
	pool *pool
	// busy says that it is under way, and insistent that it would wait for a pool's workers even in a hurry.
	busy, insistent atomic.Bool
	// failure is the first error of any agent, after which no other starts.
	failure atomic.Pointer[error]
}

// startWorkers returns the function that stops them.
func (s *site) startWorkers(ctx context.Context) (stop func()) {
	ctx, abort := context.WithCancel(ctx)
	s.round.pool = newPool(min(s.Workers, len(s.Blocks)), func(job int) {
		if s.Slots != nil {
			s.Slots <- struct{}{}
			defer func() { <-s.Slots }()
		}
		if s.round.failure.Load() != nil {
			return
		}
		place := s.round.Working[job]
		if err := s.agents[place].Step(ctx, &s.terms[place], &s.replies[place]); err != nil {
			if outage, ok := errors.AsType[*agent.OutageError](err); ok {
				err = s.outlast(ctx, place, outage)
			}
			s.round.fail(err)
			// After any other fault, such as a full disk, the evaluations under way
			// are still worth having.
			if errors.Is(err, problem.ErrAbort) {
				abort()
			}
		}
	})
	return func() {
		s.round.pool.close()
		abort()
	}
}

func (r *round) fail(err error) { r.failure.CompareAndSwap(nil, &err) }

// step answers a round's terms. No agent sees any unless all are sound.
func (s *site) step() error {
	if err := s.readTerms(); err != nil {
		return err
	}
	if s.Crash != nil && s.Crash(s.round.Number) {
		return ErrCrashed
	}
	began := time.Now()
	s.round.insistent.Store(slices.ContainsFunc(s.round.Working, func(place int) bool {
		return s.block(place).Pool && s.terms[place].Task == message.Evaluate
	}))
	s.round.busy.Store(true)
	s.round.pool.run(len(s.round.Working))
	s.round.busy.Store(false)
	if failure := s.round.failure.Load(); failure != nil {
		if errors.Is(*failure, errLost) {
			s.agents = nil
			s.round.failure.Store(nil)
		}
		return *failure
	}
	s.round.work.Took = time.Since(began)
	s.round.work.Code(&s.out)
	for _, place := range s.round.Working {
		s.replies[place].Code(&s.out)
	}
	return nil
}

func (s *site) readTerms() error {
	if s.round.Code(&s.in, len(s.Blocks)); s.in.Err() != nil {
		return s.decoded()
	}
	for _, place := range s.round.Working {
		if s.terms[place].Code(&s.in); s.in.Err() != nil {
			break
		}
		if err := s.terms[place].Check(&s.setups[place]); err != nil {
			return fmt.Errorf("%w: block %q: %w", errMalformed, s.block(place).Name, err)
		}
	}
	return s.decoded()
}
