package state

import (
	"maps"
	"slices"
)

// Provenance says where the values of a block with a pool came from.
type Provenance struct {
	// Programs has each distinct likeness among the workers that gave one.
	Programs []Likeness `json:"programs,omitempty"`
	// Written names the inputs that the block was seen to write, which do not count.
	Written []string `json:"written,omitempty"`
}

// Difference names something in which two likenesses differ, or returns "".
func (p *Provenance) Difference(a, b Likeness) string {
	if a.equal(b) {
		return ""
	}
	a = a.without(p.Written)
	return a.difference(b.without(p.Written))
}

// Unlike reports whether any of the values came from a program that differs from this one.
func (p *Provenance) Unlike(l Likeness) bool {
	return slices.ContainsFunc(p.Programs, func(other Likeness) bool { return p.Difference(l, other) != "" })
}

// Mixed reports whether the values came from programs that differ.
func (p *Provenance) Mixed() bool { return slices.ContainsFunc(p.Programs, p.Unlike) }

// with returns the two together, and whether that is more than p.
func (p *Provenance) with(more Provenance) (both Provenance, grown bool) {
	both.Written = slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.Written, more.Written))))
	for _, l := range slices.Concat(p.Programs, more.Programs) {
		if l = l.without(both.Written); !slices.ContainsFunc(both.Programs, l.equal) {
			both.Programs = append(both.Programs, l)
		}
	}
	return both, len(both.Written) > len(p.Written) || len(both.Programs) > len(p.Programs)
}

// Provenance returns a block's, which the caller must not change.
func (f *Folder) Provenance(block string) Provenance {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return f.manifest.Provenance[block]
}

// AddProvenance must come before the values that it describes are journalled.
func (f *Folder) AddProvenance(block string, more Provenance) error {
	return f.reviseProvenance(block, func(p Provenance) (Provenance, bool) { return p.with(more) })
}

// AdoptProvenance adds that of reused evaluations. If edits are trusted, it forgets instead
// which programs gave the stored ones.
func (f *Folder) AdoptProvenance(want *Manifest) error {
	for k := range want.Blocks {
		block := want.Blocks[k].Name
		err := f.reviseProvenance(block, func(p Provenance) (Provenance, bool) {
			if want.TrustEdits {
				return Provenance{Written: p.Written}, len(p.Programs) > 0
			}
			return p.with(want.Provenance[block])
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// reviseProvenance is called for a block by one goroutine at a time.
func (f *Folder) reviseProvenance(block string, revise func(Provenance) (revised Provenance, changed bool)) error {
	revised, changed := revise(f.Provenance(block))
	if !changed {
		return nil
	}
	if err := f.upgrade(); err != nil {
		return err
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	m := f.manifest
	m.setProvenance(block, revised)
	if f.dir != "" {
		return f.writeManifest(m)
	}
	f.manifest = m
	return nil
}

// setProvenance leaves other copies of the manifest as they are.
func (m *Manifest) setProvenance(block string, p Provenance) {
	all := map[string]Provenance{}
	maps.Copy(all, m.Provenance)
	all[block], m.Provenance = p, all
}
