package site

import (
	"sync"
	"sync/atomic"
)

// pool runs one function over a range of jobs, round after round, and allocates
// nothing once its workers have started.
//
// The caller works too, and whoever takes a job and sees more wakes one helper. So
// slow jobs spread to all workers at once, while quick ones are done before a helper
// has stirred, and nobody waits for a helper that took none.
type pool struct {
	work func(job int)
	jobs int
	// untaken counts down as jobs are taken, and below 0. unfinished counts to 0.
	untaken, unfinished atomic.Int64

	wake     chan struct{}
	finished chan struct{}
	helpers  sync.WaitGroup
}

func newPool(workers int, work func(job int)) *pool {
	p := &pool{work: work, wake: make(chan struct{}, workers-1), finished: make(chan struct{}, 1)}
	for range workers - 1 {
		p.helpers.Go(func() {
			for range p.wake {
				p.drain()
			}
		})
	}
	return p
}

// run calls work for each job from 0 to jobs-1, and waits for them all.
func (p *pool) run(jobs int) {
	if jobs == 0 {
		return
	}
	p.jobs = jobs
	p.unfinished.Store(int64(jobs))
	p.untaken.Store(int64(jobs))
	p.drain()
	<-p.finished
}

func (p *pool) drain() {
	for first := true; ; first = false {
		left := p.untaken.Add(-1)
		if left < 0 {
			return
		}
		// A helper may slip from one round into the next, so only an empty channel
		// shows that no further helper is on its way.
		if left > 0 && (first || len(p.wake) == 0) {
			select {
			case p.wake <- struct{}{}:
			default:
			}
		}
		p.work(p.jobs - 1 - int(left))
		if p.unfinished.Add(-1) == 0 {
			p.finished <- struct{}{}
		}
	}
}

func (p *pool) close() {
	close(p.wake)
	p.helpers.Wait()
}
