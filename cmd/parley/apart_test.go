package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// testHost is a folder in which a test runs real processes.
type testHost struct {
	t   *testing.T
	dir string
}

func newTestHost(t *testing.T) testHost { return testHost{t, t.TempDir()} }

func (h testHost) must(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}

func (h testHost) write(name, text string) {
	h.must(os.WriteFile(filepath.Join(h.dir, name), []byte(text), 0o600))
}

func (h testHost) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(h.dir, name))
	return string(text)
}

// child is a process in the background. Its standard error is in the file log.
type child struct {
	testHost
	cmd    *exec.Cmd
	output strings.Builder
	log    string
}

func (h testHost) start(format string, values ...any) *child {
	ctx, cancel := context.WithTimeout(h.t.Context(), 3*time.Minute)
	args := strings.Fields(fmt.Sprintf(format, values...))
	log, err := os.CreateTemp(h.dir, "*.log")
	h.must(err)
	defer log.Close()
	c := &child{testHost: h, cmd: exec.CommandContext(ctx, args[0], args[1:]...), log: filepath.Base(log.Name())}
	c.cmd.Dir, c.cmd.Stdout, c.cmd.Stderr = h.dir, &c.output, log
	c.cmd.Env = append(os.Environ(), "TMPDIR="+h.dir) // A killed process leaves its temporary files.
	h.must(c.cmd.Start())
	h.t.Cleanup(func() { c.kill(); cancel() })
	return c
}

func (c *child) kill() { _, _ = c.cmd.Process.Kill(), c.cmd.Wait() }

// finish waits for the process to succeed, and returns its output.
func (c *child) finish() string {
	c.t.Helper()
	if err := c.cmd.Wait(); err != nil {
		c.t.Fatalf("%s: %v\n%s%s", c.cmd, err, &c.output, c.read(c.log))
	}
	return c.output.String()
}

func (c *child) await(words string) {
	c.t.Helper()
	if !appears(filepath.Join(c.dir, c.log), words) {
		c.t.Fatalf("%s never said %q:\n%s", c.cmd, words, c.read(c.log))
	}
}

// freeAddress returns a loopback address at which a hub can listen again and again.
func (h testHost) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	h.must(err)
	defer listener.Close()
	return listener.Addr().String()
}

// sameBits compares two results in JSON, but for their times.
func sameBits(t *testing.T, got, want string) {
	t.Helper()
	times := regexp.MustCompile(`"\w*seconds":\s*[-+.\de]+`)
	if !json.Valid([]byte(got)) || times.ReplaceAllString(got, "") != times.ReplaceAllString(want, "") {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestScenariosGiveTheSameBitsApart(t *testing.T) {
	for _, scenario := range []string{"dispatch", "arwhead --n 20 --start random", "rosenbrock --n 8", "federated --agents 3 --train 60 --target 0.2"} {
		t.Run(strings.Fields(scenario)[0], func(t *testing.T) {
			t.Parallel()
			h := newTestHost(t)
			address, run := h.freeAddress(), "parley run "+scenario+" --seed 2 --json"
			first := h.start("%s --role agent --run r --nats %s --shard 1/2", run, address)
			hub := h.start("%s --role hub --run r --listen %s", run, address)
			second := h.start("%s --role agent --run r --nats %s --shard 2/2", run, address)
			sameBits(t, hub.finish(), h.start("%s", run).finish())
			if output := first.finish() + second.finish(); output != "" {
				t.Errorf("the agents printed %q", output)
			}
		})
	}
}

func TestOutputsGiveTheSameBitsApart(t *testing.T) {
	t.Parallel()
	const (
		variables = "variables: {k: {size: 2, start: 1}}\n"
		formulas  = "minimize: sumsq(*.r)\nconstraints: {cool: south.heat <= 2}\n"
		north     = `north: {variables: k, outputs: {r: {expr: ["k[0]^2 - 2", "k[1] - 3"]}}}`
		south     = `south: {variables: k, outputs: {r: {expr: "k[0] + k[1] - 4"}, heat: {expr: "k[0]*k[1]"}}}`
	)
	h := newTestHost(t)
	h.write("whole.yaml", variables+"blocks: {"+north+", "+south+"}\n"+formulas)
	h.write("hub.yaml", variables+"blocks: {north: {variables: k, outputs: {r: {size: 2}}}, south: {variables: k, outputs: [r, heat]}}\n"+formulas)
	h.write("north.yaml", variables+"blocks: {"+north+"}")
	h.write("south.yaml", variables+"blocks: {"+south+"}")
	h.write("wrong.yaml", variables+"blocks: {"+strings.Replace(south, "heat", "noise", 1)+"}")

	address := h.freeAddress()
	hub := h.start("parley hub hub.yaml --run r --listen %s --json", address)
	wrong := h.start("parley agent wrong.yaml --run r --nats %s --block south", address)
	if _ = wrong.cmd.Wait(); !strings.Contains(h.read(wrong.log), `"heat" at the hub, and "noise" at the agent`) {
		t.Errorf("an agent with other outputs said:\n%s", h.read(wrong.log))
	}
	first := h.start("parley agent north.yaml --run r --nats %s --block north", address)
	second := h.start("parley agent south.yaml --run r --nats %s --block south", address)
	want := h.start("parley solve whole.yaml --json").finish()
	sameBits(t, hub.finish(), want)
	first.finish()
	second.finish()
}

func TestAnAgentWithoutTheRightKeysIsToldWhatToDo(t *testing.T) {
	t.Parallel()
	h := newTestHost(t)
	for _, dir := range []string{"keys", "other"} {
		h.start("parley keys --run r --site all=1/1 -o %s", dir).finish()
	}
	address := h.freeAddress()
	h.start("parley run dispatch --role hub --listen %s --keys keys/hub.keys", address)
	for flags, advice := range map[string]string{
		"--run r --shard 1/1":        "needs each agent's too",
		"--keys other/site-all.keys": "come from the same 'parley keys'",
	} {
		agent := h.start("parley run dispatch --role agent --nats %s %s", address, flags)
		if _ = agent.cmd.Wait(); agent.cmd.ProcessState.ExitCode() != exitBadInput || !strings.Contains(h.read(agent.log), advice) {
			t.Errorf("with %s: %v\n%s", flags, agent.cmd.ProcessState, h.read(agent.log))
		}
	}
}

// TestTheWalkThroughForTwoHosts does what docs/hosts.md says, with a folder for each
// host and loopback for the network.
func TestTheWalkThroughForTwoHosts(t *testing.T) {
	t.Parallel()
	hosts := map[string]testHost{"hub.example.org": newTestHost(t), "north": newTestHost(t)}
	page, err := os.ReadFile("../../docs/hosts.md")
	hosts["north"].must(err)
	walk, _, _ := strings.Cut(string(page), "\n## Workers")
	walk = regexp.MustCompile(`\S*:4222`).ReplaceAllString(walk, hosts["north"].freeAddress())

	var running []*child
	for _, block := range regexp.MustCompile("(?s)```(?:yaml|sh)\n# ([\\w.]+)(?:: (\\S+))?\n(.*?)```").FindAllStringSubmatch(walk, -1) {
		h, file, text := hosts[block[1]], block[2], block[3]
		if file != "" {
			h.write(file, text)
			continue
		}
		for line := range strings.Lines(text) {
			switch words := strings.Fields(line); {
			case words[0] == "scp":
				hosts[strings.TrimSuffix(words[2], ":")].write(filepath.Base(words[1]), h.read(words[1]))
			case words[1] == "keys":
				h.start("%s", line).finish()
			default:
				running = append(running, h.start("%s", line))
			}
		}
	}

	var output string
	for _, c := range running {
		output += c.finish()
	}
	_, shown, _ := strings.Cut(walk, "```text\n")
	for line := range strings.Lines(strings.TrimSuffix(shown, "```\n")) {
		if !strings.Contains(output, strings.TrimSpace(line)) {
			t.Errorf("the page shows %q, and the hub printed:\n%s", line, output)
		}
	}
}
