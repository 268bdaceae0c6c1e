package state

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
)

// Reusable holds evaluations that other runs paid for, by block.
type Reusable map[string][]record

// ReadReusable reads state folders and CSV files, for those of want's blocks that are the
// same function there. It gives want their provenance, changes no file and takes no lock.
func ReadReusable(paths []string, want *Manifest, logger *slog.Logger) (Reusable, error) {
	all := Reusable{}
	for _, path := range paths {
		read := readTable
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			read = readFolder
		}
		found, err := read(path, want, logger)
		if err != nil {
			return nil, fmt.Errorf("cannot reuse %s: %w", path, err)
		}
		count := 0
		for block, records := range found {
			all[block], count = append(all[block], records...), count+len(records)
		}
		logger.Info("reusing earlier evaluations", "from", path, "evaluations", count, "blocks", len(found))
	}
	return all, nil
}

func readFolder(dir string, want *Manifest, logger *slog.Logger) (Reusable, error) {
	m, err := readEvaluator(dir)
	if err != nil {
		return nil, err
	}
	stored, err := readEvaluations(dir, m)
	if err != nil {
		return nil, err
	}
	named, same := map[string]*Block{}, map[string]*Block{}
	for k := range m.Blocks {
		named[m.Blocks[k].Name], same[m.Blocks[k].function()] = &m.Blocks[k], &m.Blocks[k]
	}
	sameBlocks := slices.EqualFunc(m.Blocks, want.Blocks, func(a, b Block) bool { return a.function() == b.function() })
	found, warned := Reusable{}, 0
	for k := range want.Blocks {
		block := &want.Blocks[k]
		twin := named[block.Name]
		if twin == nil || twin.function() != block.function() {
			twin = same[block.function()]
		}
		var why string
		switch {
		case twin == nil && named[block.Name] == nil:
			why = "it has no such block"
		case twin == nil:
			why = "its block has " + named[block.Name].difference(block)
		case block.pooled && !sameBlocks:
			why = "the block's values depend on the other blocks, which are not the same"
		case !want.TrustEdits && twin.edited(block) != "":
			why = twin.edited(block) + " has changed: give --trust-edits if the values still hold"
		default:
			found[block.Name] = stored[twin.Name]
			if p, pooled := m.Provenance[twin.Name]; pooled {
				p, _ = p.with(want.Provenance[block.Name])
				want.setProvenance(block.Name, p)
			}
			continue
		}
		if warned++; warned <= mostWarnings {
			logger.Warn(fmt.Sprintf("not reusing %s for block %q: %s", dir, block.Name, why))
		}
	}
	return found, nil
}

// function is the same for blocks that give the same values. With no Source, only a
// block's name says what it is.
func (b *Block) function() string {
	identity := b.Source
	if identity == "" {
		identity = "named " + b.Name
	}
	return fmt.Sprintf("%q %q %v", identity, b.Variables, b.Outputs)
}

// readEvaluator reads the manifest of a folder that holds evaluations.
func readEvaluator(dir string) (*Manifest, error) {
	m, err := readManifest(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("it is not a state folder")
	case err != nil:
		return nil, err
	case m.Role == Hub:
		return nil, errors.New("it is a hub's, and evaluations are in the agents' folders")
	}
	return m, nil
}

// readEvaluations returns what a folder has reused, and then what it has paid for.
func readEvaluations(dir string, m *Manifest) (Reusable, error) {
	all := Reusable{}
	err := all.read(filepath.Join(dir, reusedName), nil)
	return all, errors.Join(err, all.read(filepath.Join(dir, journalName), m.Forgotten))
}

// read adds the records of a file, if it exists.
func (all Reusable) read(path string, forgotten []int64) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	_, _, err = scan(file, size, remembered(forgotten, func(r *record, _ int64) error {
		kept := *r
		kept.x = slices.Clone(r.x)
		all[r.block] = append(all[r.block], kept)
		return nil
	}))
	return err
}

// remembered has a visit pass over the records at some offsets, which are sorted.
func remembered(forgotten []int64, visit func(*record, int64) error) func(*record, int64) error {
	return func(r *record, offset int64) error {
		if _, gone := slices.BinarySearch(forgotten, offset); gone {
			return nil
		}
		return visit(r, offset)
	}
}
