//go:build unix

package program

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/parley-opt/parley/internal/local/blackbox"
	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// ofX completes the Spec of a script whose block has the variable x.
func ofX(script string, spec Spec) Spec {
	spec.Args, spec.Variables, spec.Sizes = []string{"sh", "-c", script, "script"}, []string{"x"}, map[string]int{"x": 0}
	return spec
}

func TestEachPointHasAFreshScratchFolder(t *testing.T) {
	f, outside := newFixture(t), filepath.Join(t.TempDir(), "lib")
	f.write("case/in.txt", "{{x}}")
	f.write("case/out.txt", "stale 1\n7")
	f.write("factor", "10")
	f.must(errors.Join(os.WriteFile(outside, []byte("100"), 0o600), os.Symlink(outside, filepath.Join(f.dir, "case/link"))))
	objective := f.command(f.find(ofX(`[ $# = 2 ] && [ ! -e case/out.txt ] && [ ! -e seen ] || exit 9
		echo $(($(cat "$1") * $(cat "${2#*=}") + $(cat lib))) >case/out.txt; echo 0 | tee seen lib case/link`,
		Spec{Templates: []string{"case/in.txt"}, Files: []string{"case", outside}, OutputFile: "case/out.txt", Arguments: "./case/in.txt --by=./factor"})))
	var wg sync.WaitGroup
	for x := range 6 {
		wg.Go(func() { f.wantValue(objective, float64(10*x+100), float64(x)) })
	}
	wg.Wait()
	if f.read("case/in.txt") != "{{x}}" || f.read("case/link") != "100" || f.shelf.place() != "" {
		t.Error("an original has changed, or a folder was kept")
	}
}

func TestATemplateKeepsItsEncodingAndMayBeTheProgram(t *testing.T) {
	f := newFixture(t)
	f.write("wide", "\xff\xfe{\x00{\x00x\x00}\x00}\x00\r\x00\n\x00")
	f.write("run", "#!/bin/sh\n[ $(wc -c <wide) = 8 ] && [ {{x}} = 4 ] && cp wide out")
	spec := ofX("", Spec{Templates: []string{"wide", "run"}, OutputFile: "out"})
	spec.Args = []string{"./run"}
	f.wantValue(f.command(f.find(spec)), 4, 4)
}

func TestAnOutputFileIsNeverAnotherPoints(t *testing.T) {
	f := newFixture(t)
	f.write("out", "7")
	objective := f.command(f.find(ofX(`[ $1 = 0 ] || { echo $1 >>out; sleep 0.01; }`, Spec{Arguments: "{{x}}", OutputFile: "out"})))
	if f.wantError(objective, false, "wrote no out", 0); f.read("out") != "7" {
		t.Error("the earlier file is lost")
	}
	var wg sync.WaitGroup
	for x := 1.0; x < 5; x++ {
		wg.Go(func() { f.wantValue(objective, x, x) })
	}
	wg.Wait()
}

func TestAnOutputFileCannotLeadOutside(t *testing.T) {
	f := newFixture(t)
	f.write("secret", "7")
	f.wantError(f.command(f.find(ofX(`ln -s "$1" out`, Spec{Files: []string{"secret"}, Arguments: "./secret {{x}}", OutputFile: "out"}))),
		false, "its out cannot be read", 0)
}

func TestAFailureNamesAFileThatWasLeftBehind(t *testing.T) {
	f := newFixture(t)
	f.write("q.lib", "7")
	f.write("plain", "{{x}}")
	f.write("including", "r1 1.5e3 {{x}}\n.include \"q.lib\"\n")
	const hint = "q.lib is not in the scratch folder: if the program reads it, list it under files"
	f.wantError(f.command(f.find(ofX(`exit 1`, Spec{Templates: []string{"including"}}))), false, hint, 0)
	f.wantError(f.command(f.find(ofX(`cat q.lib`, Spec{Templates: []string{"plain"}}))), false, hint, 0)
	f.wantValue(f.command(f.find(ofX(`cat q.lib`, Spec{Templates: []string{"including"}, Files: []string{"q.lib"}}))), 7, 0)
}

func TestWhichScratchFoldersStay(t *testing.T) {
	for keep, want := range map[Keep]int{KeepNone: 0, "": keptFailures, KeepAll: 6} {
		f := newFixture(t)
		f.write("in", "{{x}}")
		f.write("mesh", "")
		objective := f.command(f.find(ofX(`echo hello; grep 1 in`, Spec{Templates: []string{"in"}, Arguments: "mesh", Keep: keep})))
		for range 4 {
			f.wantError(objective, false, "mesh is not in the scratch folder: write ./mesh", 0)
		}
		_, err := objective(t.Context(), []float64{0})
		f.wantValue(objective, 1, 1)
		f.must(f.Close())
		_, last, _ := strings.Cut(err.Error(), "its scratch folder is ")
		printed, _ := os.ReadFile(filepath.Join(last, "parley-output.txt"))
		if kept, _ := os.ReadDir(f.shelf.place()); len(kept) != want || bytes.Contains(printed, []byte("hello")) != (want > 0) {
			t.Errorf("keep %q: %d folders, and the last has %q", keep, len(kept), printed)
		}
	}
}

func TestFindRefusesWhatCannotWork(t *testing.T) {
	f := newFixture(t)
	f.write("a/in", "{{x}}")
	f.write("plain", "x")
	for want, spec := range map[string]Spec{
		"no placeholder uses x":             {Templates: []string{"plain"}},
		"cannot find mesh":                  {Inputs: []string{"mesh"}},
		"template a: it is not a file":      {Templates: []string{"a"}},
		"holds the problem file itself":     {Files: []string{".."}},
		"would both be plain":               {Files: []string{"plain", filepath.Join(f.dir, "plain")}},
		"both an input and the output_file": {Templates: []string{"a/in"}, OutputFile: "a/in"},
	} {
		spec.Dir = f.dir
		if _, err := Find(ofX("", spec)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := Find(Spec{Args: []string{"sh", `a\in`}, Dir: f.dir}); err == nil || !strings.Contains(err.Error(), "write a/in") {
		t.Errorf("a Windows path gave %v", err)
	}
}

func TestAProcessAnswersOnceItHasNamedEveryOutput(t *testing.T) {
	f := newFixture(t)
	outputs := []Output{{Name: "a"}, {Name: "b", Pattern: pattern(`^b is (\S+)`)}}
	for format, line := range map[Format]string{Line: "$x", Names: "a = $x", JSON: `{\"a\": $x}`} {
		function := f.Process(f.find(ofX(`while read x; do echo b is 7; echo "`+line+`"; done`, Spec{Read: format, Outputs: outputs})))
		for x := range 3 {
			got := make([]float64, 2)
			if err := function(t.Context(), []float64{float64(x)}, got); err != nil || got[0] != float64(x) || got[1] != 7 {
				t.Errorf("%s at %d: %v, %v", format, x, got, err)
			}
		}
	}
	f.wantError(f.process(f.find(ofX(`read x; printf 'value = 1\nvalue = 2\n'`, Spec{Read: Names}))), true, `such as "value = 2"`, 0)
}

func TestASignalFromOutsideIsNoFailure(t *testing.T) {
	f := newFixture(t)
	for _, end := range []string{"kill -TERM $$", "exit 129"} {
		for _, objective := range []problem.Objective{f.command(f.script(end)), f.process(f.script("read x; " + end))} {
			_, err := objective(t.Context(), []float64{0})
			if _, passing := errors.AsType[*status.PassingError](err); !passing {
				t.Errorf("%s gave %v", end, err)
			}
		}
	}
}

func TestAFailureWaitsForAShutdownButSeldom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var failure error
		function := new(history).guard(func(context.Context, []float64, []float64) error { return failure })
		_, failure = function(t.Context(), nil, nil), errors.New("exit code 1")
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(shutdownLag*3/4, cancel)
		if _ = function(ctx, nil, nil); ctx.Err() == nil {
			t.Error("the failure came before the shutdown")
		}
		began := time.Now()
		if _ = function(t.Context(), nil, nil); time.Since(began) > 0 {
			t.Error("the next failure was held too")
		}
	})
}

func TestAShortageIsWaitedOutWhateverTheTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for refusals, want := range map[int]error{startTries: nil, startTries + 1: status.ErrHost} {
			block := problem.Block{Timeout: time.Second, Objective: func(ctx context.Context, _ []float64) (float64, error) {
				if refusals--; refusals >= 0 {
					return 0, hostFault(fmt.Errorf("cannot start: %w", &os.PathError{Op: "fork/exec", Err: syscall.EAGAIN}))
				}
				return 1, ctx.Err()
			}}
			if _, _, err := blackbox.Call(t.Context(), &block, nil); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	})
}

func TestAStartThatTheSystemRefusesIsTriedAgain(t *testing.T) {
	f := newFixture(t)
	f.write("sim", "#!/bin/sh\necho 7")
	writer, err := os.OpenFile(filepath.Join(f.dir, "sim"), os.O_WRONLY, 0) // Linux runs no file that is being written.
	f.must(err)
	objective := f.command(f.find(Spec{Args: []string{"./sim"}}))
	block := problem.Block{Objective: func(ctx context.Context, x []float64) (float64, error) {
		defer writer.Close()
		return objective(ctx, x)
	}}
	if value, _, err := blackbox.Call(t.Context(), &block, nil); value != 7 {
		t.Errorf("got %v, %v", value, err)
	}
}

func TestAProgramHasNoTerminal(t *testing.T) {
	f := newFixture(t)
	f.wantError(f.command(f.script("read x </dev/tty")), false, "a program has no terminal", 0)
}

func TestASlowEvaluationIsReported(t *testing.T) {
	f, log := newFixture(t), new(tail)
	c, err := f.start(f.script(""), f.script("echo meshing").command(f.dir))
	f.must(err)
	<-c.done
	f.Logger = slog.New(slog.NewTextHandler(log, nil))
	synctest.Test(t, func(t *testing.T) {
		c.program.history.worked(2 * time.Second)
		defer f.watch(c)()
		if time.Sleep(9 * time.Second); log.last(tailBytes) != "" {
			t.Error("the warning came early")
		}
		time.Sleep(2 * time.Second)
	})
	words, rest, _ := strings.Cut(log.last(tailBytes), "its output so far is in ")
	path, _, _ := strings.Cut(rest, ";")
	if saved, _ := os.ReadFile(path); !strings.Contains(words, `sim\" has taken 10.0s`) || !bytes.Contains(saved, []byte("meshing")) {
		t.Errorf("the log has %s, and the file %q", log.last(tailBytes), saved)
	}
}
