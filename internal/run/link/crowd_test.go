package link

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

// complaints counts the lines of a log that tell of a slow consumer.
type complaints struct {
	mutex sync.Mutex
	count int
}

func (c *complaints) Write(line []byte) (int, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if strings.Contains(strings.ToLower(string(line)), "slow consumer") {
		c.count++
	}
	return len(line), nil
}

// TestManySitesAnswerAtOnce has 200 sites send far more than NATS holds for a consumer,
// while the hub is too busy to take any of it.
func TestManySitesAnswerAtOnce(t *testing.T) {
	const sites, size = 200, 1 << 20
	var slow complaints
	server, err := bus.Listen(bus.ServerConfig{Address: "127.0.0.1:0", Logger: slog.New(slog.NewTextHandler(&slow, nil))})
	must(t, err)
	t.Cleanup(server.Close)
	r := &rig{t: t, server: server, wrap: func(t Transport) Transport { return t }}
	h, answer := r.hub(), make([]byte, size)

	var asked, sent, serving sync.WaitGroup
	asked.Add(sites)
	sent.Add(sites)
	release := make(chan struct{})
	t.Cleanup(serving.Wait)
	for k := range sites {
		conn, err := bus.Dial(t.Context(), bus.DialConfig{URL: server.URL()})
		must(t, err)
		t.Cleanup(conn.Close)
		port, err := subject.SitePort(conn, "run", fmt.Sprint(k))
		must(t, err)
		s, ctx, err := NewSite(t.Context(), port, fmt.Sprint(k), 0, Config{Join: []byte{}})
		must(t, err)
		t.Cleanup(s.Close)
		serving.Go(func() {
			request, err := s.Next(ctx)
			asked.Done()
			if <-release; err == nil {
				s.Answer(&request, Terms, answer)
				_ = conn.Flush()
			}
			sent.Done()
		})
	}
	var peers []*Peer
	for range sites {
		peers = append(peers, answerOf(t, h).Peer)
	}
	for _, peer := range peers {
		h.Ask(peer, Terms, nil)
	}
	asked.Wait()
	h.mutex.Lock()
	close(release)
	sent.Wait()
	h.mutex.Unlock()
	for range sites {
		if got := answerOf(t, h); len(got.Payload) != size {
			t.Fatalf("site %s answered with %d bytes", got.Peer.Name(), len(got.Payload))
		}
	}
	slow.mutex.Lock()
	defer slow.mutex.Unlock()
	if n := server.Conn().Stats().Reconnects; n > 0 || slow.count > 0 {
		t.Errorf("the hub was a slow consumer %d times, and was dropped %d times", slow.count, n)
	}
}
