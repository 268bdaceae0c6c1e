package pool

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
)

// worker is a process, as the dealer knows it.
type worker struct {
	offer
	repute
	// heard counts its seats that are not silent.
	heard int
	// values counts the points at which it gave one, and writes those of them at which each input changed.
	values int
	writes map[int]int
}

// seat is one of a worker's places for a point.
type seat struct {
	*worker
	peer *link.Peer
	job  *job
	// occupied says that it is at work for another block, or on a point that was taken back.
	occupied occupied
	// silent says that it is taken for lost, and returned when it last stopped being so.
	silent   bool
	returned time.Time
}

// drop parts a seat from its job, and returns that, or nil.
func (s *seat) drop() *job {
	j := s.job
	if s.job = nil; j != nil {
		j.holders = slices.DeleteFunc(j.holders, func(holder *seat) bool { return holder == s })
	}
	return j
}

// admit seats a newcomer, unless its block is not the agent's. It returns the seat if that has no open request.
func (d *dealer) admit(answer link.Answer) *seat {
	w := new(worker)
	if answer.Kind != link.Join || decode(answer.Payload, &w.offer) != nil {
		d.link.Refuse(answer.Peer, "its join is malformed")
		return nil
	}
	if err := d.Shape.admit(&w.shape); err != nil {
		d.Logger.Warn("refused a worker", "worker", w.label(), "cause", err)
		d.link.Refuse(answer.Peer, fmt.Sprintf("the problems disagree on block %q: %v", d.Block.Name, err))
		return nil
	}
	w.shape = Shape{} // It is the agent's, and may be large.
	k := slices.IndexFunc(d.seats, func(s *seat) bool { return s.number == w.number })
	if k >= 0 {
		w = d.seats[k].worker
	} else {
		d.Logger.Info("a worker has joined", "worker", w.label())
	}
	s := &seat{worker: w, peer: answer.Peer}
	d.seats, w.heard = append(d.seats, s), w.heard+1
	if parallel := max(d.Block.Parallel, 1); d.census.Busy+d.census.Idle == parallel && !d.crowded {
		d.Logger.Info(fmt.Sprintf("the block has parallel: %d, so no more workers than that are busy at once", parallel))
		d.crowded = true
	}
	if k < 0 && d.warnOfDifference(s) {
		return nil
	}
	return s
}

// dismiss parts with a seat that has left or is of no use. Its stop also tells one that left that it was heard.
func (d *dealer) dismiss(s *seat, cause string) {
	d.link.Refuse(s.peer, cause)
	d.seats = slices.DeleteFunc(d.seats, func(other *seat) bool { return other == s })
	if !s.silent {
		s.heard--
	}
	if s.heard == 0 {
		d.Logger.Info("a worker has left", "worker", s.label(), "cause", cmp.Or(cause, "it was stopped"))
	}
}

// takeRoll notes which seats have fallen silent or come back, and forgets those long gone.
func (d *dealer) takeRoll() {
	d.seats = slices.DeleteFunc(d.seats, func(s *seat) bool {
		silence := d.now.Sub(d.link.Heard(s.peer))
		switch silent := silence > lostAfter*d.Heartbeat; {
		case silent && !s.silent:
			if s.silent, s.heard = true, s.heard-1; s.heard == 0 {
				d.Logger.Warn("a worker has fallen silent: others get its points", "worker", s.label())
			}
		case !silent && s.silent:
			if s.silent, s.returned, s.heard = false, d.now, s.heard+1; s.heard == 1 {
				d.Logger.Info("a worker is back", "worker", s.label())
			}
		}
		// One that has a job is kept, since its answer may yet be the first.
		gone := silence > forgottenAfter*d.Heartbeat && s.job == nil
		if gone {
			d.link.Forget(s.peer)
		}
		return gone
	})
}
