package pool

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// dealer is the one goroutine that drives a pool's link.
type dealer struct {
	Config
	link *link.Hub
	// jobs are in the order in which they came, and seats in that in which they joined.
	jobs    []*job
	seats   []*seat
	discord Discord
	// deadly, once set, is the outcome of every job that is not under way.
	deadly *DeadlyError
	// now is the time of this turn, and deserted since when jobs have waited with no worker there.
	now, deserted time.Time
	// announced says that the log has been told of the present wait.
	announced bool
	// crowded says that it has been told of more seats than the block can use.
	crowded bool
	census  Census
	counted time.Time
	// censusOwed, which any goroutine may set, has the next turn tell it whatever the time.
	censusOwed atomic.Bool
}

// newDealer takes the first census, since a run that has ended may need no worker and no time.
func newDealer(config Config, end *link.Hub) *dealer {
	d := &dealer{Config: config, link: end, now: time.Now()}
	d.judgeDiscord()
	return d
}

// run deals the jobs that submitted returns, until ctx ends or the connection fails for good.
func (d *dealer) run(ctx context.Context, submitted func() []*job) error {
	for {
		answer, err := d.link.Next(ctx)
		if err != nil {
			return fmt.Errorf("the pool of block %q: %w", d.Block.Name, err)
		}
		d.now = time.Now()
		d.takeRoll()
		answered := d.receive(answer)
		d.dropUnwanted()
		d.jobs = append(d.jobs, submitted()...)
		d.deal()
		if answered != nil && answered.job == nil {
			d.release(answered)
		}
		d.awaitWorkers()
		d.count()
	}
}

// receive acts on an answer. It returns the seat that now has no open request, if any.
func (d *dealer) receive(answer link.Answer) *seat {
	if answer.Peer == nil {
		return nil
	}
	k := slices.IndexFunc(d.seats, func(s *seat) bool { return s.peer == answer.Peer })
	if k < 0 {
		return d.admit(answer)
	}
	s := d.seats[k]
	j := s.drop()
	var r result
	switch text := func() string { return link.Printable(string(answer.Payload)) }; {
	case answer.Kind == changed:
		s.occupied = !s.occupied
	case answer.Kind == link.Leave:
		// One that names a fault of its own, and has never given a value, says nothing of the point.
		if j != nil && (len(answer.Payload) == 0 || s.values > 0) {
			j.departed = append(j.departed, s.label())
		}
		d.dismiss(s, text())
		return nil
	case answer.Kind == link.Failure && j != nil:
		d.settle(j, outcome{err: abortError(fmt.Sprintf("at worker %s: %s", s.label(), text()))})
	case answer.Kind != evaluate || j == nil || decode(answer.Payload, &r) != nil || !r.fits(len(d.Shape.Outputs), len(s.likeness.Inputs)):
		d.dismiss(s, "its answer is malformed")
		return nil
	case len(r.values) > 0:
		d.takeValues(j, s.worker, &r)
	default:
		d.takeFailure(j, s.worker, errors.New(link.Printable(r.failure)))
	}
	return s
}

// abortError is a worker's problem.ErrAbort, whose text says so already.
type abortError string

func (e abortError) Error() string      { return string(e) }
func (abortError) Is(target error) bool { return target == problem.ErrAbort }

// settle gives a job its outcome. Any other seat that has it is told to stop, and the link
// drops what that seat may have sent already: so an answer counts once.
func (d *dealer) settle(j *job, result outcome) {
	j.done <- result
	d.jobs = slices.DeleteFunc(d.jobs, func(other *job) bool { return other == j })
	for len(j.holders) > 0 {
		d.release(j.holders[0])
	}
}

// release takes a seat's job, if it has one, and has it stand by.
func (d *dealer) release(s *seat) {
	s.drop()
	d.link.Ask(s.peer, standBy, encode(&s.occupied))
}

// dropUnwanted ends the jobs that the agent has stopped waiting for.
func (d *dealer) dropUnwanted() {
	for _, j := range slices.Clone(d.jobs) {
		select {
		case <-j.abandoned:
			d.settle(j, outcome{err: context.Canceled})
		default:
		}
	}
}

// deal gives each job that no live seat has to an idle one, the oldest first.
func (d *dealer) deal() {
	idle := slices.DeleteFunc(slices.Clone(d.seats), func(s *seat) bool { return s.silent || s.job != nil || bool(s.occupied) })
	// Workers that have proved themselves come first, so that a failure seldom needs a second opinion.
	slices.SortStableFunc(idle, func(a, b *seat) int { return b.credit - a.credit })
	for _, j := range slices.Clone(d.jobs) {
		if slices.ContainsFunc(j.holders, func(s *seat) bool { return !s.silent }) {
			continue
		}
		d.takeToll(j)
		needless, wanted := !j.needed && j.hurried(), d.wantedStanding(j)
		switch {
		case d.deadly != nil:
			d.settle(j, outcome{err: status.OfHost(d.deadly)})
		case j.suspect != nil && (wanted == unfit || needless):
			d.settle(j, outcome{err: j.failure})
		case needless:
			d.settle(j, outcome{err: status.ErrNotStarted})
		case !d.now.Before(j.pausedUntil):
			k := slices.IndexFunc(idle, func(s *seat) bool { return d.standing(s.worker, j) >= wanted && d.outlasts(s, j) })
			if k >= 0 {
				idle[k].job, j.holders = j, append(j.holders, idle[k])
				d.link.Ask(idle[k].peer, evaluate, j.request)
				idle = slices.Delete(idle, k, k+1)
			}
		}
	}
}

// outlasts reports whether a seat may have a job whose holders are silent. One that is just back
// from a silence may not: the fault was then likely the network's, and they are about to return too.
func (d *dealer) outlasts(s *seat, j *job) bool {
	return len(j.holders) == 0 || d.now.Sub(s.returned) > lostAfter*d.Heartbeat
}

// awaitWorkers says that jobs wait with no worker there, and gives up once that has lasted too long.
func (d *dealer) awaitWorkers() {
	if len(d.jobs) == 0 || slices.ContainsFunc(d.seats, func(s *seat) bool { return !s.silent }) {
		d.deserted, d.announced = time.Time{}, false
		return
	}
	if d.deserted.IsZero() {
		d.deserted = d.now
	}
	waited := d.now.Sub(d.deserted)
	if waited >= d.Heartbeat && !d.announced {
		d.Logger.Info("waiting for workers")
		d.announced = true
	}
	var cause *DesertedError
	switch {
	case waited < d.link.Grace(): // Workers that were started first need a moment to be heard.
		return
	case d.Wait > 0 && waited > d.Wait:
		cause = &DesertedError{d.Block.Name, d.Wait}
	case d.jobs[0].hurried():
		cause = &DesertedError{Block: d.Block.Name}
	default:
		return
	}
	for len(d.jobs) > 0 {
		d.settle(d.jobs[0], outcome{err: status.OfHost(cause)})
	}
	d.deserted = time.Time{}
}

func (d *dealer) count() {
	census := Census{Discord: d.discord}
	for _, s := range d.seats {
		switch {
		case s.silent:
		case s.job != nil || bool(s.occupied):
			census.Busy++
		default:
			census.Idle++
		}
	}
	if d.censusOwed.Swap(false) || census != d.census || d.now.Sub(d.counted) >= d.Heartbeat/2 {
		d.census, d.counted = census, d.now
		d.OnCensus(census)
	}
}
