package parley_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/status"
)

// hold makes one call of a chain last until it is released, or cut short.
func (c *chain) hold(call int64) (working, release chan struct{}) {
	working, release = make(chan struct{}), make(chan struct{})
	c.before = func(ctx context.Context, _ int, number int64) error {
		if number == call {
			close(working)
			select {
			case <-release:
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	}
	return working, release
}

func TestARestartedHubFindsABusyAgent(t *testing.T) {
	t.Parallel()
	url, c := listen(t).URL(), newChain(2)
	working, release := c.hold(9)
	doomed := dial(t, url)
	startHub(t, doomed, 2, parley.Hub{Run: "run"}, parley.Settings{})
	site := startSite(t, dial(t, url), c.Problem, parley.Site{Run: "run"})
	<-working
	doomed.Close()
	var log logbook
	hub := startHub(t, dial(t, url), 2, parley.Hub{Run: "run"}, parley.Settings{Logger: log.logger()})
	log.await(t, "a site has joined")
	close(release)
	c.requireEachCallCounted(t, finish(t, hub, site))
}

func TestAFaultOfOneHostEndsOnlyItsSite(t *testing.T) {
	t.Parallel()
	conn, c := listen(t).Conn(), newChain(2)
	var calls atomic.Int64
	c.before = func(_ context.Context, block int, _ int64) error {
		if block == 1 && calls.Add(1) == 4 {
			c.calls.Add(-1)
			return status.OfHost(errors.New("no space left"))
		}
		return nil
	}
	south := hosting("b1")
	south.StateDir = t.TempDir()
	hub := startHub(t, conn, 2, parley.Hub{Run: "run"}, parley.Settings{})
	north := startSite(t, conn, c.Problem, hosting("b0"))
	requireError(t, startSite(t, conn, c.Problem, south).wait(), "no space left")
	c.requireEachCallCounted(t, finish(t, hub, north, startSite(t, conn, c.Problem, south)))
}

func TestASiteKeepsItsRunningEvaluationWhenTheHubGivesUpOnAnother(t *testing.T) {
	t.Parallel()
	conn, steady := listen(t).Conn(), newChain(2)
	working, release := steady.hold(3)
	var log logbook
	north := hosting("b0")
	north.StateDir, north.Logger = t.TempDir(), log.logger()
	stays, leaves := startSite(t, conn, steady.Problem, north), startSite(t, conn, newChain(2).Problem, hosting("b1"))
	hub := startHub(t, conn, 2, parley.Hub{Run: "run", Wait: 3 * time.Second}, parley.Settings{})
	<-working
	leaves.stop()
	if must(t, hub.wait()); hub.result.Status != parley.Failed {
		t.Fatalf("the run ended %s", hub.result.Status)
	}
	log.await(t, "finishing the evaluations under way")
	close(release)
	if must(t, stays.wait()); steady.calls.Load() != 3 {
		t.Errorf("the site went on to call %d", steady.calls.Load())
	}

	hub = startHub(t, conn, 2, parley.Hub{Run: "run"}, parley.Settings{})
	result := finish(t, hub, startSite(t, conn, steady.Problem, north), startSite(t, conn, newChain(2).Problem, hosting("b1")))
	if calls := int(steady.calls.Load()); calls != result.Blocks[0].Evaluations {
		t.Errorf("the site made %d calls for %d evaluations", calls, result.Blocks[0].Evaluations)
	}
}

func TestAnInterruptAtTheHubCutsEvaluationsShort(t *testing.T) {
	t.Parallel()
	conn, c := listen(t).Conn(), newChain(1)
	working, _ := c.hold(3)
	site := startSite(t, conn, c.Problem, parley.Site{Run: "run", StateDir: t.TempDir()})
	hub := startHub(t, conn, 1, parley.Hub{Run: "run"}, parley.Settings{})
	<-working
	hub.stop()
	must(t, site.wait())
}

func TestARunThatHasEndedKeepsItsResult(t *testing.T) {
	t.Parallel()
	conn, settings := listen(t).Conn(), parley.Settings{StateDir: t.TempDir()}
	first := finish(t, startHub(t, conn, 2, parley.Hub{Run: "run"}, settings), startSite(t, conn, newChain(2).Problem, parley.Site{Run: "run"}))

	forgetful := newChain(2)
	finish(t, startHub(t, conn, 2, parley.Hub{Run: "run"}, settings), startSite(t, conn, forgetful.Problem, parley.Site{Run: "run"}))
	if calls := forgetful.calls.Load(); calls > 0 {
		t.Errorf("printing the result again cost %d evaluations", calls)
	}

	alone := startHub(t, conn, 2, parley.Hub{Run: "run", Wait: time.Millisecond}, settings)
	if must(t, alone.wait()); alone.result.Status != parley.Converged || alone.result.Objective != first.Objective {
		t.Errorf("with no agents, the run is %s at %v", alone.result.Status, alone.result.Objective)
	}
}

func TestANoisySiteThatLosesItsStateCostsTheOthersNothing(t *testing.T) {
	t.Parallel()
	conn, steady := listen(t).Conn(), newChain(2)
	noisy := func() *chain {
		c := newChain(2)
		exact := c.Blocks[1].Objective
		c.Blocks[1].Noisy, c.Blocks[1].Objective = true, func(ctx context.Context, x []float64) (float64, error) {
			value, err := exact(ctx, x)
			return value + 1e-6*rand.NormFloat64(), err
		}
		return c
	}
	var log logbook
	onRound, turn := pause(t)
	hub := start(t, func(ctx context.Context) (*parley.Result, error) {
		return parley.RunHub(ctx, conn, noisy().Problem, parley.Hub{Run: "run"}, parley.Settings{OnRound: onRound, Logger: log.logger()})
	})
	stays := startSite(t, conn, steady.Problem, hosting("b0"))
	turn(startSite(t, conn, noisy().Problem, hosting("b1")).stop)
	must(t, errors.Join(startSite(t, conn, noisy().Problem, hosting("b1")).wait(), hub.wait(), stays.wait()))

	r, want := hub.result, solve(t, newChain(2).Problem, parley.Settings{}).Objective
	if !(r.Objective < want+1e-4) || !strings.Contains(log.String(), "carrying on from the latest point") {
		t.Errorf("the run ended %s at %v, want %v. Its log:\n%s", r.Status, r.Objective, want, &log)
	}
	if calls := int(steady.calls.Load()); calls != r.Blocks[0].Evaluations {
		t.Errorf("the site that stayed made %d calls for %d evaluations", calls, r.Blocks[0].Evaluations)
	}
}
