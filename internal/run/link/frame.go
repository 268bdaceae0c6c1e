package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"
)

// ErrTinyPayload reports a server through which no frame can pass.
var ErrTinyPayload = errors.New("the server's max_payload is too small")

// outgoing is a frame being sent.
type outgoing struct {
	kind    Kind
	payload []byte
}

// incoming is a frame being received. It keeps only pieces that arrive in order,
// so its memory is in proportion to what has really been sent.
type incoming struct {
	kind    Kind // 0 before the first piece
	size    int
	payload []byte
}

func (f *incoming) reset() { *f = incoming{payload: f.payload[:0]} }

func (f *incoming) complete() bool { return f.kind != 0 && len(f.payload) == f.size }

// add reports whether the piece brought the frame further.
func (f *incoming) add(p *packet) bool {
	if f.kind == 0 {
		if p.offset != 0 {
			return false
		}
		f.kind, f.size = p.kind, p.size
	} else if p.kind != f.kind || p.size != f.size || p.offset != len(f.payload) || len(p.data) == 0 {
		return false
	}
	if have := len(f.payload); have+len(p.data) > cap(f.payload) {
		f.payload = slices.Grow(f.payload, min(f.size-have, 3*have+len(p.data)))
	}
	f.payload = append(f.payload, p.data...)
	return true
}

// Config is common to both ends of a link.
type Config struct {
	// Heartbeat is the longest that an end stays silent. Zero means the default.
	Heartbeat time.Duration
	// Join, if set, is what a site answers to any request to join, even while it is at work.
	Join []byte
	// Patient has a hub poll only once a heartbeat. It is for requests that stay open for long.
	Patient bool
	// Logger may be nil.
	Logger *slog.Logger
}

// end is what the hub's and a site's ends share.
type end struct {
	transport Transport
	heartbeat time.Duration
	logger    *slog.Logger
	identity  uint64
	// wake tells the goroutine in Next that there is news.
	wake chan struct{}
	halt context.CancelFunc
	done sync.WaitGroup

	// mutex guards what follows, and all that the hub or site adds.
	mutex   sync.Mutex
	scratch []byte
	dropped int
}

func (e *end) open(transport Transport, config Config, receive func(string, []byte), beat func()) error {
	e.transport, e.identity = transport, newIdentity()
	e.heartbeat = cmp.Or(config.Heartbeat, DefaultHeartbeat)
	e.logger = cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	e.wake = make(chan struct{}, 1)
	if err := transport.Open(receive); err != nil {
		return err
	}
	var ctx context.Context
	ctx, e.halt = context.WithCancel(context.Background())
	e.done.Go(func() {
		for pause := e.heartbeat / firstBeats; ; pause = min(2*pause, e.heartbeat) {
			beat()
			select {
			case <-time.After(pause):
			case <-ctx.Done():
				return
			}
		}
	})
	return nil
}

// Close stops the heartbeats and closes the transport.
func (e *end) Close() {
	e.halt()
	e.done.Wait()
	e.transport.Close()
}

// Grace is how long the other end may be silent before it counts as away.
func (e *end) Grace() time.Duration { return absentAfter * e.heartbeat }

func (e *end) signal() {
	select {
	case e.wake <- struct{}{}:
	default:
	}
}

func (e *end) send(site string, p packet) {
	e.scratch = p.append(e.scratch[:0])
	e.transport.Send(site, e.scratch)
}

// room is the size of a full piece.
func (e *end) room() int { return min(e.transport.MaxPayload()-headerSize, maxPiece) }

// fault returns what is wrong with the transport, if waiting will not mend it.
func (e *end) fault() error {
	if limit := e.transport.MaxPayload(); 0 < limit && limit <= headerSize {
		return fmt.Errorf("%w: it is %d bytes, and a packet's header alone has %d. Raise it to 64 KB or more", ErrTinyPayload, limit, headerSize)
	}
	return e.transport.Err()
}

// sendBurst sends the next pieces of a frame, from offset on, under p's header. They hold
// no more than window bytes.
func (e *end) sendBurst(site string, p packet, frame outgoing, offset, window int) {
	room := e.room()
	if room <= 0 {
		return
	}
	p.kind, p.size = frame.kind, len(frame.payload)
	for last := min(offset+min(window, burstPieces*room), p.size); ; {
		next := min(offset+room, last)
		if next == last && last < p.size {
			p.flags |= more
		}
		p.offset, p.data = offset, frame.payload[offset:next]
		e.send(site, p)
		if offset = next; offset == last {
			return
		}
	}
}

// drop logs a bad packet or frame. A flood of them is thinned to the first few and
// then each power of two.
func (e *end) drop(site string, cause error) {
	if e.dropped++; e.dropped <= dropsLogged || e.dropped&(e.dropped-1) == 0 {
		e.logger.Warn("dropped a frame", "site", site, "cause", cause, "dropped", e.dropped)
	}
}

// dropStale logs a packet that faults of the network explain.
func (e *end) dropStale(site string, p *packet) {
	if p.kind >= Join {
		e.logger.Debug("dropped a stale frame", "site", site, "sequence", p.sequence)
	}
}
