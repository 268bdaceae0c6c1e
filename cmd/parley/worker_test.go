//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/parley-opt/parley"
)

func TestWorkersWithKeysJoinDieAndGiveTheSameBits(t *testing.T) {
	t.Parallel()
	const (
		file    = "variables: {x: {size: 2}}\nblocks: {cfd: {variables: x, parallel: 2, command: sh PROGRAM}}\n"
		program = `awk '{for (i = 1; i <= NF; i++) {d = $i - ++n; s += d*d}} END {printf "%.17g\n", s}' "$1"`
	)
	h := newTestHost(t)
	h.write("sound.sh", program)
	h.write("stuck.sh", "echo begun > begun; while kill -0 $PPID; do sleep 0.1; done")
	h.write("sound.yaml", strings.Replace(file, "PROGRAM", "sound.sh", 1))
	h.write("stuck.yaml", strings.Replace(file, "PROGRAM", "stuck.sh", 1))
	h.write("wing.yaml", strings.Replace(file, "sh PROGRAM", "./absent, pool: true", 1))
	h.start("parley keys --run wing --worker nodes=cfd").finish()

	address := h.freeAddress()
	run := h.start("parley solve wing.yaml --listen %s --keys keys/hub.keys --json", address)
	run.await("waiting for workers")
	stuck := h.start("parley worker stuck.yaml --nats %s --keys keys/worker-nodes.keys", address)
	if !appears(h.dir+"/begun", "begun") {
		t.Fatalf("the worker began no point:\n%s", h.read(stuck.log))
	}
	sound := h.start("parley worker sound.yaml --nats %s --keys keys/worker-nodes.keys --workers 2", address)
	sound.await("programs or inputs differ")
	stuck.kill()
	sameBits(t, run.finish(), h.start("parley solve sound.yaml --json").finish())
	sound.finish()
	run.await(" busy, ")
	run.await("fallen silent")
}

func TestTheProgressLineCountsWorkers(t *testing.T) {
	pools := map[string]parley.Census{}
	for _, c := range []struct {
		census parley.Census
		want   string
	}{
		{parley.Census{Block: "cfd"}, "no workers"},
		{parley.Census{Block: "cfd", Busy: 5, Idle: 3}, "workers 5 busy, 3 idle"},
		{parley.Census{Block: "fem"}, "fem: no workers  cfd: workers 5 busy, 3 idle"},
	} {
		pools[c.census.Block] = c.census
		if line := progressLine(parley.Auto, parley.Round{Number: 1}, 0, "", describeWorkers(pools), 79); !strings.Contains(line, c.want) {
			t.Errorf("%q lacks %q", line, c.want)
		}
	}
}
