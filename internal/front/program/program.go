// Package program turns a user's program into a black box, and sees to it that
// no child process or temporary file outlives the run.
package program

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/parley-opt/parley/problem"
)

// Program is an executable that was found, with its arguments and working folder.
type Program struct {
	path, dir string
	// args starts with the program's name as the user wrote it.
	args []string
	// values is how many numbers it must print for a point.
	values int
}

// Find looks up args[0] as a shell in the folder dir would: a bare name on the
// PATH, and any other relative to dir. The program must print so many values for a point.
func Find(args []string, dir string, values int) (*Program, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	name, path := args[0], args[0]
	bare := filepath.Base(name) == name
	if !bare && !filepath.IsAbs(name) {
		path = filepath.Join(dir, name)
	}
	found, err := exec.LookPath(path)
	switch {
	case err == nil:
		return &Program{path: found, dir: dir, args: args, values: values}, nil
	case bare && isFile(filepath.Join(dir, name)):
		return nil, fmt.Errorf("program %q is not on the PATH: write ./%s for the one in %s", name, name, dir)
	case bare:
		return nil, fmt.Errorf("program %q is not on the PATH", name)
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("program %q does not exist: looked for %s", name, path)
	case isFile(path):
		return nil, fmt.Errorf("program %q is not executable: use chmod +x, or put its interpreter first", name)
	}
	return nil, fmt.Errorf("program %q cannot be run: %w", name, errors.Unwrap(err))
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

func (p *Program) name() string { return p.args[0] }
