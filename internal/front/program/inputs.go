package program

import (
	"path/filepath"
	"strings"

	"github.com/parley-opt/parley/problem"
)

// Inputs lists the files on which the program's values are known to depend: itself, and
// those that its arguments name.
func (p *Program) Inputs() []problem.Input {
	inputs := []problem.Input{{Path: p.path, Name: p.name()}}
	for _, word := range p.args[1:] {
		_, name := splitOption(word)
		if path := within(p.dir, name); isFile(path) {
			inputs = append(inputs, problem.Input{Path: path, Name: name, MayBeOutput: true})
		}
	}
	return inputs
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
