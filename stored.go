package parley

import (
	"log/slog"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/local/blackbox"
	"github.com/parley-opt/parley/internal/run/state"
	"github.com/parley-opt/parley/problem"
)

// storage says where some blocks' evaluations are kept, and which others they get.
type storage struct {
	dir                     string
	reuse                   []string
	retryFailed, trustEdits bool
	logger                  *slog.Logger
}

// open keeps the state in memory if there is no folder. All that is to be reused is read
// first, so that a fault there leaves the folder as it was.
func (s storage) open(want state.Manifest, p *problem.Problem, l *layout.Layout, blocks []int) (folder *state.Folder, err error) {
	if s.dir == "" && len(s.reuse) == 0 {
		return state.InMemory(), nil
	}
	want.Blocks, want.TrustEdits = state.Describe(p, l, blocks), s.trustEdits
	if err := state.Fingerprint(want.Blocks, p, blocks); err != nil {
		return nil, invalid(err)
	}
	revision := s.revision(p, blocks)
	if revision.Reuse, err = state.ReadReusable(s.reuse, &want, s.logger); err != nil {
		return nil, invalid(err)
	}
	if s.dir == "" {
		folder = state.InMemory()
	} else if folder, err = state.Open(s.dir, want, s.logger); err != nil {
		return nil, classify(err)
	}
	if len(blocks) > 0 {
		if err = folder.AdoptProvenance(&want); err == nil {
			err = folder.Revise(revision, s.logger)
		}
		if err != nil {
			folder.Close()
			return nil, err
		}
	}
	return folder, nil
}

func (s storage) revision(p *problem.Problem, blocks []int) state.Revision {
	named, fallible := make(map[string]*problem.Block, len(blocks)), map[string]bool{}
	for _, i := range blocks {
		b := &p.Blocks[i]
		if named[b.Name] = b; b.OutageWait > 0 {
			fallible[b.Name] = true
		}
	}
	return state.Revision{Fallible: fallible, Stale: func(block, failure string) bool {
		timeout, timedOut := blackbox.TimedOut(failure)
		b := named[block]
		return s.retryFailed || timedOut && b != nil && (b.Timeout == 0 || b.Timeout > timeout)
	}}
}

// needsJournal reports whether a run in one process may be replayed, or has earlier evaluations.
func (r *run) needsJournal() bool {
	s := &r.settings
	return s.StateDir != "" || len(s.Reuse) > 0 || s.Simulate.Crash > 0 ||
		slices.ContainsFunc(r.problem.Blocks, func(b problem.Block) bool { return b.OutageWait > 0 })
}
