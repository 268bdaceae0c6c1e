package state

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/parley-opt/parley/problem"
)

// Input is a file on which a block's values depend.
type Input struct {
	Name   string `json:"name"`
	Digest string `json:"digest"`
	// Written says that the block itself was seen to write the file, which then does not count.
	Written bool `json:"written,omitempty"`

	// path is set for a file that the block may turn out to write.
	path string
}

// Fingerprint gives described blocks their inputs, as the files are now.
func Fingerprint(described []Block, p *problem.Problem, blocks []int) error {
	digests := map[string]string{}
	for k, i := range blocks {
		for _, input := range p.Blocks[i].Inputs {
			first := len(described[k].Inputs)
			err := eachFile(input, func(name, file string) (err error) {
				if digests[file] == "" {
					digests[file], err = digestFile(file)
				}
				found := Input{Name: name, Digest: digests[file]}
				if input.MayBeOutput {
					found.path = file
				}
				described[k].Inputs = append(described[k].Inputs, found)
				return err
			})
			if err != nil {
				return fmt.Errorf("block %q: reading its inputs: %w", p.Blocks[i].Name, err)
			}
			if info, err := os.Stat(input.Path); err == nil && info.IsDir() && !input.MayBeOutput {
				described[k].Inputs = append(described[k].Inputs, listing(input, described[k].Inputs[first:]))
			}
		}
	}
	return nil
}

func nameOf(input problem.Input) string { return filepath.ToSlash(cmp.Or(input.Name, input.Path)) }

// listing stands for a folder itself, which changes when it gains a file.
func listing(folder problem.Input, files []Input) Input {
	var names []byte
	for _, file := range files {
		names = fmt.Appendf(names, "%q", file.Name)
	}
	return Input{Name: path.Clean(nameOf(folder)) + "/", Digest: digest(names)}
}

// eachFile passes over state folders, which runs write, and follows no link to a folder.
func eachFile(input problem.Input, visit func(name, file string) error) error {
	name := nameOf(input)
	info, err := os.Stat(input.Path)
	switch {
	case err != nil:
		return err
	case info.Mode().IsRegular():
		return visit(name, input.Path)
	case !info.IsDir():
		return nil // Reading a pipe or a device would never end, or would take its data.
	}
	return fs.WalkDir(os.DirFS(input.Path), ".", func(inner string, entry fs.DirEntry, err error) error {
		file := filepath.Join(input.Path, inner)
		if err == nil && entry.IsDir() && stampOf(filepath.Join(file, journalName)) != (stamp{}) {
			return fs.SkipDir
		}
		if info, statErr := os.Stat(file); err != nil || statErr != nil || !info.Mode().IsRegular() {
			return err
		}
		return visit(path.Join(name, inner), file)
	})
}

func digestFile(path string) (string, error) {
	file, err := os.Open(path)
	if os.IsPermission(err) { // A program may be runnable and not readable.
		return digest(fmt.Append(nil, stampOf(path))), nil
	} else if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)[:digestSize]), err
}

// edited names a stored input that is no longer the same, or returns "". Inputs that were
// not stored pass, as all do in a folder of the first release.
func (b *Block) edited(now *Block) string {
	digests := make(map[string]string, len(now.Inputs))
	for _, input := range now.Inputs {
		digests[input.Name] = input.Digest
	}
	for _, input := range b.Inputs {
		if !input.Written && digests[input.Name] != input.Digest {
			return input.Name
		}
	}
	return ""
}

// checkInputs passes over a block that has never given a value: its program is being mended.
func (f *Folder) checkInputs(found, want *Manifest) error {
	for k := range found.Blocks {
		block := &found.Blocks[k]
		name := block.edited(&want.Blocks[k])
		if name == "" || want.TrustEdits {
			continue
		}
		stored, err := readEvaluations(f.dir, found)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(stored[block.Name], func(r record) bool { return !r.failed() }) {
			return fmt.Errorf("%s has changed since block %q was evaluated: use a new folder, or give --trust-edits if its values still hold", name, block.Name)
		}
	}
	return nil
}

// adoptInputs takes the files as they are now. An earlier release's folder stores them
// with its first write.
func (f *Folder) adoptInputs(want *Manifest) error {
	m, changed := f.manifest, false
	m.Blocks = slices.Clone(m.Blocks)
	for k := range m.Blocks {
		written := map[string]bool{}
		for _, input := range m.Blocks[k].Inputs {
			written[input.Name] = input.Written
		}
		inputs := slices.Clone(want.Blocks[k].Inputs)
		for j := range inputs {
			// One that has appeared since is taken for the block's own, until an evaluation shows otherwise.
			was, known := written[inputs[j].Name]
			inputs[j].Written = (was || !known && len(written) > 0) && inputs[j].path != ""
		}
		changed = changed || !slices.EqualFunc(inputs, m.Blocks[k].Inputs, func(a, b Input) bool { return a.Name == b.Name && a.Digest == b.Digest })
		m.Blocks[k].Inputs = inputs
	}
	if changed && m.Edition == edition {
		return f.writeManifest(m)
	}
	f.manifest = m
	return nil
}
