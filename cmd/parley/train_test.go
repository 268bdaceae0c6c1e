package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/front/dataset"
)

// writeClinics gives north.csv and south.csv 60 rows each, and returns what must not leave them.
func writeClinics(h testHost) (secrets [][]byte) {
	tables := [2]string{"name,a,b,ward,y\n", "name,a,b,ward,y\n"}
	for i, row := range dataset.Generate().Rows[:120] {
		name, a, b := fmt.Sprintf("patient-%03d", i), row.Features[0], row.Features[1]
		tables[i/60] += fmt.Sprintf("%s,%v,%v,w%d,%s\n", name, a, b, i%2+i/60, row.Class)
		secrets = append(secrets, []byte(name), fmt.Append(nil, a), binary.LittleEndian.AppendUint64(nil, math.Float64bits(b)))
	}
	h.write("north.csv", tables[0])
	h.write("south.csv", tables[1])
	return secrets
}

func (c *child) fails(words string) {
	c.t.Helper()
	if err := c.cmd.Wait(); err == nil || !strings.Contains(c.read(c.log), words) {
		c.t.Errorf("%s: got %v, want %q:\n%s", c.cmd, err, words, c.read(c.log))
	}
}

func TestTrainingApartSendsNoRow(t *testing.T) {
	t.Parallel()
	h := newTestHost(t)
	secrets := writeClinics(h)
	server, err := bus.Listen(bus.ServerConfig{Address: "127.0.0.1:0"})
	h.must(err)
	defer server.Close()
	tap, err := server.Conn().SubscribeSync(">")
	h.must(err)

	shared := "parley train --run r --seed 2 --categorical ward --nats " + server.URL()
	north := h.start("%s --role agent --block agent1 north.csv", shared)
	south := h.start("%s --role agent --shard 2/2 --agents 2 south.csv", shared)
	h.start("%s --role hub --agents 2 --save apart.json", shared).finish()
	north.finish()
	south.finish()
	h.start("parley train north.csv south.csv --seed 2 --save together.json").finish()
	if h.read("apart.json") != h.read("together.json") {
		t.Errorf("got %s, want %s", h.read("apart.json"), h.read("together.json"))
	}

	var traffic []byte
	for m, err := tap.NextMsg(time.Millisecond); err == nil; m, err = tap.NextMsg(time.Millisecond) {
		traffic = append(traffic, m.Data...)
	}
	for _, secret := range secrets {
		if bytes.Contains(traffic, secret) {
			t.Errorf("%q crossed the bus", secret)
		}
	}
	if !bytes.Contains(traffic, []byte(`"w2"`)) {
		t.Error("the tap heard no category")
	}
}

func TestTrainingApartWithKeysCarriesOn(t *testing.T) {
	t.Parallel()
	h := newTestHost(t)
	writeClinics(h)
	h.start("parley keys -o keys --run r --site north=agent1 --site south=agent2").finish()
	address := h.freeAddress()
	run := func(limit string) (hub *child, north, south *child) {
		north = h.start("parley train north.csv --role agent --nats %s --keys keys/site-north.keys --state n", address)
		south = h.start("parley train south.csv --role agent --nats %s --keys keys/site-south.keys --state s", address)
		return h.start("parley train --role hub --listen %s --keys keys/hub.keys --agents 2 --state h --save apart.json %s", address, limit), north, south
	}
	hub, north, south := run("--max-rounds 4")
	hub.fails("")
	north.finish()
	south.finish()
	hub, _, _ = run("")
	hub.finish()
	h.start("parley train north.csv south.csv --save together.json").finish()
	if h.read("apart.json") != h.read("together.json") || !strings.Contains(h.read(hub.log), "carrying on") {
		t.Errorf("got %s, want %s\n%s", h.read("apart.json"), h.read("together.json"), h.read(hub.log))
	}
}

func TestProcessesThatDisagreeDoNotTrain(t *testing.T) {
	for name, test := range map[string]struct{ command, hub, north, south, want string }{
		"hidden":    {"train", "", "north.csv", "south.csv --hidden 2", "--hidden is 2 at agent2, but the hub was given none"},
		"seed":      {"train", "--seed 3", "north.csv --seed 3", "south.csv", "--seed is 3 at the hub, but agent2 was given none"},
		"label":     {"train", "--label a", "north.csv --label a", "south.csv", `give it --label too, or it takes its last column, "y"`},
		"coded":     {"train", "--categorical a", "north.csv", "south.csv", "so give it --categorical too"},
		"missing":   {"train", "--missing drop", "north.csv --missing drop", "south.csv --missing mean", "--missing is drop at the hub, and mean at agent2"},
		"generated": {"run federated", "", "--data north.csv --columns a,b,a,b", "", "1 of the 2 agents would train on generated rows"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := newTestHost(t)
			writeClinics(h)
			address, shared := h.freeAddress(), "parley "+test.command+" --run r --agents 2 --role"
			hub := h.start("%s hub --listen %s %s", shared, address, test.hub)
			h.start("%s agent --nats %s --block agent1 %s", shared, address, test.north)
			h.start("%s agent --nats %s --block agent2 %s", shared, address, test.south).fails(test.want)
			hub.fails(test.want)
		})
	}
}

// Each process has a folder of its own, with no other's table. The figures come from
// SciPy's Nelder-Mead on the pooled records.
func TestRiversAgreeApart(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("awk"); err != nil {
		t.Skip("needs sh and awk")
	}
	holding := func(files ...string) testHost {
		h := newTestHost(t)
		for _, name := range append(files, "problem.yaml") {
			h.write(name, readPage(t, "examples/rivers/"+name))
		}
		return h
	}
	h := holding()
	address := h.freeAddress()
	hub := h.start("parley hub problem.yaml --listen %s --run rivers --json", address)
	for _, site := range []string{"north", "middle", "south"} {
		defer holding("bucket.sh", site+".csv").start("parley agent problem.yaml --nats %s --run rivers --block %s", address, site).finish()
	}
	var result struct {
		Status    string
		Variables struct {
			Capacity, Drain float64
			Loss            []float64
		}
	}
	h.must(json.Unmarshal([]byte(hub.finish()), &result))
	got := append(result.Variables.Loss, result.Variables.Capacity, result.Variables.Drain)
	if want := []float64{1.042336, 1.916105, 2.816557, 40.84326, 0.0813288}; result.Status != "converged" || !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("%s at %v, want %v", result.Status, got, want)
	}
}
