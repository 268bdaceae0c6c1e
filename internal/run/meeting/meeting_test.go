package meeting_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/meeting"
	"github.com/parley-opt/parley/internal/run/subject"
)

type room struct {
	*testing.T
	server *bus.Server
}

func newRoom(t *testing.T) room {
	t.Parallel()
	server, err := bus.Listen(bus.ServerConfig{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return room{t, server}
}

// open agrees on the introductions of blocks a and b, after a preface. Site c may host nothing.
func (r room) open(preface string, fault error) (adjourn func(), err error) {
	port, _ := subject.HubPort(r.server.Conn(), "run")
	return meeting.Chair{
		Blocks: []string{"a", "b"}, Logger: slog.New(slog.DiscardHandler),
		Permit: func(site, _ string) bool { return site != "c" },
		Agree:  func(all []json.RawMessage) ([]byte, error) { return fmt.Appendf(nil, "%s%s", preface, all), fault },
	}.Open(r.Context(), port.Aside())
}

// attend reports the agreement, and then why the site has ended.
func (r room) attend(site, block, introduction string) <-chan string {
	news := make(chan string, 2)
	port, _ := subject.SitePort(r.server.Conn(), "run", site)
	guest := meeting.Guest{Site: site, Introductions: meeting.Introductions{block: []byte(introduction)}}
	go func() {
		news <- fmt.Sprint(guest.Attend(r.Context(), port.Aside(), func(ctx context.Context, agreement []byte) error {
			news <- string(agreement)
			<-ctx.Done()
			return ctx.Err()
		}))
	}()
	return news
}

func (r room) hear(news <-chan string, want string) {
	r.Helper()
	if got := <-news; !strings.Contains(got, want) {
		r.Errorf("got %q, want %q", got, want)
	}
}

func TestLatecomersMustBringWhatTheRunBeganWith(t *testing.T) {
	r := newRoom(t)
	a, b := r.attend("a", "a", "1"), r.attend("b", "b", "2")
	adjourn, err := r.open("", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer adjourn()
	r.hear(a, "[1 2]")
	r.hear(b, "[1 2]")
	r.hear(r.attend("b", "b", "2"), "[1 2]")
	r.hear(r.attend("b", "b", "3"), "the run began with other data")
	r.hear(r.attend("c", "b", "2"), "not permitted")
	r.hear(r.attend("d", "d", "2"), `no block "d"`)
}

func TestSitesHearWhyThereIsNoAgreement(t *testing.T) {
	r, fault := newRoom(t), errors.New("no two classes")
	a, b := r.attend("a", "a", "1"), r.attend("b", "b", "2")
	if _, err := r.open("", fault); !errors.Is(err, fault) {
		t.Errorf("got %v", err)
	}
	r.hear(a, "no two classes")
	r.hear(b, "no two classes")
}

func TestAHubThatReturnsWithAnotherAgreementEndsTheWork(t *testing.T) {
	r := newRoom(t)
	a := r.attend("a", "a", "1")
	r.attend("b", "b", "2")
	adjourn, err := r.open("", nil)
	if err != nil {
		t.Fatal(err)
	}
	adjourn()
	r.hear(a, "[1 2]")
	go func() { _, _ = r.open("other", nil) }() // It waits until the test ends.
	r.hear(a, meeting.ErrChanged.Error())
}
