//go:build unix

package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// fixture runs shell scripts in a folder of their own, and checks at the end of
// the test that no temporary file is left.
type fixture struct {
	*testing.T
	Runner
	dir string
}

func newFixture(t *testing.T) *fixture {
	f, temp := &fixture{T: t, dir: t.TempDir()}, t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Cleanup(func() {
		f.must(errors.Join(f.Close(), os.RemoveAll(f.shelf.place())))
		if left, _ := os.ReadDir(temp); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
	return f
}

func (f *fixture) must(err error) {
	if f.Helper(); err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) script(text string) *Program {
	return f.find(Spec{Args: []string{"sh", "-c", text, "script"}})
}

func (f *fixture) find(spec Spec) *Program {
	f.Helper()
	spec.Block, spec.Dir = "sim", f.dir
	p, err := Find(spec)
	f.must(err)
	return p
}

func (f *fixture) command(p *Program) problem.Objective { return Objective(f.Command(p)) }

func (f *fixture) process(p *Program) problem.Objective { return Objective(f.Process(p)) }

func (f *fixture) read(name string) string {
	data, err := os.ReadFile(filepath.Join(f.dir, name))
	f.must(err)
	return string(data)
}

func (f *fixture) write(name, content string) {
	path := filepath.Join(f.dir, name)
	f.must(errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o700)))
}

func (f *fixture) wantValue(objective problem.Objective, want float64, x ...float64) {
	f.Helper()
	if got, err := objective(f.Context(), x); got != want || err != nil {
		f.Errorf("got %v, %v, want %v", got, err, want)
	}
}

func (f *fixture) wantError(objective problem.Objective, aborts bool, want string, x ...float64) {
	f.Helper()
	_, err := objective(f.Context(), x)
	if err == nil || !strings.Contains(err.Error(), want) || (errors.Is(err, problem.ErrAbort) || errors.Is(err, status.ErrHost)) != aborts {
		f.Errorf("got %v, want %s, and abort %v", err, want, aborts)
	}
}

// lifeline makes the named pipe "alive". It returns once a script has opened it,
// with a function that waits until every process that inherited it is gone.
func (f *fixture) lifeline(start func()) (awaitEnd func()) {
	path := filepath.Join(f.dir, "alive")
	f.must(syscall.Mkfifo(path, 0o600))
	start()
	pipe, err := os.Open(path)
	f.must(err)
	return func() {
		defer pipe.Close()
		began := time.Now()
		_, err := io.ReadAll(pipe)
		if f.must(err); time.Since(began) > 50*time.Second {
			f.Error("a descendant slept its full minute")
		}
	}
}

func TestCommandGetsAFileWithThePoint(t *testing.T) {
	f := newFixture(t)
	f.wantValue(f.command(f.script(`cat "$1" >seen; echo 1 >"$1.out"; echo ready; printf 2.5`)), 2.5, 1.0/3, -1e-300, 7)
	if got := f.read("seen"); got != "0.3333333333333333 -1e-300 7\n" {
		t.Errorf("the file held %q", got)
	}
}

func TestCommandFailures(t *testing.T) {
	f := newFixture(t)
	for script, want := range map[string]string{
		"echo 1; echo a >&2; printf '\\033\\tb' >&2; exit 3": `sh ended with exit code 3; standard error ends: a | b`,
		"kill -9 $$":                  "ended by signal: killed",
		"echo f = 2":                  `no line that holds only a number; standard output ends: f = 2`,
		"echo diverged >&2; echo NaN": `printed NaN; standard error ends: diverged`,
		"echo 1e20":                   "printed 1e20",
	} {
		f.wantError(f.command(f.script(script)), false, want, 0)
	}
	f.wantError(f.command(f.script("echo 1 2")), true, `printed 2 numbers on one line, "1 2"`, 0)
}

func TestMissingPrograms(t *testing.T) {
	f := newFixture(t)
	f.must(os.WriteFile(filepath.Join(f.dir, "plain-file"), nil, 0o600))
	f.write("my program", "")
	for name, want := range map[string]string{
		"no-such-program": "is not on the PATH",
		"./absent":        "does not exist",
		"./plain-file":    "is not executable",
		"plain-file":      "write ./plain-file",
		`C:\sim\run.exe`:  "has backslashes",
		"./my":            "put quotes around a path that has spaces",
		"./":              "cannot be run",
	} {
		if _, err := Find(Spec{Args: []string{name}, Dir: f.dir}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
	f.must(os.WriteFile(filepath.Join(f.dir, "crlf"), []byte("#!/bin/sh\r\necho 1\r\n"), 0o700))
	p := f.find(Spec{Args: []string{"./crlf"}})
	f.wantError(f.command(p), true, "LF line endings", 0)
	f.wantError(f.process(p), true, "LF line endings", 0)
}

func TestNoDescendantOutlivesItsEvaluation(t *testing.T) {
	const hangs = "exec 3>alive; sleep 60 & wait"
	for name, c := range map[string]struct {
		script string
		end    func(*fixture, context.CancelFunc)
	}{
		"exit":        {"exec 3>alive; sleep 60 & exit 1", func(*fixture, context.CancelFunc) {}},
		"cancel":      {hangs, func(_ *fixture, cancel context.CancelFunc) { cancel() }},
		"cancel deaf": {"trap '' TERM; " + hangs, func(_ *fixture, cancel context.CancelFunc) { cancel() }},
		"close":       {hangs, func(f *fixture, _ context.CancelFunc) { f.must(f.Close()) }},
		"kill":        {"trap '' TERM; " + hangs, func(f *fixture, _ context.CancelFunc) { f.Kill() }},
	} {
		for kind, objective := range map[string]func(*fixture, *Program) problem.Objective{
			"command": (*fixture).command, "process": (*fixture).process,
		} {
			t.Run(kind+" "+name, func(t *testing.T) {
				f := newFixture(t)
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				evaluate, ended := objective(f, f.script(c.script)), make(chan error, 1)
				awaitEnd := f.lifeline(func() {
					go func() {
						_, err := evaluate(ctx, []float64{1})
						ended <- err
					}()
				})
				c.end(f, cancel)
				if awaitEnd(); <-ended == nil {
					t.Error("the evaluation succeeded")
				}
			})
		}
	}
}

func TestNothingStartsAfterKill(t *testing.T) {
	f := newFixture(t)
	f.Kill()
	f.wantError(f.command(f.script("echo 1")), true, "the run has ended", 0)
	f.wantError(f.process(f.script("echo 1")), true, "the run has ended", 0)
}

func TestProcessRestartsOnlyWhenItMust(t *testing.T) {
	f := newFixture(t)
	objective := f.process(f.script(`while read x; do
		echo $x >>seen; n=$((n + 1))
		case $x in 3) echo stuck >&2; exit 3;; 4) sleep 60;; esac
		echo banner; echo $n
	done; echo end >>seen`))
	f.wantValue(objective, 1, 1)
	f.wantValue(objective, 2, 2)
	f.wantError(objective, false, `exit code 3; standard error ends: stuck`, 3)
	f.wantValue(objective, 1, 1)

	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, err := objective(ctx, []float64{4}); err == nil || !strings.Contains(err.Error(), "sh was stopped") || errors.Is(err, problem.ErrAbort) {
		t.Errorf("a hang gave %v", err)
	}
	f.wantValue(objective, 1, 2)
	f.must(f.Close())
	if got := strings.Replace(f.read("seen"), "4\n", "", 1); got != "1\n2\n3\n1\n2\nend\n" {
		t.Errorf("the program saw %q", got)
	}
}

func TestProcessThatExitsAfterEachAnswerLosesNoPoint(t *testing.T) {
	f := newFixture(t)
	objective := f.process(f.script(`read x; echo $x >>seen; echo $x; sleep 0.01`))
	for i := range 10 {
		f.wantValue(objective, float64(i), float64(i))
	}
	if got := strings.Join(strings.Fields(f.read("seen")), ""); got != "0123456789" {
		t.Errorf("the program saw %s", got)
	}
}

func TestProcessThatNeverReadsAborts(t *testing.T) {
	f := newFixture(t)
	longerThanAPipe := make([]float64, 100_000)
	f.wantError(f.process(f.script("echo no module >&2; exit 1")), true,
		`before it read a point, sh ended with exit code 1; standard error ends: no module`, longerThanAPipe...)
}

func TestProcessOutOfStepIsReported(t *testing.T) {
	f := newFixture(t)
	f.wantValue(f.process(f.script("echo 2024; while read x; do echo $x; done")), 2024, 1)
	if err := f.Close(); err == nil || !strings.Contains(err.Error(), "more values than it was given points") {
		t.Errorf("got %v", err)
	}
}

func TestConcurrentCallsHaveAProcessEach(t *testing.T) {
	f := newFixture(t)
	// No process answers until three are running.
	objective := f.process(f.script(`echo >>started
		until [ $(wc -l <started) -ge 3 ]; do sleep 0.01; done
		while read x; do echo $x; done`))
	var wg sync.WaitGroup
	for i := range 3 {
		wg.Go(func() {
			for j := range 20 {
				f.wantValue(objective, float64(100*i+j), float64(100*i+j))
			}
		})
	}
	wg.Wait()
	if got := len(f.read("started")); got != 3 {
		t.Errorf("%d processes", got)
	}
}

func TestAFloodDoesNotBlock(t *testing.T) {
	f := newFixture(t)
	const flood = "yes noise | head -c 1000000; yes noise | head -c 1000000 >&2; echo; echo 5"
	f.wantValue(f.command(f.script(flood)), 5, 0)
	f.wantValue(f.process(f.script("read x; "+flood)), 5, 0)
}

func TestALineGivesEveryOutput(t *testing.T) {
	f := newFixture(t)
	for _, c := range []struct {
		script, want string
		aborts       bool
	}{
		{"echo banner 1; echo 1, 2.5D0 nan", "[1 2.5 NaN] <nil>", false},
		{"echo diverged >&2; echo nan", "printed nan; ", false},
		{"echo 1e20 1e20 1e20", "printed 1e20 1e20 1e20", false},
		{"printf '1 2'; exit 3", "exit code 3", false},
		{"echo 1 2", `printed 2 numbers on its first line of numbers, "1 2", but its outputs need 3`, true},
		{"printf 1", "printed 1 number on", true},
		{"echo 1 2 3 4", "printed 4 numbers", true},
	} {
		p := f.find(Spec{Args: []string{"sh", "-c", "read x; " + c.script}, Outputs: []Output{{Name: "r", Size: 3}}})
		for _, function := range []problem.Function{f.Command(p), f.Process(p)} {
			outputs := make([]float64, 3)
			err := function(f.Context(), []float64{0}, outputs)
			// A living process's standard error may lag behind its answer.
			got := fmt.Sprint(outputs, " ", err, "; ")
			if !strings.Contains(got, c.want) || errors.Is(err, problem.ErrAbort) != c.aborts {
				t.Errorf("%s: got %s, want %s, and abort %v", c.script, got, c.want, c.aborts)
			}
		}
	}
}

func TestALineMayHoldManyOutputs(t *testing.T) {
	f, outputs := newFixture(t), make([]float64, 100_000)
	p := f.find(Spec{Args: []string{"cat"}, Outputs: []Output{{Name: "r", Size: len(outputs)}}})
	x := make([]float64, len(outputs))
	for k := range x {
		x[k] = -1e-100 / float64(k+3)
	}
	if f.must(f.Process(p)(f.Context(), x, outputs)); !slices.Equal(x, outputs) {
		t.Error("the outputs differ from what was printed")
	}
}
