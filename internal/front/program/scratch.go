package program

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// placeOf returns where a listed file is in a scratch folder. One from outside the problem
// file's folder is at the top.
func (p *Program) placeOf(name string) string {
	if filepath.IsLocal(name) {
		return filepath.Clean(name)
	}
	return filepath.Base(within(p.spec.Dir, name))
}

// meansProblemFolder reports whether an argument such as ./mesh points out of the scratch
// folder. It does not if that has its own: the original of a template is of no use.
func (p *Program) meansProblemFolder(name string) bool {
	slashed := filepath.ToSlash(name)
	if !strings.HasPrefix(slashed, "./") && !strings.HasPrefix(slashed, "../") {
		return false
	}
	holds := func(own string) bool {
		inner, err := filepath.Rel(name, own)
		return own != "" && err == nil && filepath.IsLocal(inner)
	}
	return !slices.ContainsFunc(p.spec.Templates, holds) && !holds(p.spec.OutputFile)
}

// fromScratch rewrites arguments for a program that runs in a scratch folder.
func (p *Program) fromScratch(words []string) []string {
	for k, word := range words {
		if p.meansProblemFolder(word) {
			words[k] = within(p.spec.Dir, word)
		} else if option, name := splitOption(word); p.meansProblemFolder(name) {
			words[k] = option + within(p.spec.Dir, name)
		}
	}
	return words
}

// furnish gives an empty scratch folder the program's files, and its templates filled with x.
func (p *Program) furnish(folder string, x []float64) error {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, name := range p.spec.Files {
		if err := copyInto(root, p.placeOf(name), within(p.spec.Dir, name), nil); err != nil {
			return err
		}
	}
	for _, t := range p.templates {
		data, err := t.encoded(x)
		if err := cmp.Or(err, root.MkdirAll(filepath.Dir(t.name), 0o700)); err != nil {
			return err
		}
		if err := root.WriteFile(t.name, data, t.mode|0o600); err != nil {
			return err
		}
	}
	return root.MkdirAll(filepath.Dir(p.spec.OutputFile), 0o700)
}

// copyInto copies a file or a folder, which lies within those above. It copies what a link
// points at, so that nothing that the program writes can reach an original.
func copyInto(root *os.Root, place, path string, above []fs.FileInfo) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && len(above) > 0:
		return nil // An editor's lock is a link to nothing.
	case err != nil:
		return err
	case info.Mode().IsRegular():
		return copyFile(root, place, path, info.Mode().Perm())
	case !info.IsDir() || slices.ContainsFunc(above, func(outer fs.FileInfo) bool { return os.SameFile(outer, info) }):
		return nil // A pipe, or a loop of links, has no end.
	}
	entries, err := os.ReadDir(path)
	if err := cmp.Or(err, root.MkdirAll(place, 0o700)); err != nil {
		return err
	}
	for _, entry := range entries {
		if err := copyInto(root, filepath.Join(place, entry.Name()), filepath.Join(path, entry.Name()), append(above, info)); err != nil {
			return err
		}
	}
	return nil
}

func copyFile(root *os.Root, place, path string, mode fs.FileMode) error {
	if err := root.MkdirAll(filepath.Dir(place), 0o700); err != nil {
		return err
	}
	from, err := os.Open(path)
	if err != nil {
		return err
	}
	defer from.Close()
	to, err := root.OpenFile(place, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode|0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(to, from)
	return errors.Join(err, to.Close())
}
