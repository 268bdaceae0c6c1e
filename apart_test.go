package parley_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/problem"
)

func listen(t *testing.T) *bus.Server {
	server, err := bus.Listen(bus.ServerConfig{Address: "127.0.0.1:0"})
	must(t, err)
	t.Cleanup(server.Close)
	return server
}

func dial(t *testing.T, url string) *nats.Conn {
	conn, err := bus.Dial(t.Context(), bus.DialConfig{URL: url})
	must(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// process is a hub or a site in the background.
type process struct {
	cancel context.CancelFunc
	done   chan struct{}
	result *parley.Result
	err    error
}

func start(t *testing.T, run func(context.Context) (*parley.Result, error)) *process {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	p := &process{cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.result, p.err = run(ctx)
	}()
	t.Cleanup(p.stop)
	return p
}

func (p *process) stop()       { p.cancel(); <-p.done }
func (p *process) wait() error { <-p.done; return p.err }

// startHub gives the hub no objectives.
func startHub(t *testing.T, conn *nats.Conn, blocks int, hub parley.Hub, settings parley.Settings) *process {
	p := newChain(blocks).Problem
	for i := range p.Blocks {
		p.Blocks[i].Objective, p.Blocks[i].Statistics = nil, nil
	}
	return start(t, func(ctx context.Context) (*parley.Result, error) { return parley.RunHub(ctx, conn, p, hub, settings) })
}

func startSite(t *testing.T, conn *nats.Conn, p *problem.Problem, site parley.Site) *process {
	return start(t, func(ctx context.Context) (*parley.Result, error) { return nil, parley.RunAgents(ctx, conn, p, site) })
}

func hosting(blocks ...string) parley.Site { return parley.Site{Run: "run", Blocks: blocks} }

// finish waits for a hub and its sites, and demands the bits of a run in one process.
func finish(t *testing.T, hub *process, sites ...*process) *parley.Result {
	t.Helper()
	must(t, hub.wait())
	requireSameBits(t, hub.result, parley.Settings{})
	for _, site := range sites {
		must(t, site.wait())
	}
	return hub.result
}

// pause has a run wait after its fourth round, until the test has had its turn.
func pause(t *testing.T) (onRound func(parley.Round) bool, turn func(func())) {
	reached, resume := make(chan struct{}), make(chan struct{})
	return func(r parley.Round) bool {
			if r.Number == 4 {
				close(reached)
				select {
				case <-resume:
				case <-t.Context().Done():
				}
			}
			return true
		}, func(act func()) {
			<-reached
			act()
			close(resume)
		}
}

func TestHubAndSitesStartInAnyOrder(t *testing.T) {
	t.Parallel()
	url, c := listen(t).URL(), newChain(4)
	own := &problem.Problem{Variables: []problem.Variable{{Name: "x", Size: 5}}, Blocks: c.Blocks[2:3]}
	early := startSite(t, dial(t, url), own, parley.Site{Run: "run"})
	var log logbook
	hub := startHub(t, dial(t, url), 4, parley.Hub{Run: "run"}, parley.Settings{Logger: log.logger()})
	log.await(t, `"waiting for agents" blocks="b0, b1, b3"`)
	late := startSite(t, dial(t, url), c.Problem, hosting("b3", "b0", "b1"))
	c.requireEachCallCounted(t, finish(t, hub, early, late))
}

func TestRunsShareAServer(t *testing.T) {
	t.Parallel()
	conn := listen(t).Conn()
	hubs := []*process{
		startHub(t, conn, 2, parley.Hub{Run: "one"}, parley.Settings{}),
		startHub(t, conn, 3, parley.Hub{Run: "two"}, parley.Settings{}),
	}
	one := startSite(t, conn, newChain(2).Problem, parley.Site{Run: "one", Name: "same"})
	two := startSite(t, conn, newChain(3).Problem, parley.Site{Run: "two", Name: "same"})
	finish(t, hubs[0], one)
	finish(t, hubs[1], two)
}

func TestASiteThatDisagreesIsRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	conn := listen(t).Conn()
	permit := func(site, _ string) bool { return site != "guest" }
	hub := startHub(t, conn, 2, parley.Hub{Run: "run", Permit: permit}, parley.Settings{})
	for words, change := range map[string]func(*problem.Problem, *parley.Site){
		`has no block "b9"`:                       func(p *problem.Problem, _ *parley.Site) { p.Blocks[0].Name = "b9" },
		"2 values at the hub, and 3 at the agent": func(p *problem.Problem, _ *parley.Site) { p.Blocks[0].Variables = []string{"x"} },
		`"x[0]" at the hub, and "x[1]"`:           func(p *problem.Problem, _ *parley.Site) { p.Blocks[0].Variables = []string{"x[1]", "x[0]"} },
		"size 3 at the hub, and of size 4":        func(p *problem.Problem, _ *parley.Site) { p.Variables[0].Size++ },
		"[-2, 3] at the hub, and in [-2, 1]":      func(p *problem.Problem, _ *parley.Site) { p.Variables[0].Upper[0] = 1 },
		"rules out at the agent":                  func(p *problem.Problem, _ *parley.Site) { p.Variables[0].Integer = []bool{true} },
		"noisy at the agent":                      func(p *problem.Problem, _ *parley.Site) { p.Blocks[1].Noisy = true },
		`guest is not permitted to host block`:    func(_ *problem.Problem, s *parley.Site) { s.Name = "guest" },
	} {
		c, site := newChain(2), parley.Site{Run: "run"}
		change(c.Problem, &site)
		err := startSite(t, conn, c.Problem, site).wait()
		if requireError(t, err, words); !errors.Is(err, parley.ErrInvalid) || c.calls.Load() > 0 {
			t.Errorf("%v is not ErrInvalid, or the site evaluated", err)
		}
	}
	finish(t, hub, startSite(t, conn, newChain(2).Problem, parley.Site{Run: "run"}))
}

func TestASlowAgentIsAliveAndASecondOneIsRefused(t *testing.T) {
	t.Parallel()
	conn, c := listen(t).Conn(), newChain(2)
	working, release := make(chan struct{}), make(chan struct{})
	c.before = func(ctx context.Context, _ int, call int64) error {
		if call == 5 {
			close(working)
			select {
			case <-release:
			case <-ctx.Done():
			}
		}
		return nil
	}
	hub := startHub(t, conn, 2, parley.Hub{Run: "run", Wait: 3 * time.Second}, parley.Settings{})
	first := startSite(t, conn, c.Problem, parley.Site{Run: "run", Name: "north"})
	<-working
	longerThanTheWait := time.After(4 * time.Second)
	for _, name := range []string{"north", "south"} {
		err := startSite(t, conn, c.Problem, parley.Site{Run: "run", Name: name, Blocks: []string{"b1"}}).wait()
		requireError(t, err, `block "b1" already has a live agent, at site north`)
	}
	<-longerThanTheWait
	close(release)
	c.requireEachCallCounted(t, finish(t, hub, first))
}

func TestASiteThatRestartsWithoutStatePaysAgainAlone(t *testing.T) {
	t.Parallel()
	conn, steady := listen(t).Conn(), newChain(2)
	var log logbook
	onRound, turn := pause(t)
	hub := startHub(t, conn, 2, parley.Hub{Run: "run"}, parley.Settings{OnRound: onRound, Logger: log.logger()})
	stays := startSite(t, conn, steady.Problem, hosting("b0"))
	turn(startSite(t, conn, newChain(2).Problem, hosting("b1")).stop)
	result := finish(t, hub, stays, startSite(t, conn, newChain(2).Problem, hosting("b1")))
	if calls := int(steady.calls.Load()); calls != result.Blocks[0].Evaluations {
		t.Errorf("the site that stayed made %d calls for %d evaluations", calls, result.Blocks[0].Evaluations)
	}
	log.await(t, "a site has lost its state: b1")
}

func TestAHubThatRestartsWithoutStateCostsNoEvaluation(t *testing.T) {
	t.Parallel()
	url, c := listen(t).URL(), newChain(2)
	onRound, turn := pause(t)
	doomed := dial(t, url)
	first := startHub(t, doomed, 2, parley.Hub{Run: "run"}, parley.Settings{OnRound: onRound})
	site := startSite(t, dial(t, url), c.Problem, parley.Site{Run: "run"})
	turn(doomed.Close)
	if err := first.wait(); !errors.Is(err, nats.ErrConnectionClosed) {
		t.Errorf("the hub that lost its connection returned %v", err)
	}
	c.requireEachCallCounted(t, finish(t, startHub(t, dial(t, url), 2, parley.Hub{Run: "run"}, parley.Settings{}), site))
}

func TestAnAgentThatStaysAwayIsNamedAndTheRunCarriesOnLater(t *testing.T) {
	t.Parallel()
	conn, c := listen(t).Conn(), newChain(2)
	hubDir, north, south := t.TempDir(), hosting("b0"), hosting("b1")
	north.StateDir, south.StateDir = t.TempDir(), t.TempDir()
	onRound, turn := pause(t)
	stays, leaves := startSite(t, conn, c.Problem, north), startSite(t, conn, c.Problem, south)
	hub := startHub(t, conn, 2, parley.Hub{Run: "run", Wait: 3 * time.Second}, parley.Settings{OnRound: onRound, StateDir: hubDir})
	turn(leaves.stop)
	must(t, errors.Join(hub.wait(), stays.wait()))
	if r := hub.result; r.Status != parley.Failed || !strings.Contains(r.Message, "for: b1.") {
		t.Errorf("the run ended %s: %s", r.Status, r.Message)
	}

	hub = startHub(t, conn, 2, parley.Hub{Run: "run"}, parley.Settings{StateDir: hubDir})
	c.requireEachCallCounted(t, finish(t, hub, startSite(t, conn, c.Problem, north), startSite(t, conn, c.Problem, south)))

	// The folder of a site now belongs to that run, and the next hub can wait for another.
	hub = startHub(t, conn, 2, parley.Hub{Run: "run"}, parley.Settings{Seed: 9})
	startSite(t, conn, c.Problem, hosting("b1"))
	requireError(t, startSite(t, conn, c.Problem, north).wait(), "seed 9")
	startSite(t, conn, c.Problem, hosting("b0"))
	must(t, hub.wait())
}

func TestAnAbortAtOneSiteEndsTheRunForAll(t *testing.T) {
	t.Parallel()
	conn, c := listen(t).Conn(), newChain(2)
	c.Blocks[1].Objective = func(context.Context, []float64) (float64, error) { panic("out of cheese") }
	for _, p := range []*process{
		startSite(t, conn, c.Problem, hosting("b0")), startSite(t, conn, c.Problem, hosting("b1")),
		startHub(t, conn, 2, parley.Hub{Run: "run"}, parley.Settings{}),
	} {
		requireError(t, p.wait(), `block "b1": run aborted: the objective panicked: out of cheese`)
	}
}
