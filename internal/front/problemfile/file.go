// Package problemfile reads problem files, in YAML or JSON.
package problemfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/formula"
	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/problem"
)

// File is a valid problem file.
type File struct {
	// Problem has an objective for each block that is hosted, and nil for the rest.
	Problem *problem.Problem
	// Settings holds the file's settings, and is zero where the file is silent.
	Settings parley.Settings

	path    string
	sources []source
	runner  program.Runner
}

// Kind says how a block's value is found. It is the key that the file uses.
type Kind string

// The kinds of block. The file does not give a Remote block's objective.
const (
	Remote  Kind = ""
	Expr    Kind = "expr"
	Command Kind = "command"
	Process Kind = "process"
)

// source is what the file says of a block's objective.
type source struct {
	kind Kind
	line int
	// args holds a program's arguments, or a formula's text.
	args    []string
	formula *formula.Formula
}

// Error is a fault in a problem file.
type Error struct {
	Path string
	// Line counts from 1, and is 0 for a fault of the whole file.
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.Path, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.Path, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Load reads a file and hosts all of its blocks. The caller must Close the result.
func Load(path string) (*File, error) {
	f, err := Read(path)
	if err != nil {
		return nil, err
	}
	for block := range f.sources {
		if err := f.Host(block); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// Read reads a file and hosts none of its blocks, as a hub does: it looks for no
// program. Like those of Load and Host, its error is an [*Error].
func Read(path string) (*File, error) {
	data, err := readBytes(path)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, &Error{Path: path, Err: err}
	}
	f, fault := parse(data)
	if fault != nil {
		fault.Path = path
		return nil, fault
	}
	f.path = path
	return f, nil
}

func readBytes(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if len(data) > maxBytes {
		err = fmt.Errorf("the file is larger than %d MiB", maxBytes>>20)
	}
	return data, cmp.Or(err, file.Close())
}

// Kind returns the kind of the block at an index of Problem.Blocks.
func (f *File) Kind(block int) Kind { return f.sources[block].kind }

// Host gives the block at an index of Problem.Blocks its objective. A program
// must exist by now, but starts only when it is first evaluated. The caller must
// Close the file.
func (f *File) Host(block int) error {
	s, b := &f.sources[block], &f.Problem.Blocks[block]
	objective, err := f.objective(s)
	if err != nil {
		return &Error{Path: f.path, Line: s.line, Err: fmt.Errorf("block %q: %w", b.Name, err)}
	}
	b.Objective, b.Source = objective, fmt.Sprintf("%s %q", s.kind, s.args)
	return nil
}

func (f *File) objective(s *source) (problem.Objective, error) {
	switch s.kind {
	case Remote:
		return nil, errors.New("it has no expr, command or process, so only an agent with a file of its own can host it")
	case Expr:
		return func(_ context.Context, x []float64) (float64, error) { return s.formula.Eval(x), nil }, nil
	}
	p, err := program.Find(s.args, filepath.Dir(f.path))
	if err != nil {
		return nil, err
	}
	if s.kind == Command {
		return f.runner.Command(p), nil
	}
	return f.runner.Process(p), nil
}

// Close ends the file's programs and removes their temporary files. Its error
// should be shown: it may say that a process printed more values than it should.
func (f *File) Close() error { return f.runner.Close() }

// Kill is Close for a caller about to exit, as on a second Ctrl-C. It waits for
// nothing, and may be called at any time from any goroutine.
func (f *File) Kill() { f.runner.Kill() }
