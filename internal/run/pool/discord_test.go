package pool

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

func program(digest string) state.Likeness {
	return state.Likeness{Inputs: []state.Input{{Name: "sim.sh", Digest: digest}}}
}

func running(digest string) func(*machine) {
	return func(m *machine) { m.Trades[0].Likeness = program(digest) }
}

func TestAWorkerIsHeldAgainstThoseOfAnEarlierCommand(t *testing.T) {
	inRig(t, func(t *testing.T, r *rig) {
		first, stale := r.agent(wide, 0), r.machine("stale", time.Minute, running("old"))
		first.requireBatch(1, time.Minute)
		first.Finish("interrupted")
		first.close()
		requireError(t, stale.wait(), "interrupted")
		second := r.agent(wide, 0)
		r.machine("fresh", time.Minute, running("new"))
		r.requireLogged("worker=fresh other=stale in=sim.sh", 2)
		r.requireCensus(Census{Idle: 1})
		second.requireBatch(1, time.Minute)
		r.requireCensus(Census{Idle: 1, Discord: Mixed})
	})
}

func TestAWorkerIsHeldAgainstTheAgentsCopy(t *testing.T) {
	inRig(t, func(_ *testing.T, r *rig) {
		r.likeness = program("new")
		a := r.agent(wide, 0)
		r.machine("stale", time.Minute, running("old"))
		r.requireLogged(`other="the agent's copy" in=sim.sh`, 2)
		a.requireBatch(1, time.Minute)
		r.requireCensus(Census{Idle: 1, Discord: UnlikeAgent})
	})
}

func TestAWorkerThatGaveNoValueLeavesNoTrace(t *testing.T) {
	inRig(t, func(_ *testing.T, r *rig) {
		a := r.agent(wide, 0)
		r.machine("stale", time.Minute, running("old")).stop()
		r.machine("fresh", time.Minute, running("new"))
		a.requireBatch(1, time.Minute)
		r.requireLogged("differ", 0)
		r.requireCensus(Census{Idle: 1})
	})
}

func TestAFileThatTheProgramWritesIsNoDifferenceButAnEditedOneIs(t *testing.T) {
	for writes, want := range map[int64]Discord{1: Mixed, 100: Alike} {
		inRig(t, func(t *testing.T, r *rig) {
			a := r.agent(wide, 0)
			for _, name := range []string{"a", "b"} {
				path, text := filepath.Join(t.TempDir(), "file"), name
				write := func() {
					if text += "."; os.WriteFile(path, []byte(text), 0o600) != nil {
						t.Error("cannot write", path)
					}
				}
				write()
				described := make([]state.Block, 1)
				p := &problem.Problem{Blocks: []problem.Block{{Inputs: []problem.Input{{Path: path, Name: "file", MayBeOutput: true}}}}}
				if err := state.Fingerprint(described, p, []int{0}); err != nil {
					t.Fatal(err)
				}
				r.machine(name, time.Minute, func(m *machine) {
					m.Trades[0].Likeness = described[0].Likeness()
					m.during = func(float64) {
						if m.calls.Load() <= writes {
							write()
						}
					}
				})
			}
			a.requireBatch(6, 3*time.Minute)
			r.requireCensus(Census{Idle: 2, Discord: want})
		})
	}
}
