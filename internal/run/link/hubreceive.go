package link

import (
	"errors"
	"fmt"
	"time"
)

var errRival = errors.New("it answers another hub of the same run")

func (h *Hub) receive(site string, data []byte) {
	in, err := parse(data)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	switch {
	case err != nil:
		if errors.As(err, new(versionError)) {
			h.send(site, packet{kind: stop, flags: refusal, hub: h.identity})
			err = fmt.Errorf("the site speaks %w", err)
		}
		h.drop(site, err)
		return
	case in.hub != h.identity && in.hub != 0:
		if time.Since(h.began) > h.Grace() {
			h.drop(site, errRival)
		}
		return
	}

	p := h.peers[address{site, in.site}]
	if p == nil {
		h.greet(address{site, in.site})
		return
	}
	p.heard = time.Now()
	if sample := p.heard.Sub(h.began) - in.stamp; in.stamp > 0 && sample > 0 {
		h.roundTrip += (min(sample, h.heartbeat) - h.roundTrip) / 4
	}
	switch {
	case p.dismissal != nil:
		p.gone = p.gone || in.kind == stop
		h.signal()
	case !p.open || p.answer.complete():
		h.dropStale(site, &in)
	case in.kind == heartbeat:
		h.mend(p, &in)
	case in.kind >= Join && in.sequence == p.sequence:
		h.collect(p, &in)
	default:
		h.dropStale(site, &in)
	}
}

func (h *Hub) greet(newcomer address) {
	p := &Peer{address: newcomer, heard: time.Now(), dismissal: h.farewell}
	h.peers[newcomer] = p
	if p.dismissal != nil {
		h.poll(p)
	} else {
		h.ask(p, Join, nil)
	}
	h.signal()
}

// mend acts on what a site's heartbeat shows to be missing on either side. One that
// responds to a packet from before the last burst knows nothing of that burst.
func (h *Hub) mend(p *Peer, status *packet) {
	switch {
	case status.sequence != p.sequence || status.stamp < p.burst:
	case status.flags&more != 0:
		h.pull(p)
	case status.offset < len(p.request.payload) || status.size == 0:
		h.progressed = h.progressed || status.offset > p.delivered
		h.push(p, min(status.offset, len(p.request.payload)))
	}
}

// push sends a burst of the request, and pull asks for one of the answer.
func (h *Hub) push(p *Peer, offset int) {
	header := h.header(p)
	p.burst, p.delivered = header.stamp, offset
	h.sendBurst(p.name, header, p.request, offset, MaxFrame)
}

func (h *Hub) pull(p *Peer) {
	poll := h.header(p)
	poll.kind, poll.flags, poll.offset = heartbeat, poll.flags|more, len(p.answer.payload)
	p.burst, poll.size = poll.stamp, max(sharedWindow/len(h.peers), leastWindow)
	h.send(p.name, poll)
}

func (h *Hub) collect(p *Peer, piece *packet) {
	if !p.answer.add(piece) {
		return
	}
	h.progressed = true
	if p.answer.complete() {
		h.answered = append(h.answered, p)
		h.signal()
	} else if piece.flags&more != 0 {
		h.pull(p)
	}
}
