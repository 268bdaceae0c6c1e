package program

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/parley-opt/parley/problem"
)

// Inputs lists the files on which the program's values are known to depend.
func (p *Program) Inputs() (inputs []problem.Input) {
	s := &p.spec
	add := func(name, path string, mayBeOutput bool) {
		isOutput := !s.Scratch() && s.OutputFile != "" && path == within(s.Dir, s.OutputFile)
		if !isOutput && !slices.ContainsFunc(inputs, func(known problem.Input) bool { return known.Path == path }) {
			inputs = append(inputs, problem.Input{Path: path, Name: name, MayBeOutput: mayBeOutput})
		}
	}
	if p.path != "" {
		add(p.name(), p.path, false)
	}
	for _, name := range slices.Concat(s.Templates, s.Files) {
		add(name, within(s.Dir, name), false)
	}
	for _, input := range Listed(s.Dir, s.Inputs) {
		add(input.Name, input.Path, input.MayBeOutput)
	}
	for _, word := range p.fixedWords() {
		_, name := splitOption(word)
		if seen := !s.Scratch() || filepath.IsAbs(name) || p.meansProblemFolder(name); seen && isFile(within(s.Dir, name)) {
			add(name, within(s.Dir, name), true)
		}
	}
	return inputs
}

// Listed returns the inputs that a problem file in dir names.
func Listed(dir string, names []string) (inputs []problem.Input) {
	for _, name := range names {
		inputs = append(inputs, problem.Input{Path: within(dir, name), Name: name, MayBeOutput: true})
	}
	return inputs
}

// fixedWords returns the program's arguments, with any placeholders unfilled.
func (p *Program) fixedWords() []string {
	more, _ := Split(p.spec.Arguments) // A fault shows when they are filled.
	return slices.Concat(p.spec.Args[1:], more)
}

// checkFiles makes sure that the listed files exist, and that none hides another in a scratch folder.
func (p *Program) checkFiles() error {
	s := &p.spec
	for _, name := range slices.Concat(s.Templates, s.Files, s.Inputs) {
		if _, err := os.Stat(within(s.Dir, name)); err != nil {
			return fmt.Errorf("cannot find %s in %s: %w", name, s.Dir, errors.Unwrap(err))
		}
	}
	taken := map[string]string{}
	for _, name := range slices.Concat(s.Templates, s.Files) {
		place := p.placeOf(name)
		if inner, err := filepath.Rel(within(s.Dir, name), s.Dir); err == nil && filepath.IsLocal(inner) {
			return fmt.Errorf("%s holds the problem file itself: list only what the program needs", name)
		} else if other, twice := taken[place]; twice {
			return fmt.Errorf("%s and %s would both be %s in the scratch folder", other, name, place)
		}
		taken[place] = name
	}
	if name, listed := taken[filepath.Clean(s.OutputFile)]; listed {
		return fmt.Errorf("%s is both an input and the output_file", name)
	}
	return nil
}

// splitOption cuts a word such as --mesh=wing.msh before what may be a file's name.
func splitOption(word string) (option, value string) {
	cut := strings.IndexByte(word, '=') + 1
	return word[:cut], word[cut:]
}

// within returns the path that a name has for a program that runs in dir.
func within(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
