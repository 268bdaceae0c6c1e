package parley_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
)

// outsideServer starts a NATS server of the kind that a user might already have.
func outsideServer(t *testing.T, options server.Options) *server.Server {
	options.Host, options.Port, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
	s, err := server.NewServer(&options)
	must(t, err)
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}
	return s
}

func TestFramesLargerThanThePayloadLimit(t *testing.T) {
	t.Parallel()
	const limit, blocks = 128, 40
	url := outsideServer(t, server.Options{MaxPayload: limit}).ClientURL()
	hubConn := dial(t, url)
	hub := startHub(t, hubConn, blocks, parley.Hub{Run: "run"}, parley.Settings{})
	result := finish(t, hub, startSite(t, dial(t, url), newChain(blocks).Problem, parley.Site{Run: "run"}))
	if received := hubConn.Stats().InBytes; received < uint64(4*limit*result.Rounds) {
		t.Errorf("%d bytes in %d rounds did not test the limit", received, result.Rounds)
	}
}

// cluster starts three servers.
func cluster(t *testing.T) (servers []*server.Server) {
	var routes []string
	for k := range 3 {
		options := server.Options{ServerName: fmt.Sprint("s", k), Cluster: server.ClusterOpts{Name: "three", Host: "127.0.0.1", Port: server.RANDOM_PORT}}
		if k > 0 {
			options.Routes = server.RoutesFromStr(strings.Join(routes, ","))
		}
		servers = append(servers, outsideServer(t, options))
		routes = append(routes, "nats://"+servers[k].ClusterAddr().String())
	}
	return servers
}

func TestOneServerOfThreeStopsPartway(t *testing.T) {
	t.Parallel()
	servers := cluster(t)
	// Each client is given one server, and learns of the others from it.
	c := newChain(3)
	onRound, turn := pause(t)
	hubConn, siteConn := dial(t, servers[0].ClientURL()), dial(t, servers[0].ClientURL())
	hub := startHub(t, hubConn, 3, parley.Hub{Run: "run"}, parley.Settings{OnRound: onRound})
	sites := []*process{
		startSite(t, siteConn, c.Problem, hosting("b0")),
		startSite(t, dial(t, servers[1].ClientURL()), c.Problem, hosting("b1")),
		startSite(t, dial(t, servers[2].ClientURL()), c.Problem, hosting("b2")),
	}
	turn(servers[0].Shutdown)
	c.requireEachCallCounted(t, finish(t, hub, sites...))
	if hubConn.Stats().Reconnects == 0 || siteConn.Stats().Reconnects == 0 {
		t.Error("the stopped server's clients did not move")
	}
}

func TestTheServerRestartsPartway(t *testing.T) {
	t.Parallel()
	first, c := listen(t), newChain(2)
	url := first.URL()
	onRound, turn := pause(t)
	hub := startHub(t, dial(t, url), 2, parley.Hub{Run: "run"}, parley.Settings{OnRound: onRound})
	site := startSite(t, dial(t, url), c.Problem, parley.Site{Run: "run"})
	turn(first.Close)
	second, err := bus.Listen(bus.ServerConfig{Address: strings.TrimPrefix(url, "nats://")})
	must(t, err)
	defer second.Close()
	c.requireEachCallCounted(t, finish(t, hub, site))
}

func TestASiteWhoseCredentialsLackItsSubjectsIsTold(t *testing.T) {
	t.Parallel()
	only := &server.SubjectPermission{Allow: []string{"parley.run.*.north"}}
	s := outsideServer(t, server.Options{Users: []*server.User{
		{Username: "north", Password: "secret", Permissions: &server.Permissions{Publish: only, Subscribe: only}},
	}})
	conn := dial(t, "nats://north:secret@"+s.Addr().String())
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	requireError(t, parley.RunAgents(ctx, conn, newChain(1).Problem, parley.Site{Run: "run", Name: "south"}), "access denied")
}

func TestAServerThatCarriesNoFrameIsNamed(t *testing.T) {
	t.Parallel()
	url := outsideServer(t, server.Options{MaxPayload: 40}).ClientURL()
	for _, p := range []*process{
		startHub(t, dial(t, url), 1, parley.Hub{Run: "run"}, parley.Settings{}),
		startSite(t, dial(t, url), newChain(1).Problem, parley.Site{Run: "run"}),
	} {
		if requireError(t, p.wait(), "max_payload is too small: it is 40 bytes"); !errors.Is(p.err, parley.ErrInvalid) {
			t.Errorf("%v is not ErrInvalid", p.err)
		}
	}
}
