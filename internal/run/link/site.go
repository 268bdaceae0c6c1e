package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
)

// ErrNoHub ends a site whose hub has been silent for too long.
var ErrNoHub = errors.New("no word from the hub")

// Site is a site's end of the link. It answers the hub's polls by itself, so a long
// evaluation is not taken for death. One goroutine calls Next, Answer and Reject.
type Site struct {
	end
	name string
	// wait limits the hub's silence, unless it is 0.
	wait time.Duration
	// cancel ends the context that NewSite returned.
	cancel context.CancelCauseFunc
	// hurried says that the hub wants work cut short.
	hurried atomic.Bool

	// hub is the process being served, and changed whether it is new since the last
	// request was taken.
	hub     uint64
	changed bool
	heard   time.Time
	// sequence numbers the latest request, which is taken once Next has returned it.
	// answer is its answer, if that has a kind.
	sequence uint64
	request  incoming
	taken    bool
	answer   outgoing
	// working holds the payload that Next returned, while the next may arrive.
	working []byte
	// join is Config.Join, and buffer the memory of the latest other answer.
	join, buffer []byte
}

// Request is a frame from the hub. Its payload lasts until the next call of Next.
type Request struct {
	Kind    Kind
	Payload []byte
	// NewHub says that the request before came from another hub.
	NewHub bool
	// Buffer is empty, and free for building the answer.
	Buffer []byte

	hub, sequence uint64
}

// NewSite opens the transport and starts calling for a hub. The context that it
// returns ends when the link does, with the reason as its cause: a *StoppedError, a
// fault of the transport, or a hub that was silent for longer than wait.
func NewSite(ctx context.Context, transport Transport, name string, wait time.Duration, config Config) (*Site, context.Context, error) {
	s := &Site{name: name, wait: wait, heard: time.Now(), join: config.Join}
	ctx, s.cancel = context.WithCancelCause(ctx)
	if err := s.open(transport, config, s.receive, s.beat); err != nil {
		s.cancel(err)
		return nil, nil, err
	}
	return s, ctx, nil
}

// Close falls silent, as a crash would.
func (s *Site) Close() {
	s.cancel(nil)
	s.end.Close()
}

// Next waits for a request. It returns each at most once, and skips any that the
// hub has since replaced.
func (s *Site) Next(ctx context.Context) (Request, error) {
	for ctx.Err() == nil {
		if request, ok := s.take(); ok {
			return request, nil
		}
		select {
		case <-s.wake:
		case <-ctx.Done():
		}
	}
	return Request{}, context.Cause(ctx)
}

func (s *Site) take() (Request, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.taken || !s.request.complete() {
		return Request{}, false
	}
	s.working, s.request.payload = s.request.payload, s.working[:0]
	request := Request{s.request.kind, s.working, s.changed, s.buffer[:0], s.hub, s.sequence}
	s.taken, s.changed = true, false
	return request, true
}

// Hurried reports whether the hub wants work cut short. Any goroutine may call it.
func (s *Site) Hurried() bool { return s.hurried.Load() }

// Answer sends the answer to a request, unless the hub has moved on. The link keeps
// the payload.
func (s *Site) Answer(r *Request, kind Kind, payload []byte) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if r.hub == s.hub && r.sequence == s.sequence {
		s.answer, s.buffer = outgoing{kind, payload}, payload
		s.sendBurst(s.name, s.header(0), s.answer, 0, firstWindow)
	}
}

// Reject drops a request that proved malformed, as if it had never come.
func (s *Site) Reject(r *Request, cause error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.drop(s.name, cause)
	if r.hub == s.hub && r.sequence == s.sequence {
		// The number may be false too, so it must not bar the hub's real requests.
		s.expect(0)
	}
}

// expect forgets the present request and its answer.
func (s *Site) expect(sequence uint64) {
	s.sequence, s.taken, s.answer.kind = sequence, false, 0
	s.request.reset()
}

func (s *Site) header(stamp time.Duration) packet {
	return packet{hub: s.hub, site: s.identity, sequence: s.sequence, stamp: stamp}
}

func (s *Site) beat() {
	if err := s.fault(); err != nil {
		s.cancel(err)
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	silence := time.Since(s.heard)
	if s.wait > 0 && silence > max(s.wait, s.Grace()) {
		s.cancel(fmt.Errorf("%w for %v: check that it is running, under the same name for the run", ErrNoHub, s.wait))
	}
	if s.hub == 0 || silence > 2*s.heartbeat {
		s.send(s.name, packet{kind: heartbeat, site: s.identity})
	}
}

func (s *Site) receive(_ string, data []byte) {
	in, err := parse(data)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	free := s.hub == 0 || time.Since(s.heard) > s.Grace()
	switch {
	case free && errors.As(err, new(versionError)):
		s.cancel(&StoppedError{Refused: true, Cause: "the hub speaks " + err.Error()})
		return
	case err != nil:
		s.drop(s.name, err)
		return
	case in.site != s.identity:
		return // It is for another process that uses this site's name.
	case in.hub != s.hub && !free:
		s.dropStale(s.name, &in)
		return
	case in.hub != s.hub:
		s.hub, s.changed = in.hub, true
		s.expect(0)
		s.hurried.Store(false)
	}

	s.heard = time.Now()
	if in.kind == stop {
		s.send(s.name, packet{kind: stop, hub: s.hub, site: s.identity})
		s.cancel(&StoppedError{Refused: in.flags&refusal != 0, Aborted: in.flags&abort != 0, AtOnce: in.flags&hurry != 0, Cause: Printable(string(in.data))})
		return
	}
	if in.flags&hurry != 0 {
		s.hurried.Store(true)
	}
	if in.kind == heartbeat {
		s.respond(&in)
	} else {
		s.collect(&in)
	}
}

// respond answers a poll. The rest of a long answer may still be on its way, so the
// site only says that there is more, unless the hub asks for it.
func (s *Site) respond(poll *packet) {
	rest := len(s.answer.payload) - poll.offset
	switch {
	case poll.sequence != s.sequence || s.answer.kind == 0 || rest < 0:
		s.report(poll, 0)
	case poll.flags&more == 0 && rest > min(s.room(), firstWindow):
		s.report(poll, more)
	default:
		s.sendBurst(s.name, s.header(poll.stamp), s.answer, poll.offset, cmp.Or(poll.size, firstWindow))
	}
}

// report tells the hub how much has arrived of the request that a packet names. A
// size of 0 says that none of it has.
func (s *Site) report(about *packet, f flags) {
	status := s.header(about.stamp)
	status.kind, status.flags, status.sequence = heartbeat, f, about.sequence
	if about.sequence == s.sequence && s.request.kind != 0 {
		status.offset, status.size = len(s.request.payload), max(s.request.size, 1)
		if s.taken {
			status.offset = s.request.size
		}
	}
	s.send(s.name, status)
}

func (s *Site) collect(piece *packet) {
	if piece.sequence > s.sequence {
		s.expect(piece.sequence)
	}
	switch {
	case piece.sequence < s.sequence || s.taken || !s.request.add(piece):
		s.dropStale(s.name, piece)
	case s.request.complete() && s.request.kind == Join && s.join != nil:
		s.taken, s.answer = true, outgoing{Join, s.join}
		s.sendBurst(s.name, s.header(0), s.answer, 0, firstWindow)
	case s.request.complete():
		s.signal()
	case piece.flags&more != 0:
		s.report(piece, 0)
	}
}
