package link

import (
	"context"
	"time"
)

// Hub is the hub's end of the links to all sites. One goroutine calls its methods.
type Hub struct {
	end
	began time.Time
	// poller fires when an answer is overdue, and tick once a heartbeat.
	poller *time.Timer
	tick   chan struct{}

	peers    map[address]*Peer
	sequence uint64
	answered []*Peer
	// roundTrip is the smoothed time from a poll to its response. patience is the
	// wait before the next poll, and progressed whether a piece has come since the last.
	roundTrip, patience time.Duration
	progressed          bool
	hurry, patient      bool
	// farewell, once the run is over, goes to every site that turns up.
	farewell *packet
	urgency  flags
}

type address struct {
	name     string
	identity uint64
}

// Peer is one process that speaks for a site. A restarted site is a new Peer.
type Peer struct {
	address
	heard time.Time
	// sequence numbers the latest request, which is open until it is answered.
	sequence uint64
	open     bool
	request  outgoing
	answer   incoming
	// burst is when a burst was last sent or asked for, and delivered how much of the
	// request had arrived by then.
	burst     time.Duration
	delivered int
	// admitted peers are remembered however long they are silent.
	admitted bool
	// dismissal is the stop that the peer has been sent, and gone whether it said so.
	dismissal *packet
	gone      bool
}

// Name returns the site's name.
func (p *Peer) Name() string { return p.name }

// Answer is a site's frame. Its payload lasts until the site is asked again.
type Answer struct {
	Peer    *Peer
	Kind    Kind
	Payload []byte
}

// NewHub opens the transport. Each site that turns up is asked to Join.
func NewHub(transport Transport, config Config) (*Hub, error) {
	h := &Hub{began: time.Now(), poller: time.NewTimer(0), tick: make(chan struct{}, 1), patient: config.Patient, peers: map[address]*Peer{}}
	return h, h.open(transport, config, h.receive, h.beat)
}

// Withdraw abandons the peer's open request, if any. It returns an empty buffer
// in which to build the next.
func (h *Hub) Withdraw(p *Peer) []byte {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	p.open = false
	p.answer.reset()
	return p.request.payload[:0]
}

// Ask sends a request, which replaces any that is open. The link keeps the payload.
func (h *Hub) Ask(p *Peer, kind Kind, payload []byte) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	p.admitted = true
	h.ask(p, kind, payload)
}

func (h *Hub) ask(p *Peer, kind Kind, payload []byte) {
	h.sequence++
	p.sequence, p.open, p.request = h.sequence, true, outgoing{kind, payload}
	p.answer.reset()
	h.push(p, 0)
	h.patience = 0
}

// Reject drops an answer that proved malformed, and asks for it again.
func (h *Hub) Reject(p *Peer, cause error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.drop(p.name, cause)
	p.open = true
	p.answer.reset()
}

// Hurry asks the sites to cut short the work on their open requests, and on all
// that follow. Any goroutine may call it.
func (h *Hub) Hurry() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.hurry = true
	h.pollOpen()
}

// Heard returns when the peer's last packet came.
func (h *Hub) Heard(p *Peer) time.Time {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return p.heard
}

// Next waits for an answer. Once a heartbeat it returns one without a Peer, so
// that the caller can look at the clock.
func (h *Hub) Next(ctx context.Context) (Answer, error) {
	for {
		if err := ctx.Err(); err != nil {
			return Answer{}, err
		}
		if answer, ok := h.take(); ok {
			return answer, nil
		}
		select {
		case <-h.wake:
		case <-h.poller.C:
			if !h.patient {
				h.pollOverdue()
			}
		case <-h.tick:
			return Answer{}, h.fault()
		case <-ctx.Done():
		}
	}
}

func (h *Hub) take() (Answer, bool) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for last := len(h.answered) - 1; last >= 0; last-- {
		p := h.answered[last]
		h.answered = h.answered[:last]
		if p.open && p.answer.complete() {
			p.open = false
			return Answer{p, p.answer.kind, p.answer.payload}, true
		}
	}
	if h.patience == 0 {
		h.renewPatience()
	}
	return Answer{}, false
}

// renewPatience allows for the queue that the requests of many sites make.
func (h *Hub) renewPatience() {
	h.patience, h.progressed = min(2*h.roundTrip+leastPatience+time.Duration(len(h.peers))*perSite, h.heartbeat), false
	h.poller.Reset(h.patience)
}

// pollOverdue asks after the open requests once all has gone quiet. A poll is
// cheap, so the first comes early, and later ones slow down to the heartbeat.
func (h *Hub) pollOverdue() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.progressed || h.patience == 0 {
		h.renewPatience()
		return
	}
	h.pollOpen()
	h.patience = min(h.patience*3/2, h.heartbeat)
	h.poller.Reset(h.patience)
}

func (h *Hub) pollOpen() {
	for _, p := range h.peers {
		if p.open && !p.answer.complete() || p.dismissal != nil && !p.gone {
			h.poll(p)
		}
	}
}

// poll tells a peer how much of its answer has arrived, or again that it is dismissed.
func (h *Hub) poll(p *Peer) {
	poll := h.header(p)
	if p.dismissal != nil {
		poll.kind, poll.flags, poll.data = stop, p.dismissal.flags, p.dismissal.data
	} else {
		poll.kind, poll.offset = heartbeat, len(p.answer.payload)
		if !p.open || p.answer.complete() {
			poll.sequence = 0
		}
	}
	h.send(p.name, poll)
}

func (h *Hub) header(p *Peer) packet {
	header := packet{hub: h.identity, site: p.identity, sequence: p.sequence, stamp: time.Since(h.began)}
	if h.hurry {
		header.flags = hurry
	}
	return header
}

func (h *Hub) beat() {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	for key, p := range h.peers {
		joining := !p.admitted && p.open
		if (joining || p.dismissal != nil) && time.Since(p.heard) > absentAfter*h.Grace() {
			delete(h.peers, key)
		} else if !p.gone {
			h.poll(p)
		}
	}
	select {
	case h.tick <- struct{}{}:
	default:
	}
}
