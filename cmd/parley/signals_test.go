//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

const sleeper = `version: 1
variables: {x: {start: 3}}
blocks: {slow: {variables: [x], command: sh -c 'echo begun > log; sleep 600'}}
`

func TestASignalPrintsTheResultSoFar(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "slow.yaml"), []byte(sleeper), 0o600); err != nil {
			t.Fatal(err)
		}
		var stdout bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "parley", "solve", "slow.yaml", "--json", "--report", "run.html")
		cmd.Dir, cmd.Stdout = dir, &stdout
		interruptAfter(t, cmd, filepath.Join(dir, "log"), signal, "begun")

		var result struct {
			Status    string
			Objective *float64
			Variables map[string]float64
		}
		err := json.Unmarshal(stdout.Bytes(), &result)
		if err != nil || result.Status != "interrupted" || result.Objective != nil || result.Variables["x"] != 3 {
			t.Errorf("after %v: %s (%v)", signal, &stdout, err)
		}
		if page, _ := os.ReadFile(filepath.Join(dir, "run.html")); !bytes.Contains(page, []byte("interrupted")) {
			t.Errorf("after %v there is no report of the interrupted run", signal)
		}
	}
}

type talkativeOwner struct{ screen *console }

func (talkativeOwner) LogTo(*slog.Logger) {}

func (o talkativeOwner) Kill() { o.screen.println("killed") }

func TestASecondSignalExitsAtOnceButAnEchoDoesNot(t *testing.T) {
	if os.Getenv("PARLEY_TEST_STUBBORN") != "" {
		// This is the child: a command that never heeds its context.
		screen := newConsole(os.Stderr, false)
		ctx, _ := interruptible(t.Context(), screen, talkativeOwner{screen})
		screen.println("begun")
		<-ctx.Done()
		_ = syscall.Kill(os.Getpid(), syscall.SIGTERM) // an echo, as timeout(1) sends
		time.Sleep(2 * time.Minute)
		return
	}
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env, cmd.Stderr = append(os.Environ(), "PARLEY_TEST_STUBBORN=1"), log
	interruptAfter(t, cmd, log.Name(), os.Interrupt, "begun", "interrupt again")
	if text, _ := os.ReadFile(log.Name()); !bytes.HasSuffix(text, []byte("at once\nkilled\n")) {
		t.Errorf("the programs were not killed: %s", text)
	}
}

func TestAClosedPipeLeavesNoTemporaryFile(t *testing.T) {
	dir, temp := t.TempDir(), t.TempDir()
	quick := strings.Replace(sleeper, "sleep 600", "echo 1", 1)
	if err := os.WriteFile(filepath.Join(dir, "quick.yaml"), []byte(quick), 0o600); err != nil {
		t.Fatal(err)
	}
	reader, writer, err := os.Pipe()
	if err != nil || reader.Close() != nil {
		t.Fatal("no closed pipe:", err)
	}
	defer writer.Close()
	cmd := exec.CommandContext(t.Context(), "parley", "solve", "quick.yaml", "--max-evals", "2")
	cmd.Dir, cmd.Stdout, cmd.Env = dir, writer, append(os.Environ(), "TMPDIR="+temp)
	err = cmd.Run()
	if left, _ := os.ReadDir(temp); cmd.ProcessState.ExitCode() != 1 || len(left) > 0 {
		t.Errorf("got %v and left %v, want exit code 1 and nothing left", err, left)
	}
}

// interruptAfter runs cmd, signals it as each cue appears in the log, and expects
// the exit code of an interrupt.
func interruptAfter(t *testing.T, cmd *exec.Cmd, log string, signal os.Signal, cues ...string) {
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for _, cue := range cues {
		if !appears(log, cue) {
			t.Fatalf("the log never said %q", cue)
		}
		if err := cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("got %v, want exit code 130", err)
	}
}
