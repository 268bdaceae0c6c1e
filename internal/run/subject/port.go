package subject

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/nats-io/nats.go"
)

// Port is the hub's or a site's end of a run's subjects. Like NATS itself, it
// delivers a message at most once.
type Port struct {
	conn         *nats.Conn
	subscription *nats.Subscription
	// The port receives on inbound+site, and sends on outbound+site.
	inbound, outbound, site string
	// aside says that the port carries the messages that begin with asideMark, and no others.
	aside bool
	// refusals counts those that Err has seen since the connection was last up.
	refusals atomic.Int32
}

// HubPort returns the port that talks to every site of a run.
func HubPort(conn *nats.Conn, run string) (*Port, error) {
	if err := CheckName(run); err != nil {
		return nil, fmt.Errorf("run: %w", err)
	}
	return &Port{conn: conn, inbound: Reply(run), outbound: Terms(run), site: "*"}, nil
}

// SitePort returns the port through which one site talks to the hub.
func SitePort(conn *nats.Conn, run, site string) (*Port, error) {
	if err := CheckName(run); err != nil {
		return nil, fmt.Errorf("run: %w", err)
	}
	if err := CheckName(site); err != nil {
		return nil, fmt.Errorf("site: %w", err)
	}
	return &Port{conn: conn, inbound: Terms(run), outbound: Reply(run), site: site}, nil
}

// Aside returns a port on the same subjects for a second link, whose messages this one
// does not see. So credentials that allow a run allow that link too.
func (p *Port) Aside() *Port {
	return &Port{conn: p.conn, inbound: p.inbound, outbound: p.outbound, site: p.site, aside: true}
}

// Open starts calling receive, for one message at a time. The site's name comes
// from the subject, which the server's permissions vouch for.
func (p *Port) Open(receive func(site string, data []byte)) (err error) {
	p.subscription, err = p.conn.Subscribe(p.inbound+p.site, func(m *nats.Msg) {
		data, aside := bytes.CutPrefix(m.Data, []byte(asideMark))
		if site := strings.TrimPrefix(m.Subject, p.inbound); aside == p.aside && CheckName(site) == nil {
			receive(site, data)
		}
	})
	return err
}

// Send publishes data, of at most MaxPayload bytes, to or from a site. It does
// not keep data, and reports nothing, since any message may be lost: see Err.
func (p *Port) Send(site string, data []byte) {
	if p.aside {
		data = append([]byte(asideMark), data...)
	}
	if CheckName(site) == nil {
		_ = p.conn.Publish(p.outbound+site, data)
	}
}

// MaxPayload is the size of the largest message, or 0 before the first connection.
func (p *Port) MaxPayload() int {
	limit := int(p.conn.MaxPayload())
	if p.aside && limit > len(asideMark) {
		limit -= len(asideMark)
	}
	return limit
}

// Err reports a fault that waiting will not mend: a connection closed for good, a
// server that keeps refusing to take it back, or subjects that the credentials do not allow.
func (p *Port) Err() error {
	last := p.conn.LastError()
	switch {
	case errors.Is(last, nats.ErrPermissionViolation) && p.isNamedIn(last.Error()):
		return fmt.Errorf("%w: %w", ErrDenied, last)
	case p.conn.IsConnected():
		p.refusals.Store(0)
		return nil
	case !p.conn.IsClosed():
		if refuses(last) && p.refusals.Add(1) >= firmRefusal {
			return fmt.Errorf("reconnecting: %w: %w", ErrDenied, last)
		}
		return nil
	case Denies(last):
		return fmt.Errorf("%w: %w", ErrDenied, last)
	}
	return errors.Join(nats.ErrConnectionClosed, last)
}

// isNamedIn tells this port's permission errors from those of the connection's
// other users.
func (p *Port) isNamedIn(complaint string) bool {
	if p.site == "*" {
		return strings.Contains(complaint, strconv.Quote(p.inbound+"*")) || strings.Contains(complaint, `"`+p.outbound)
	}
	return strings.Contains(complaint, strconv.Quote(p.inbound+p.site)) ||
		strings.Contains(complaint, strconv.Quote(p.outbound+p.site))
}

// Close stops receiving. It leaves the connection open.
func (p *Port) Close() {
	if p.subscription != nil {
		// This fails only if the connection, and so the subscription, is closed.
		_ = p.subscription.Unsubscribe()
	}
}
