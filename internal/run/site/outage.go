package site

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/parley-opt/parley/agent"
)

// ErrOutage ends a site whose block has stopped working for longer than its OutageWait.
var ErrOutage = errors.New("outage")

// relapse counts the outages that a block has had at one place in the run.
type relapse struct{ from, count int }

// outlast takes back the failures of an outage, and waits for its end. It then returns
// errLost, so that the run is replayed without them.
func (s *site) outlast(ctx context.Context, place int, outage *agent.OutageError) error {
	block, r := s.block(place), &s.relapses[place]
	if err := s.Folder.Retract(block.Name, outage.From); err != nil {
		return err
	}
	if r.from != outage.From {
		*r = relapse{from: outage.From}
	}
	if r.count++; r.count > maxRelapses {
		return fmt.Errorf("block %q has an %w whenever the run comes to the same points: %w", block.Name, ErrOutage, outage)
	}
	s.Logger.Warn(fmt.Sprintf("block %q has an outage; trying it again for up to %v", block.Name, block.OutageWait), "cause", outage)
	for left, pause := block.OutageWait, firstPause; left > 0 && !s.link.Hurried() && !s.parting.Load(); left, pause = left-pause, min(2*pause, longestPause) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(min(pause, left)):
		}
		if outage.Over(ctx) {
			s.Logger.Info(fmt.Sprintf("block %q works again", block.Name))
			return errLost
		}
	}
	return fmt.Errorf("block %q has an %w, which did not end within %v: %w", block.Name, ErrOutage, block.OutageWait, outage)
}
