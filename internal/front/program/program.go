// Package program turns a user's program into a black box. It fills in the program's
// input, reads its output, and sees to it that no child process outlives the run.
package program

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/parley-opt/parley/problem"
)

// Program is a Spec whose files were found, and whose placeholders are sound.
type Program struct {
	spec Spec
	// path is the executable's. It is empty if that is one of the templates.
	path      string
	templates []*template
	arguments *template
	grammar   *grammar
	history   history
}

// Find looks up the program as a shell in the problem file's folder would: a bare name on
// the PATH, and any other relative to that folder. It reads the templates. The error matches
// fs.ErrNotExist if the program or one of its files is not on this machine.
func Find(spec Spec) (_ *Program, err error) {
	if spec.Dir, err = filepath.Abs(spec.Dir); err != nil {
		return nil, err
	}
	p := &Program{spec: spec, grammar: newGrammar(spec.Read, spec.Outputs)}
	if err := p.checkBackslashes(); err != nil {
		return nil, err
	}
	if bare := filepath.Base(p.name()) == p.name(); bare || !p.isTemplate(p.name()) {
		if p.path, err = lookUp(p.name(), spec.Dir); err != nil {
			return nil, absentError{err}
		}
	}
	if err := p.checkFiles(); err != nil {
		return nil, err
	}
	if err := p.readTemplates(); err != nil {
		return nil, err
	}
	return p, nil
}

type absentError struct{ error }

func (absentError) Is(target error) bool { return target == fs.ErrNotExist }

func lookUp(name, dir string) (string, error) {
	path, bare := name, filepath.Base(name) == name
	if !bare {
		path = within(dir, name)
	}
	found, err := exec.LookPath(path)
	switch {
	case err == nil:
		return found, nil
	case bare && isFile(filepath.Join(dir, name)):
		return "", fmt.Errorf("program %q is not on the PATH: write ./%s for the one in %s", name, name, dir)
	case filepath.Separator == '/' && strings.Contains(name, `\`):
		return "", fmt.Errorf("program %s has backslashes, as a Windows path does: this system needs forward slashes", name)
	case bare:
		return "", fmt.Errorf("program %q is not on the PATH", name)
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("program %q does not exist: looked for %s%s", name, path, spaceHint(path))
	case isFile(path):
		return "", fmt.Errorf("program %q is not executable: use chmod +x, or put its interpreter first", name)
	}
	return "", fmt.Errorf("program %q cannot be run: %w", name, errors.Unwrap(err))
}

// spaceHint is for a path such as C:\Program, which is the start of one with a space.
func spaceHint(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // With none, there is no hint.
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), filepath.Base(path)+" ") {
			return " (put quotes around a path that has spaces)"
		}
	}
	return ""
}

// checkBackslashes refuses an argument that would name a file only on Windows.
func (p *Program) checkBackslashes() error {
	for _, word := range p.spec.Args[1:] {
		_, name := splitOption(word)
		if forward := strings.ReplaceAll(name, `\`, "/"); !isFile(within(p.spec.Dir, name)) && isFile(within(p.spec.Dir, forward)) {
			return fmt.Errorf("%s has backslashes, as a Windows path does: on this system, write %s", name, forward)
		}
	}
	return nil
}

// Objective returns the function of a program that prints one value.
func Objective(f problem.Function) problem.Objective {
	return func(ctx context.Context, x []float64) (float64, error) {
		var value [1]float64
		err := f(ctx, x, value[:])
		return value[0], err
	}
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func (p *Program) name() string { return p.spec.Args[0] }
