package bus_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

// In the sample, north hosts the block a and nodes works for it. Its secrets protect nothing.
func TestKeysConfineAWorkerAndADealerToTheirBlocks(t *testing.T) {
	const folder = "testdata/v1/pool/"
	hub, err := bus.ReadHubKeys(folder + "hub.keys")
	must(t, err)
	worker, err := bus.ReadWorkerKeys(folder + "worker-nodes.keys")
	must(t, err)
	north, err := bus.ReadSiteKeys(folder + "site-north.keys")
	must(t, err)
	if got := fmt.Sprint(hub.Pools(), worker.Run(), worker.Blocks(), worker.Worker()); got != "[a b]sample[a]nodes" {
		t.Errorf("the keys say %s", got)
	}
	hub.PermitPools(func(site, block string) bool { return hub.Grant(site) == block })
	url := listen(t, bus.ServerConfig{Address: "127.0.0.1:0", Keys: hub}).URL()

	asWorker, asNorth := bus.DialConfig{URL: url, WorkerKeys: worker}, bus.DialConfig{URL: url, Keys: north}
	for _, c := range []struct {
		who     bus.DialConfig
		sends   bool
		subject string
		allowed bool
	}{
		{asWorker, false, subject.Points("sample", "a") + "seat", true},
		{asWorker, true, subject.Values("sample", "a") + "seat", true},
		{asWorker, false, subject.Points("sample", "b") + "seat", false},
		{asWorker, true, subject.Values("sample", "b") + "seat", false},
		{asWorker, true, subject.Points("sample", "a") + "seat", false},
		{asWorker, false, subject.Values("sample", "a") + "*", false},
		{asWorker, false, subject.Terms("sample") + "north", false},
		{asWorker, true, subject.Reply("sample") + "nodes", false},
		{asNorth, true, subject.Points("sample", "a") + "seat", true},
		{asNorth, false, subject.Values("sample", "a") + "*", true},
		{asNorth, true, subject.Census("sample") + "a", true},
		{asNorth, true, subject.Points("sample", "b") + "seat", false},
		{asNorth, false, subject.Values("sample", "b") + "*", false},
	} {
		conn, err := dial(t, c.who)
		must(t, err)
		if c.sends {
			err = conn.Publish(c.subject, nil)
		} else {
			_, err = conn.SubscribeSync(c.subject)
		}
		must(t, errors.Join(err, conn.Flush()))
		if refusal := conn.LastError(); (refusal == nil) != c.allowed {
			t.Errorf("%s, sending %t: the server says %v", c.subject, c.sends, refusal)
		}
	}
	if _, err := bus.ReadHubKeys(folder + "worker-nodes.keys"); err == nil || !strings.Contains(err.Error(), "keys of worker nodes") {
		t.Errorf("a worker's keys as the hub's: %v", err)
	}
}
