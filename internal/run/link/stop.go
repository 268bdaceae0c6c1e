package link

import (
	"strings"
	"time"
	"unicode"
)

// StoppedError is the error with which a site's end learns that the hub is done with it.
type StoppedError struct {
	// Refused says that the run goes on without the site, and Aborted that it ended
	// in an error.
	Refused, Aborted bool
	// AtOnce says that not even the work under way should be finished.
	AtOnce bool
	Cause  string
}

func (s *StoppedError) Error() string {
	if s.Refused {
		return "the hub refused this site: " + s.Cause
	}
	return "the hub ended the run: " + s.Cause
}

// Printable makes another process's text safe to show on a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' || unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

func (h *Hub) stopPacket(f flags, cause string) *packet {
	room := max(h.room(), 0)
	return &packet{flags: f, data: []byte(cause[:min(len(cause), room)])}
}

// Refuse turns a peer away for good, and tells it why.
func (h *Hub) Refuse(p *Peer, cause string) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	p.open, p.dismissal = false, h.stopPacket(refusal, cause)
	p.request, p.answer = outgoing{}, incoming{}
	h.poll(p)
}

// Finish tells every site that the run is over, and waits until each has heard or
// is away. A run that needed no site can first give them time to turn up.
func (h *Hub) Finish(cause string, expectLatecomers bool) { h.finish(0, cause, expectLatecomers) }

// Urge has a later Finish or Abort tell the sites to drop the work under way.
func (h *Hub) Urge() { h.urgency = hurry }

// Abort is Finish for a run that ends in an error.
func (h *Hub) Abort(cause error) { h.finish(abort, cause.Error(), false) }

func (h *Hub) finish(f flags, cause string, expectLatecomers bool) {
	h.mutex.Lock()
	h.farewell = h.stopPacket(f|h.urgency, cause)
	for _, p := range h.peers {
		if p.open = false; p.dismissal == nil {
			p.dismissal = h.farewell
		}
	}
	h.pollOpen()
	pause := 2*h.roundTrip + leastPatience
	h.mutex.Unlock()

	if expectLatecomers {
		time.Sleep(h.Grace() - time.Since(h.began))
	}
	for deadline := time.Now().Add(h.Grace()); time.Now().Before(deadline) && h.repeatFarewell(); pause *= 2 {
		time.Sleep(min(pause, h.heartbeat/4))
	}
}

// repeatFarewell reports whether any live peer has yet to hear it.
func (h *Hub) repeatFarewell() (pending bool) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for _, p := range h.peers {
		if p.dismissal == h.farewell && !p.gone && time.Since(p.heard) < h.Grace() {
			h.poll(p)
			pending = true
		}
	}
	return pending
}
