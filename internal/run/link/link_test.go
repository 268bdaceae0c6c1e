package link

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// narrow lowers a transport's limit on the size of a message.
type narrow struct {
	Transport
	t     *testing.T
	limit int
}

func (n narrow) MaxPayload() int { return n.limit }

func (n narrow) Send(site string, data []byte) {
	if len(data) > n.limit {
		n.t.Errorf("sent %d bytes, over the limit of %d", len(data), n.limit)
	}
	n.Transport.Send(site, data)
}

// rig is a server, on which a test opens ends through wrap.
type rig struct {
	t      testing.TB
	server *bus.Server
	wrap   func(Transport) Transport
	config Config
}

func newRig(tb testing.TB) *rig {
	tb.Helper()
	server, err := bus.Listen(bus.ServerConfig{})
	must(tb, err)
	tb.Cleanup(server.Close)
	return &rig{t: tb, server: server, wrap: func(t Transport) Transport { return t }}
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func (r *rig) hubPort() Transport {
	port, err := subject.HubPort(r.server.Conn(), "run")
	must(r.t, err)
	return r.wrap(port)
}

func (r *rig) sitePort(name string) Transport {
	port, err := subject.SitePort(r.server.Conn(), "run", name)
	must(r.t, err)
	return r.wrap(port)
}

func (r *rig) hub() *Hub {
	h, err := NewHub(r.hubPort(), r.config)
	must(r.t, err)
	r.t.Cleanup(h.Close)
	return h
}

// site answers each request with what work returns. Its context tells why it ended.
func (r *rig) site(work func(*Site, *Request) []byte) context.Context {
	return r.namedSite("north", work)
}

func (r *rig) namedSite(name string, work func(*Site, *Request) []byte) context.Context {
	s, ctx, err := NewSite(r.t.Context(), r.sitePort(name), name, 0, r.config)
	must(r.t, err)
	var serving sync.WaitGroup
	serving.Go(func() {
		for request, err := s.Next(ctx); err == nil; request, err = s.Next(ctx) {
			s.Answer(&request, request.Kind, append(request.Buffer, work(s, &request)...))
		}
	})
	r.t.Cleanup(func() { s.Close(); serving.Wait() })
	return ctx
}

func echo(_ *Site, r *Request) []byte { return r.Payload }

func answerOf(tb testing.TB, h *Hub) Answer {
	for {
		if answer, err := h.Next(context.Background()); err != nil {
			tb.Fatal(err)
		} else if answer.Peer != nil {
			return answer
		}
	}
}

func TestEachRequestIsWorkedOnOnceWhateverTheNetworkDoes(t *testing.T) {
	r := newRig(t)
	faults := &Faults{Latency: 100 * time.Microsecond, Loss: 0.15, Duplicate: 0.2, Random: rand.New(rand.NewPCG(1, 2))}
	const room = 100
	r.wrap = func(port Transport) Transport { return narrow{faults.Wrap(port), t, headerSize + room} }
	h, worked := r.hub(), 0
	r.site(func(_ *Site, request *Request) []byte {
		worked++
		return append([]byte{byte(worked)}, request.Payload...)
	})
	peer := answerOf(t, h).Peer

	source := rand.NewChaCha8([32]byte{})
	for k, size := range []int{0, 1, room - 1, room, room + 1, burstPieces*room - 1, burstPieces * room, burstPieces*room + 1, 0, 50 * room, 3} {
		payload := make([]byte, size)
		_, _ = source.Read(payload)
		h.Ask(peer, Terms, append(h.Withdraw(peer), payload...))
		if got := answerOf(t, h).Payload; int(got[0]) != k+2 || !bytes.Equal(got[1:], payload) {
			t.Fatalf("request %d, of %d bytes, was the site's number %d and came back as %d bytes", k+2, size, got[0], len(got)-1)
		}
	}
	if tally := faults.Tally(); tally.Lost == 0 || tally.Duplicated == 0 {
		t.Errorf("the faults did nothing: %+v", tally)
	}
}

func TestAFrameLargerThanTheServersBuffersCrosses(t *testing.T) {
	r := newRig(t)
	h := r.hub()
	r.site(echo)
	peer := answerOf(t, h).Peer
	payload := bytes.Repeat([]byte("0123456789a"), 7<<20) // 77 MiB, against 64
	if testing.Short() {
		payload = payload[:5<<20]
	}
	h.Ask(peer, Terms, payload)
	if !bytes.Equal(answerOf(t, h).Payload, payload) {
		t.Error("the frame came back changed")
	}
	if n := r.server.Conn().Stats().Reconnects; n > 0 {
		t.Errorf("the server dropped its client %d times", n)
	}
}

func TestAWorkingSiteIsHeardFromAndCanBeHurried(t *testing.T) {
	r := newRig(t)
	r.config.Heartbeat = 5 * time.Millisecond
	h := r.hub()
	r.site(func(s *Site, request *Request) []byte {
		for request.Kind == Terms && !s.Hurried() && t.Context().Err() == nil {
			time.Sleep(time.Millisecond)
		}
		return nil
	})
	peer := answerOf(t, h).Peer
	h.Ask(peer, Terms, nil)
	for asked := time.Now(); h.Heard(peer).Sub(asked) < 3*h.Grace(); {
		if answer, err := h.Next(t.Context()); err != nil || answer.Peer != nil {
			t.Fatalf("got %+v and %v while the site was at work", answer, err)
		}
	}
	h.Hurry()
	if kind := answerOf(t, h).Kind; kind != Terms {
		t.Errorf("the answer has kind %d", kind)
	}
}

func TestARejectedAnswerIsSentAgainWithNoMoreWork(t *testing.T) {
	r := newRig(t)
	h, worked := r.hub(), byte(0)
	r.site(func(*Site, *Request) []byte { worked++; return []byte{worked} })
	h.Reject(answerOf(t, h).Peer, errors.New("spoilt"))
	if got := answerOf(t, h).Payload; !bytes.Equal(got, []byte{1}) {
		t.Errorf("the second answer is %v", got)
	}
}

func TestASiteTurnsToANewHubOnceTheOldIsSilent(t *testing.T) {
	r := newRig(t)
	r.config.Heartbeat = 5 * time.Millisecond
	r.site(func(_ *Site, request *Request) []byte {
		if request.NewHub {
			return []byte("new")
		}
		return nil
	})
	for range 2 {
		h := r.hub()
		if answer := answerOf(t, h); answer.Kind != Join || string(answer.Payload) != "new" {
			t.Fatalf("the first answer is %+v", answer)
		}
		h.Close()
	}
}

func TestARefusedSiteLearnsTheCause(t *testing.T) {
	r := newRig(t)
	h, site := r.hub(), r.site(echo)
	h.Refuse(answerOf(t, h).Peer, "wrong \x1b[2Jfile")
	<-site.Done()
	if got, want := context.Cause(site).Error(), "the hub refused this site: wrong \ufffd[2Jfile"; got != want {
		t.Errorf("the cause is %q, want %q", got, want)
	}
}

func TestASiteGivesUpOnASilentHub(t *testing.T) {
	r := newRig(t)
	s, ctx, err := NewSite(t.Context(), r.sitePort("north"), "north", time.Millisecond, Config{Heartbeat: time.Millisecond})
	must(t, err)
	defer s.Close()
	if _, err := s.Next(ctx); err == nil || !strings.Contains(err.Error(), "no word from the hub") {
		t.Errorf("the error is %v", err)
	}
}

// ofVersion returns a sound packet of another protocol version.
func ofVersion(version byte) []byte {
	data := (&packet{kind: heartbeat}).append(nil)
	data[versionAt] = version
	return sealed(data)
}

func sealed(data []byte) []byte {
	if len(data) > versionAt {
		copy(data, magic)
		binary.LittleEndian.PutUint32(data[len(magic):], crc32.Checksum(data[versionAt:], castagnoli))
	}
	return data
}

func TestAnotherVersionIsRefusedWithTheCause(t *testing.T) {
	for _, other := range []byte{1, Version + 1} {
		both := fmt.Sprintf("speaks protocol version %d, and this process version 2", other)
		t.Run("by the hub", func(t *testing.T) {
			r := newRig(t)
			var log bytes.Buffer
			hub, err := NewHub(r.hubPort(), Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
			must(t, err)
			defer hub.Close()
			port, answers := r.sitePort("north"), make(chan []byte, 1)
			must(t, port.Open(func(_ string, data []byte) { answers <- data }))
			defer port.Close()
			port.Send("north", ofVersion(other))
			if p, err := parse(<-answers); err != nil || p.kind != stop || p.flags != refusal {
				t.Errorf("the hub answered %+v, %v", p, err)
			}
			hub.mutex.Lock() // which the hub holds until it has logged
			defer hub.mutex.Unlock()
			if !strings.Contains(log.String(), "the site "+both) {
				t.Errorf("the hub logged %q", &log)
			}
		})
		t.Run("by a site", func(t *testing.T) {
			r := newRig(t)
			site := r.site(echo)
			r.hubPort().Send("north", ofVersion(other))
			<-site.Done()
			if cause := context.Cause(site); !strings.Contains(cause.Error(), "the hub "+both) {
				t.Errorf("the cause is %v", cause)
			}
		})
	}
}
