// Package meeting lets a hub and its sites agree on a problem before they run it. Each site
// introduces its blocks, and the hub answers all of them with one agreement. It reads neither.
//
// A meeting has a link of its own, which stays open through the run. So a site or a hub that
// is started again meets the others as it did at first.
package meeting

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Introductions has a JSON value for each of a site's blocks, by name.
type Introductions map[string]json.RawMessage

// Chair describes the hub's side.
type Chair struct {
	Blocks []string
	// Agree gets an introduction for each block. Its error ends the meeting, and the sites hear of it.
	Agree func([]json.RawMessage) ([]byte, error)
	// Permit may be nil. Wait, unless 0, is how long the sites have to turn up.
	Permit func(site, block string) bool
	Wait   time.Duration
	Logger *slog.Logger
}

type hub struct {
	Chair
	link          *link.Hub
	introductions []json.RawMessage
	// hosts has the site that introduced each block last, and told whether that has the agreement.
	hosts     []*link.Peer
	told      []bool
	agreement []byte
}

// Open returns once every block's site has the agreement. It goes on serving until adjourn is called.
func (c Chair) Open(ctx context.Context, transport link.Transport) (adjourn func(), err error) {
	// The run's own link reports a bad connection, so this one logs nothing.
	end, err := link.NewHub(transport, link.Config{})
	if err != nil {
		return nil, err
	}
	n := len(c.Blocks)
	h := &hub{Chair: c, link: end, introductions: make([]json.RawMessage, n), hosts: make([]*link.Peer, n), told: make([]bool, n)}
	if err := h.convene(ctx); err != nil {
		if ctx.Err() == nil { // After an interrupt, the sites wait for the hub to return.
			end.Abort(err)
		}
		end.Close()
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	done := make(chan struct{})
	go func() {
		defer close(done)
		for h.serve(ctx) == nil {
			continue
		}
	}()
	return func() {
		cancel()
		<-done
		end.Close()
	}, nil
}

func (h *hub) convene(ctx context.Context) (err error) {
	began, logged := time.Now(), ""
	for slices.Contains(h.told, false) {
		if err := h.serve(ctx); err != nil {
			return err
		}
		if h.agreement == nil && !slices.Contains(h.hosts, nil) {
			if h.agreement, err = h.Agree(h.introductions); err != nil {
				return err
			}
			for _, host := range h.hosts {
				h.share(host)
			}
		}
		switch absent, waited := h.absent(), time.Since(began); {
		case absent == "":
		case h.Wait > 0 && waited > h.Wait:
			return fmt.Errorf("no agent has been heard from in %v for: %s", h.Wait, absent)
		case absent != logged && waited > h.link.Grace()/4:
			h.Logger.Info("waiting for agents", "blocks", absent)
			logged = absent
		}
	}
	return nil
}

// absent lists the blocks that have no site, or a silent one.
func (h *hub) absent() string {
	var names []string
	for i, host := range h.hosts {
		if host == nil || time.Since(h.link.Heard(host)) > h.link.Grace() {
			names = append(names, h.Blocks[i])
		}
	}
	return numeral.List(len(names), func(k int) string { return names[k] })
}

// serve waits for one answer, or one heartbeat.
func (h *hub) serve(ctx context.Context) error {
	answer, err := h.link.Next(ctx)
	switch {
	case err != nil || answer.Peer == nil:
	case answer.Kind == link.Share:
		for i, host := range h.hosts {
			h.told[i] = h.told[i] || host == answer.Peer
		}
	default:
		if cause := h.admit(answer.Peer, answer.Payload); cause != nil {
			h.Logger.Warn("refused a site", "site", answer.Peer.Name(), "cause", cause)
			h.link.Refuse(answer.Peer, cause.Error())
		} else if h.agreement != nil {
			h.share(answer.Peer)
		}
	}
	return err
}

func (h *hub) share(site *link.Peer) { h.link.Ask(site, link.Share, h.agreement) }

// admit takes a site's introductions. Until the agreement, they replace any others of the
// same blocks, so that a user can mend a file and start its agent again.
func (h *hub) admit(site *link.Peer, payload []byte) error {
	var given Introductions
	if err := json.Unmarshal(payload, &given); err != nil {
		return fmt.Errorf("its introduction is malformed: %w", err)
	}
	for block, introduction := range given {
		switch i := slices.Index(h.Blocks, block); {
		case i < 0:
			return fmt.Errorf("the hub has no block %.40q", block)
		case h.Permit != nil && !h.Permit(site.Name(), block):
			return fmt.Errorf("site %s is not permitted to host block %q", site.Name(), block)
		case h.agreement != nil && !bytes.Equal(introduction, h.introductions[i]):
			return fmt.Errorf("the run began with other data or flags for block %q: restore them, or start all processes anew", block)
		}
	}
	for block, introduction := range given {
		i := slices.Index(h.Blocks, block)
		if earlier := h.hosts[i]; earlier != nil && h.agreement == nil {
			h.dismiss(earlier, fmt.Sprintf("another agent has since claimed block %q", block))
		}
		h.hosts[i], h.introductions[i] = site, introduction
	}
	return nil
}

func (h *hub) dismiss(site *link.Peer, cause string) {
	h.link.Refuse(site, cause)
	for i, host := range h.hosts {
		if host == site {
			h.hosts[i] = nil
		}
	}
}
