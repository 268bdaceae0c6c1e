package state

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/parley-opt/parley/problem"
)

// witness finds out which of a block's inputs the block itself writes.
type witness struct {
	folder *Folder
	block  int
	paths  []string
	// lead has, for each input, the evaluations that changed it less those that did not.
	lead []int
}

// Witness returns the block with a watch on the inputs that it may write. One counts as
// written while it has changed during most evaluations, which a user's edit does not.
func (f *Folder) Witness(b *problem.Block) *problem.Block {
	if f.dir == "" || !slices.ContainsFunc(b.Inputs, func(input problem.Input) bool { return input.MayBeOutput }) {
		return b
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	w := &witness{folder: f, block: slices.IndexFunc(f.manifest.Blocks, func(stored Block) bool { return stored.Name == b.Name })}
	for _, input := range f.manifest.Blocks[w.block].Inputs {
		w.paths = append(w.paths, input.path)
	}
	w.lead = make([]int, len(w.paths))
	watched := *b
	if b.Objective != nil {
		watched.Objective = func(ctx context.Context, x []float64) (value float64, err error) {
			err = w.during(ctx, func() (err error) {
				value, err = b.Objective(ctx, x)
				return err
			})
			return value, err
		}
	}
	if b.Function != nil {
		watched.Function = func(ctx context.Context, x, outputs []float64) error {
			return w.during(ctx, func() error { return b.Function(ctx, x, outputs) })
		}
	}
	return &watched
}

func (w *witness) stamps() []stamp {
	stamps := make([]stamp, len(w.paths))
	for k, path := range w.paths {
		if path != "" {
			stamps[k] = stampOf(path)
		}
	}
	return stamps
}

// during passes over an evaluation that fails or is cut short, and may not have come to its writing.
func (w *witness) during(ctx context.Context, evaluate func() error) error {
	before := w.stamps()
	if err := evaluate(); err != nil || ctx.Err() != nil {
		return err
	}
	after, f := w.stamps(), w.folder
	f.mutex.Lock()
	defer f.mutex.Unlock()
	inputs, changed := f.manifest.Blocks[w.block].Inputs, false
	for k := range inputs {
		if w.lead[k]--; before[k] != after[k] {
			w.lead[k] += 2
		}
		changed = changed || inputs[k].Written != (w.lead[k] > 0)
		inputs[k].Written = w.lead[k] > 0
	}
	if changed && f.manifest.Edition == edition {
		if err := f.writeManifest(f.manifest); err != nil {
			return fmt.Errorf("%w: %w", problem.ErrAbort, err)
		}
	}
	return nil
}

// stamp changes when a file is written.
type stamp struct{ size, modified int64 }

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.Size(), info.ModTime().UnixNano()}
}
