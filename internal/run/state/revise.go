package state

import (
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
)

func (r *record) failed() bool { return math.IsNaN(r.Value) }

// Retract forgets a block's evaluations from a number on. The checkpoints may rest on
// them and go too, so the run is replayed up to there.
func (f *Folder) Retract(block string, from int) error {
	return f.forget(f.journal.since(block, from), false)
}

// forget passes over some records for good. If the run is to take a new path, all others
// become earlier evaluations.
func (f *Folder) forget(offsets []int64, newPath bool) error {
	if err := f.upgrade(); err != nil {
		return err
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	clear(f.memory)
	m := f.manifest
	m.Forgotten = slices.Concat(m.Forgotten, offsets)
	slices.Sort(m.Forgotten)
	if newPath {
		m.Earlier = Earlier{Journal: f.journal.end}
	}
	if f.dir == "" {
		f.manifest = m
	} else if err := f.replaceCheckpoints(m); err != nil {
		return err
	}
	if newPath {
		return f.journal.reindex(m.Earlier.Journal, m.Forgotten)
	}
	f.journal.drop(m.Forgotten)
	return nil
}

// replaceCheckpoints removes them before it writes m: a crash in between only costs a replay.
func (f *Folder) replaceCheckpoints(m Manifest) error {
	names, err := fs.Glob(os.DirFS(f.dir), "*"+checkpointSuffix)
	for _, name := range names {
		err = errors.Join(err, os.Remove(filepath.Join(f.dir, name)))
	}
	if err != nil {
		return err
	}
	syncDirectory(f.dir)
	return f.writeManifest(m)
}

// Revision says what a command changes about the evaluations that a run has.
type Revision struct {
	// Reuse has other runs' evaluations, by block.
	Reuse Reusable
	// Stale reports whether a block's failure should be tried again.
	Stale func(block, failure string) bool
	// Fallible has the blocks that may have been out of order from the start.
	Fallible map[string]bool
}

// Revise takes in what is new, and forgets the failures that no longer count. If there is
// any of either, the run begins a new path with all its evaluations as earlier ones.
func (f *Folder) Revise(r Revision, logger *slog.Logger) error {
	var stale []int64
	failures, worked := map[string][]int64{}, map[string]bool{}
	err := f.journal.each(f.manifest.Forgotten, func(e *record, offset int64) {
		switch {
		case !e.failed():
			worked[e.block] = true
		case r.Stale(e.block, e.Failure):
			stale = append(stale, offset)
		case r.Fallible[e.block] && f.manifest.Edition == edition:
			failures[e.block] = append(failures[e.block], offset)
		}
	})
	if err != nil {
		return err
	}
	reused, changed := f.reused.merge(r, f.journal.end > 0)
	newPath := changed || len(stale) > 0
	for block, offsets := range failures {
		// With no point that worked, nothing tells these from an outage.
		if !worked[block] && len(reused[block]) == 0 {
			stale = append(stale, offsets...)
		}
	}
	if len(stale) > 0 {
		logger.Info("forgetting stored failures, so that their points can be tried again", "failures", len(stale))
	}
	if newPath || len(stale) > 0 {
		if err := f.forget(stale, newPath); err != nil {
			return err
		}
	}
	if f.reused = reused; !changed || f.dir == "" {
		return nil
	}
	var parts [][]byte
	for _, block := range slices.Sorted(maps.Keys(reused)) {
		for k := range reused[block] {
			parts = append(parts, reused[block][k].encode())
		}
	}
	return f.replace(reusedName, slices.Concat(parts...))
}

// merge adds the revision's new points and drops its stale failures. A run that has begun
// is not set back for failures alone.
func (held Reusable) merge(r Revision, begun bool) (merged Reusable, changed bool) {
	merged = Reusable{}
	add := func(block string, records []record, known map[string]bool, fresh bool) {
		for _, e := range records {
			key := pointKey(e.x)
			worked, seen := known[key]
			switch {
			case e.failed() && r.Stale(block, e.Failure):
				changed = changed || !fresh
			case worked || e.failed() && (seen || fresh && begun):
			default:
				e.block, known[key], changed = block, !e.failed(), changed || fresh
				merged[block] = append(merged[block], e)
			}
		}
	}
	blocks := maps.Clone(r.Reuse)
	if blocks == nil {
		blocks = Reusable{}
	}
	maps.Copy(blocks, held)
	for block := range blocks {
		known := map[string]bool{}
		add(block, held[block], known, false)
		add(block, r.Reuse[block], known, true)
	}
	return merged, changed
}
