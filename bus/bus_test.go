package bus_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T, config bus.ServerConfig) *bus.Server {
	t.Helper()
	server, err := bus.Listen(config)
	must(t, err)
	t.Cleanup(server.Close)
	return server
}

func dial(t *testing.T, config bus.DialConfig) (*nats.Conn, error) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	conn, err := bus.Dial(ctx, config)
	t.Cleanup(conn.Close)
	return conn, err
}

// guarded returns a server for the sites north and south, and their keys.
func guarded(t *testing.T) (*bus.Server, []*bus.SiteKeys) {
	hub, sites, err := bus.NewKeys("plant", map[string]string{"north": "a", "south": "b"})
	must(t, err)
	return listen(t, bus.ServerConfig{Address: "127.0.0.1:0", Keys: hub}), sites
}

// inbox opens a port, and returns its messages as "site:data".
func inbox(t *testing.T, port *subject.Port) <-chan string {
	messages := make(chan string, 10)
	must(t, port.Open(func(site string, data []byte) { messages <- site + ":" + string(data) }))
	t.Cleanup(port.Close)
	return messages
}

func TestASiteCanNeitherReadAnothersTermsNorAnswerForIt(t *testing.T) {
	server, keys := guarded(t)
	hub, err := subject.HubPort(server.Conn(), "plant")
	must(t, err)
	atHub := inbox(t, hub)
	must(t, server.Conn().Flush())

	conn, err := dial(t, bus.DialConfig{URL: server.URL(), Keys: keys[0]})
	must(t, err)
	if _, err := conn.TLSConnectionState(); err != nil {
		t.Errorf("the connection is not encrypted: %v", err)
	}
	own, err := subject.SitePort(conn, "plant", "north")
	must(t, err)
	other, err := subject.SitePort(conn, "plant", "south")
	must(t, err)
	atOwn, atOther := inbox(t, own), inbox(t, other)
	everything, err := conn.SubscribeSync("parley.>")
	must(t, err)

	// A connection's messages keep their order, so the permitted one comes last.
	other.Send("south", []byte("answer"))
	own.Send("north", []byte("answer"))
	must(t, conn.Flush())
	if got := <-atHub; got != "north:answer" {
		t.Errorf("the hub received %q", got)
	}
	hub.Send("south", []byte("terms"))
	hub.Send("north", []byte("terms"))
	if got := <-atOwn; got != "north:terms" {
		t.Errorf("north received %q", got)
	}
	if overheard, _, _ := everything.Pending(); len(atOther) > 0 || overheard > 0 {
		t.Error("north could read south's terms")
	}
	if !errors.Is(other.Err(), bus.ErrDenied) || own.Err() != nil {
		t.Errorf("the forbidden port reports %v, and the permitted one %v", other.Err(), own.Err())
	}
}

func TestOnlyTheRunsKeysAreAdmitted(t *testing.T) {
	server, _ := guarded(t)
	_, strangers := guarded(t)
	for name, config := range map[string]bus.DialConfig{
		"no keys":            {URL: server.URL()},
		"another run's keys": {URL: server.URL(), Keys: strangers[0]},
	} {
		if _, err := dial(t, config); !errors.Is(err, bus.ErrDenied) {
			t.Errorf("with %s the error is %v", name, err)
		}
	}
}

func TestAClientThatTrustsTheHubStillNeedsCredentials(t *testing.T) {
	server, _ := guarded(t)
	conn, err := nats.Connect(server.URL(), nats.Secure(&tls.Config{InsecureSkipVerify: true}))
	if conn.Close(); !errors.Is(err, nats.ErrAuthorization) {
		t.Errorf("the error is %v", err)
	}
}

func TestASiteWithKeysRefusesAnUnguardedServer(t *testing.T) {
	_, keys := guarded(t)
	open := listen(t, bus.ServerConfig{Address: "127.0.0.1:0"})
	if _, err := dial(t, bus.DialConfig{URL: open.URL(), Keys: keys[0]}); !errors.Is(err, bus.ErrDenied) {
		t.Errorf("the error is %v", err)
	}
}

func TestListeningBeyondLoopbackNeedsKeys(t *testing.T) {
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		if _, err := bus.Listen(bus.ServerConfig{Address: address}); !errors.Is(err, bus.ErrInsecure) {
			t.Errorf("at %s the error is %v", address, err)
		}
	}
}

func TestAPortInUseIsNamed(t *testing.T) {
	address := strings.TrimPrefix(listen(t, bus.ServerConfig{Address: "127.0.0.1:0"}).URL(), "nats://")
	if _, err := bus.Listen(bus.ServerConfig{Address: address}); err == nil || !strings.Contains(err.Error(), address) {
		t.Errorf("the error is %v", err)
	}
}

func TestDialWaitsForTheServerAndKeepsSecretsOutOfTheLog(t *testing.T) {
	// This listener hangs up on every client, as a server that is starting might.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		for range 2 {
			if conn, err := listener.Accept(); err == nil {
				_ = conn.Close()
			}
		}
	}()
	var log bytes.Buffer
	address := listener.Addr().String()
	_, err = bus.Dial(ctx, bus.DialConfig{URL: "nats://ada:hunter2@" + address, Logger: slog.New(slog.NewTextHandler(&log, nil))})
	_, malformed := bus.Dial(ctx, bus.DialConfig{URL: "nats://ada:hunter2 @" + address})
	if !errors.Is(err, context.Canceled) || malformed == nil {
		t.Fatalf("the errors are %v and %v", err, malformed)
	}
	if text := fmt.Sprint(log.String(), err, malformed); strings.Contains(text, "hunter2") || !strings.Contains(log.String(), address) {
		t.Errorf("the log and the errors say: %s", text)
	}
}

func TestKeysAreWrittenPrivatelyAndNeverReplaced(t *testing.T) {
	hub, sites, err := bus.NewKeys("plant", map[string]string{"north": "a"})
	must(t, err)
	path := filepath.Join(t.TempDir(), "hub.keys")
	must(t, hub.Write(path))
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v", info.Mode())
	}
	if err := sites[0].Write(path); !errors.Is(err, os.ErrExist) {
		t.Errorf("writing again gave %v", err)
	}
	if _, err := bus.ReadSiteKeys(path); err == nil || !strings.Contains(err.Error(), "the hub's keys") {
		t.Errorf("reading them as a site's gave %v", err)
	}
	if text := fmt.Sprintf("%+v %#v", hub, sites[0]); strings.Contains(text, "PRIVATE") || strings.Contains(text, "SU") {
		t.Errorf("keys print as %s", text)
	}
}

// The sample's secrets protect nothing.
func TestTheSampleKeysStillWork(t *testing.T) {
	hub, err := bus.ReadHubKeys("testdata/v1/hub.keys")
	must(t, err)
	site, err := bus.ReadSiteKeys("testdata/v1/site-north.keys")
	must(t, err)
	if got := fmt.Sprint(hub.Run(), hub.Sites(), hub.Grant("north"), site.Site(), site.Grant()); got != "sample[north]a,bnortha,b" {
		t.Errorf("the keys say %s", got)
	}
	server := listen(t, bus.ServerConfig{Address: "127.0.0.1:0", Keys: hub})
	_, err = dial(t, bus.DialConfig{URL: server.URL(), Keys: site})
	must(t, err)
}

func BenchmarkStartAndStop(b *testing.B) {
	for b.Loop() {
		server, err := bus.Listen(bus.ServerConfig{})
		if err != nil {
			b.Fatal(err)
		}
		server.Close()
	}
}
