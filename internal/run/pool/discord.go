package pool

import (
	"fmt"
	"slices"

	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/state"
)

// Discord says how far the programs that gave a block's values differ.
type Discord int

// The discords, from the least.
const (
	// Alike means that no difference is known.
	Alike Discord = iota
	// UnlikeAgent means that the workers agree, but not with the copy on the agent's machine.
	UnlikeAgent
	// Mixed means that the values came from programs that differ.
	Mixed
)

const differenceWarning = "the programs or inputs differ: their values are taken to agree"

// contrast is the payload of differs: whose likeness is not the worker's, and in what.
type contrast struct{ other, in string }

// warnOfDifference holds a newcomer against the workers that gave the stored values, one that is
// there, and the agent's copy. It tells both ends, and refuses nobody: one program is often built
// anew for each kind of machine. It reports whether it has sent the seat a request.
func (d *dealer) warnOfDifference(s *seat) bool {
	provenance := d.Folder.Provenance(d.Block.Name)
	for _, other := range slices.Concat(provenance.Programs, []state.Likeness{d.seats[0].likeness, d.Likeness}) {
		if in := provenance.Difference(s.likeness, other); in != "" {
			c := contrast{link.Printable(other.Owner), link.Printable(in)}
			d.Logger.Warn(differenceWarning, "worker", s.label(), "other", c.other, "in", c.in)
			s.occupied = true
			d.link.Ask(s.peer, differs, encode(&c))
			return true
		}
	}
	return false
}

// trace stores that a worker has given a value, during which some of its inputs changed. One
// counts as written by the block once it has changed often, which a user's edit does not.
func (d *dealer) trace(w *worker, changed []int) error {
	var more state.Provenance
	if w.values++; w.values == 1 {
		more.Programs, w.writes = []state.Likeness{w.likeness}, map[int]int{}
	}
	known := d.Folder.Provenance(d.Block.Name).Written
	for _, k := range changed {
		name := w.likeness.Inputs[k].Name
		if w.writes[k]++; w.writes[k] >= fewestWrites && 2*w.writes[k] > w.values && !slices.Contains(known, name) {
			more.Written = append(more.Written, name)
		}
	}
	if more.Programs == nil && more.Written == nil {
		return nil
	}
	if err := d.Folder.AddProvenance(d.Block.Name, more); err != nil {
		return fmt.Errorf("storing which worker gave a value: %w", err)
	}
	d.judgeDiscord()
	return nil
}

// judgeDiscord tells of it at once, so that the news is ahead of the value that may end the run.
func (d *dealer) judgeDiscord() {
	switch provenance := d.Folder.Provenance(d.Block.Name); {
	case provenance.Mixed():
		d.discord = Mixed
	case provenance.Unlike(d.Likeness):
		d.discord = UnlikeAgent
	default:
		d.discord = Alike
	}
	d.count()
}
