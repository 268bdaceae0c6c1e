package parley_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/parley-opt/parley"
)

var update = flag.Bool("update", false, "write the sample state folder anew")

func TestAnInterruptedRunRepeatsOnlyTheEvaluationUnderWay(t *testing.T) {
	settings := parley.Settings{StateDir: t.TempDir(), Workers: 1}
	c := newChain(4)
	for interruptions := int64(0); ; interruptions++ {
		ctx, cancel := context.WithCancel(t.Context())
		c.before = func(ctx context.Context, _ int, call int64) error {
			if call%17 == 0 {
				cancel()
			}
			return ctx.Err()
		}
		result, err := parley.Solve(ctx, c.Problem, settings)
		cancel()
		if errors.Is(err, context.Canceled) {
			continue
		}
		must(t, err)
		requireSameBits(t, result, parley.Settings{})
		c.calls.Add(-interruptions)
		if c.requireEachCallCounted(t, result); interruptions < 2 {
			t.Errorf("the run was interrupted only %d times", interruptions)
		}
		return
	}
}

func TestAFinishedRunGivesItsResultAgainForNothing(t *testing.T) {
	c, settings := newChain(3), parley.Settings{StateDir: t.TempDir()}
	solve(t, c.Problem, settings)
	again := solve(t, c.Problem, settings)
	requireSameBits(t, again, parley.Settings{})
	c.requireEachCallCounted(t, again)
}

func TestARunCarriesOnUnderAHigherLimit(t *testing.T) {
	target := solve(t, newChain(3).Problem, parley.Settings{}).Objective + 0.01
	for status, first := range map[parley.Status]parley.Settings{
		parley.MaxEvals:      {MaxEvals: 10},
		parley.MaxRounds:     {MaxRounds: 4},
		parley.TargetReached: {Target: &target},
	} {
		c := newChain(3)
		first.StateDir = t.TempDir()
		stopped := solve(t, c.Problem, first)
		result := solve(t, c.Problem, parley.Settings{StateDir: first.StateDir})
		if stopped.Status != status || result.Status != parley.Converged {
			t.Errorf("the runs ended %s and %s, want %s and converged", stopped.Status, result.Status, status)
		}
		c.requireEachCallCounted(t, result)
	}
}

func TestARunCarriesOnPastItsTimeLimitAsIfNeverStopped(t *testing.T) {
	c, dir := newChain(3), t.TempDir()
	c.before = func(_ context.Context, _ int, call int64) error {
		if call == 8 {
			time.Sleep(300 * time.Millisecond)
		}
		return nil
	}
	if stopped := solve(t, c.Problem, parley.Settings{StateDir: dir, TimeLimit: 100 * time.Millisecond}); stopped.Status != parley.TimeLimit {
		t.Fatalf("the run ended %s", stopped.Status)
	}
	result := solve(t, c.Problem, parley.Settings{StateDir: dir})
	requireSameBits(t, result, parley.Settings{})
	if extra := int(c.calls.Load()) - result.Evaluations.Total; extra > len(c.Blocks) {
		t.Errorf("%d calls were spent beyond those of an unbroken run", extra)
	}
}

func TestTheJournalAloneSavesEveryEvaluation(t *testing.T) {
	for _, pattern := range []string{"hub.checkpoint", "agents.*.checkpoint"} {
		c, settings := newChain(3), parley.Settings{StateDir: t.TempDir()}
		solve(t, c.Problem, parley.Settings{StateDir: settings.StateDir, OnRound: func(r parley.Round) bool { return r.Number < 10 }})
		paths, _ := filepath.Glob(filepath.Join(settings.StateDir, pattern))
		for _, path := range paths {
			must(t, os.Truncate(path, 40))
		}
		var log logbook
		settings.Logger = log.logger()
		result := solve(t, c.Problem, settings)
		requireSameBits(t, result, parley.Settings{})
		c.requireEachCallCounted(t, result)
		log.await(t, "replaying the run from its start")
	}
}

func TestATighterToleranceReusesTheJournal(t *testing.T) {
	c, dir := newChain(3), t.TempDir()
	solve(t, c.Problem, parley.Settings{StateDir: dir, Tol: 1e-2})
	c.calls.Store(0)
	result := solve(t, c.Problem, parley.Settings{StateDir: dir})
	requireSameBits(t, result, parley.Settings{})
	if calls := int(c.calls.Load()); calls >= result.Evaluations.Total {
		t.Errorf("all %d evaluations were made anew", calls)
	}
}

// snapshot returns the names and contents of a folder's files.
func snapshot(t *testing.T, dir string) string {
	entries, err := os.ReadDir(dir)
	must(t, err)
	var all strings.Builder
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		fmt.Fprintln(&all, entry.Name(), string(data))
	}
	return all.String()
}

func TestAnotherRunsFolderIsRefusedUntouched(t *testing.T) {
	dir := t.TempDir()
	solve(t, newChain(3).Problem, parley.Settings{StateDir: dir, MaxRounds: 3})
	before := snapshot(t, dir)
	for words, change := range map[string]func(*chain, *parley.Settings){
		"other variables, starts, bounds":        func(c *chain, _ *parley.Settings) { c.Constraints[0].RHS++ },
		`"b2" has another objective`:             func(c *chain, _ *parley.Settings) { c.Blocks[2].Source = "edited" },
		"seed 7":                                 func(_ *chain, s *parley.Settings) { s.Seed = 7 },
		"method paper, seed 0, starts 1, beta 7": func(_ *chain, s *parley.Settings) { s.Method, s.Paper.Beta = parley.Paper, 7 },
	} {
		c, settings := newChain(3), parley.Settings{StateDir: dir}
		change(c, &settings)
		_, err := parley.Solve(t.Context(), c.Problem, settings)
		if requireError(t, err, words); !errors.Is(err, parley.ErrInvalid) || snapshot(t, dir) != before {
			t.Errorf("%v is not ErrInvalid, or the folder has changed", err)
		}
	}
}

// If this fails because hub or agents store something new, run: go test . -run SampleState -update
// If the edition in internal/run/state has been released, first raise it, as docs/state.md says.
func TestTheSampleStateCarriesOn(t *testing.T) {
	const sample, stoppedAt = "testdata/state", 5
	if *update {
		must(t, os.RemoveAll(sample))
		solve(t, newChain(2).Problem, parley.Settings{StateDir: sample, MaxRounds: stoppedAt})
	}
	dir, first := t.TempDir(), 0
	must(t, os.CopyFS(dir, os.DirFS(sample)))
	var log logbook
	result := solve(t, newChain(2).Problem, parley.Settings{StateDir: dir, Logger: log.logger(), OnRound: func(r parley.Round) bool {
		if first == 0 {
			first = r.Number
		}
		return true
	}})
	if first != stoppedAt+1 || result.Status != parley.Converged {
		t.Errorf("the run went on from round %d and ended %s; its log:\n%s", first, result.Status, &log)
	}
}
