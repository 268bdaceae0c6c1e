package parley_test

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"testing"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// built is wing under a Source. Every build gives the same values.
func built(source string) *problem.Problem {
	p := wing(2, nil)
	p.Blocks[0].Source = source
	return p
}

func requireRemark(t *testing.T, run *process, words string, want bool) {
	t.Helper()
	if must(t, run.wait()); strings.Contains(run.result.Message, words) != want {
		t.Errorf("want %q: %v, and the message is: %s", words, want, run.result.Message)
	}
}

func TestAFolderRemembersThatItsWorkersProgramsDiffered(t *testing.T) {
	t.Parallel()
	const words = `programs or inputs differed for block "cfd"`
	dir := t.TempDir()
	command := func(source string, settings parley.Settings) *process {
		conn := listen(t).Conn()
		run, worker := startSolve(t, conn, unstaffed(2), 0, settings), startWorker(t, conn, built(source))
		must(t, run.wait())
		must(t, worker.wait())
		return run
	}
	requireRemark(t, command("old", parley.Settings{StateDir: dir, OnRound: func(r parley.Round) bool { return r.Number < 3 }}), words, false)
	resumed := command("new", parley.Settings{StateDir: dir})
	requireRemark(t, resumed, words, true)
	requireBitsWithoutPool(t, wing(2, nil), resumed)
	requireRemark(t, command("new", parley.Settings{StateDir: dir}), words, true)
	requireRemark(t, command("new", parley.Settings{Reuse: []string{dir}}), words, true)
	requireRemark(t, command("new", parley.Settings{StateDir: dir, TrustEdits: true}), words, false)
}

func TestAHubApartSaysThatTheWorkersProgramIsNotTheAgents(t *testing.T) {
	t.Parallel()
	conn := listen(t).Conn()
	var log bytes.Buffer
	worker := start(t, func(ctx context.Context) (*parley.Result, error) {
		return nil, parley.RunWorker(ctx, conn, built("old"), parley.Worker{Run: "run", Name: "node", ID: "7", Logger: slog.New(slog.NewTextHandler(&log, nil))})
	})
	site := startSite(t, conn, built("new"), parley.Site{Run: "run"})
	hub := start(t, func(ctx context.Context) (*parley.Result, error) {
		return parley.RunHub(ctx, conn, unstaffed(2), parley.Hub{Run: "run"}, parley.Settings{})
	})
	requireBitsWithoutPool(t, wing(2, nil), hub, site, worker)
	requireRemark(t, hub, "differed from the copy on the agent's machine", true)
	if first, _, _ := strings.Cut(log.String(), "\n"); !strings.Contains(first, "worker=node[7]") {
		t.Errorf("the worker begins with %s", first)
	}
}
