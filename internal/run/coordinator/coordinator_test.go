package coordinator

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/hub"
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/payload"
	"github.com/parley-opt/parley/internal/run/site"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/message"
	"github.com/parley-opt/parley/problem"
)

var discard = slog.New(slog.DiscardHandler)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// bowl has one block, whose least value is 1, at x = 2.
func bowl(tb testing.TB) (*problem.Problem, *layout.Layout) {
	tb.Helper()
	p := &problem.Problem{
		Variables: []problem.Variable{{Name: "x"}},
		Blocks: []problem.Block{{Name: "bowl", Variables: []string{"x"},
			Objective: func(_ context.Context, x []float64) (float64, error) { return math.Cosh(x[0] - 2), nil },
		}},
	}
	lowered, err := p.Lower()
	must(tb, err)
	return p, lowered
}

func joinFrame(l *layout.Layout) []byte {
	var join payload.Join
	join.Claim(l, []int{0})
	c := codec.Writer(nil)
	join.Code(c)
	return c.Data()
}

func valueFrame(value float64) []byte {
	c := codec.Writer(nil)
	new(payload.Work).Code(c)
	(&message.Reply{Task: message.Evaluate, Value: value}).Code(c)
	return c.Data()
}

// serveNaN is a faulty site, whose every value is NaN. It returns why it ended.
func serveNaN(t *testing.T, port *subject.Port, l *layout.Layout) error {
	end, ctx, err := link.NewSite(t.Context(), port, "faulty", time.Minute, link.Config{})
	must(t, err)
	defer end.Close()
	frames := map[link.Kind][]byte{link.Join: joinFrame(l), link.Terms: valueFrame(math.NaN())}
	for {
		request, err := end.Next(ctx)
		if err != nil {
			return err
		}
		port.Send("faulty", []byte("rubbish"))
		end.Answer(&request, request.Kind, frames[request.Kind])
	}
}

func TestBadFramesAreDroppedAndLoggedAndNeverEnterTheRun(t *testing.T) {
	server, err := bus.Listen(bus.ServerConfig{})
	must(t, err)
	defer server.Close()
	hubPort, _ := subject.HubPort(server.Conn(), "run")
	faultyPort, _ := subject.SitePort(server.Conn(), "run", "faulty")
	soundPort, _ := subject.SitePort(server.Conn(), "run", "sound")
	p, lowered := bowl(t)

	var log bytes.Buffer
	var report *Report
	var running sync.WaitGroup
	running.Go(func() {
		report, err = Run(t.Context(), hubPort, Config{Layout: lowered, Apart: true, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	})
	refusal := serveNaN(t, faultyPort, lowered)
	_ = site.Serve(t.Context(), soundPort, site.Config{Name: "sound", Problem: p, Layout: lowered, Blocks: []int{0}, Workers: 1, Logger: discard})
	running.Wait()

	must(t, err)
	if report.Status != hub.Converged || math.Abs(report.Objective-1) > 1e-9 {
		t.Errorf("the run ended %s, at %v", report.Status, report.Objective)
	}
	if stopped, ok := errors.AsType[*link.StoppedError](refusal); !ok || !strings.Contains(stopped.Cause, "unusable") {
		t.Errorf("the faulty site ended with %v", refusal)
	}
	for _, words := range []string{"dropped a frame", "not a Parley packet", "not finite"} {
		if !strings.Contains(log.String(), words) {
			t.Errorf("the log does not say %q:\n%s", words, &log)
		}
	}
}

// FuzzAnswer reads any bytes as a join and as replies, and acts on what passes.
func FuzzAnswer(f *testing.F) {
	_, lowered := bowl(f)
	f.Add(joinFrame(lowered))
	f.Add(valueFrame(3))
	f.Fuzz(func(t *testing.T, frame []byte) {
		c := &coordinator{Config: Config{Layout: lowered}, hub: hub.New(lowered, hub.Config{}), replies: make([]message.Reply, 1)}
		c.roster = newRoster(&c.Config, nil)
		var join payload.Join
		in := codec.Reader(frame)
		if join.Code(in); payload.End(in) == nil {
			if blocks, err := c.roster.match("site", &join); err == nil && len(blocks) != 1 {
				t.Errorf("the site was given blocks %v", blocks)
			}
		}
		m := &member{blocks: []int{0}, round: payload.Round{Working: []int{0}}}
		if in = codec.Reader(frame); c.readReplies(m, in) == nil {
			if c.hub.Update(c.replies); !payload.Finite(c.hub.Point()) {
				t.Errorf("the hub moved to %v", c.hub.Point())
			}
		}
	})
}
