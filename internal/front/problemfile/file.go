// Package problemfile reads problem files, in YAML or JSON.
package problemfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/formula"
	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/problem"
)

// File is a valid problem file.
type File struct {
	// Problem has an objective or a function for each block that is hosted, and none for the rest.
	Problem *problem.Problem
	// Settings holds the file's settings, and is zero where the file is silent.
	Settings parley.Settings

	path    string
	sources []source
	// sizes gives each variable's by its name, once a program needs them.
	sizes  map[string]int
	runner program.Runner
	// claims holds, by path, the locks that HostWorker has taken.
	claims map[string]*flock.Flock
}

// standardInput stands in place of a path.
const standardInput = "-"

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
	// args holds a program's arguments, or the text of each formula.
	args []string
	// formulas give the block's values, one after another.
	formulas []*formula.Formula
	// spec is set for a program, and for any block with keys that only a program has.
	spec *program.Spec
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
		if err := f.HostAgent(block); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// Read reads a file and hosts none of its blocks, as a hub does: it looks for no
// program. Like those of Load and Host, its error is an [*Error].
func Read(path string) (*File, error) { return read(path, (*problem.Problem).Lower) }

// ReadBlocks is Read for a host of agents, whose file need not put its blocks to any use.
func ReadBlocks(path string) (*File, error) { return read(path, (*problem.Problem).LowerBlocks) }

// validation is Lower or LowerBlocks.
type validation func(*problem.Problem) (*problem.Lowered, error)

func read(path string, validate validation) (*File, error) {
	data, err := readBytes(path)
	if path == standardInput {
		path = "standard input" // Its folder, like that of any bare name, is the working directory.
	}
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, &Error{Path: path, Err: err}
	}
	f, fault := parse(data, validate)
	if fault != nil {
		fault.Path = path
		return nil, fault
	}
	f.path = path
	return f, nil
}

func readBytes(path string) (_ []byte, err error) {
	file := io.NopCloser(os.Stdin)
	if path != standardInput {
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if len(data) > maxBytes {
		err = fmt.Errorf("the file is larger than %d MiB", maxBytes>>20)
	}
	return data, cmp.Or(err, file.Close())
}

// Name is that of the file, without its folder.
func (f *File) Name() string { return filepath.Base(f.path) }

// Kind returns the kind of the block at an index of Problem.Blocks.
func (f *File) Kind(block int) Kind { return f.sources[block].kind }

// Close ends the file's programs and removes their temporary files. Its error
// should be shown: it may say that a process printed more values than it should.
func (f *File) Close() error { return errors.Join(f.runner.Close(), f.releaseClaims()) }

// Kill is Close for a caller about to exit, as on a second Ctrl-C. It waits for
// nothing, and may be called at any time from any goroutine.
func (f *File) Kill() { f.runner.Kill() }
