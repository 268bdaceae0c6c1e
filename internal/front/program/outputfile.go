package program

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/transform"

	"github.com/parley-opt/parley/internal/text"
)

// asideSuffix ends the name of an earlier output file, while the program writes its next.
const asideSuffix = ".parley-old"

// outputFile is where one run of a command leaves its values.
type outputFile struct {
	// root keeps links from leading out of the command's folder.
	root *os.Root
	name string
}

// clearOutputFile sets aside a file that is there already, since its values are another point's.
func clearOutputFile(folder, name string) (*outputFile, error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	if info, statErr := root.Lstat(name); statErr == nil && info.IsDir() {
		err = errors.New("it is a folder")
	} else if err = root.Rename(name, name+asideSuffix); errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	if err != nil {
		return nil, errors.Join(err, root.Close())
	}
	return &outputFile{root, name}, nil
}

// close puts the earlier file back if the program wrote none, so that a wrong name loses nothing.
func (f *outputFile) close() {
	defer f.root.Close()
	// Both fail if nothing was set aside.
	if _, err := f.root.Lstat(f.name); errors.Is(err, fs.ErrNotExist) {
		_ = f.root.Rename(f.name+asideSuffix, f.name)
	} else {
		_ = f.root.Remove(f.name + asideSuffix)
	}
}

// copyTo writes the file's text, in UTF-8 if it was in UTF-16.
func (f *outputFile) copyTo(w io.Writer) error {
	switch info, err := f.root.Stat(f.name); {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("wrote no %s", f.name)
	case err != nil:
		return fmt.Errorf("its %s cannot be read: %w", f.name, errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return fmt.Errorf("its %s is not a file", f.name)
	}
	file, err := f.root.Open(f.name)
	if err == nil {
		defer file.Close()
		_, err = io.Copy(w, narrowed(file))
	}
	if err != nil {
		return fmt.Errorf("its %s cannot be read: %w", f.name, err)
	}
	return nil
}

func narrowed(r io.Reader) io.Reader {
	buffer := bufio.NewReader(r)
	head, _ := buffer.Peek(buffer.Size()) // An error comes again with the next read.
	if wide := text.Wide(head); wide != nil {
		return transform.NewReader(buffer, wide.NewDecoder())
	}
	return buffer
}

// takeTurn keeps commands that have no scratch folder from writing one file at once.
func (r *Runner) takeTurn(ctx context.Context, p *Program) (done func(), err error) {
	path := within(p.spec.Dir, p.spec.OutputFile)
	r.mu.Lock()
	if r.turns == nil {
		r.turns = map[string]chan struct{}{}
	}
	if r.turns[path] == nil {
		r.turns[path] = make(chan struct{}, 1)
	}
	turn := r.turns[path]
	r.mu.Unlock()
	if len(turn) > 0 {
		r.warnOfTurns.Do(func() {
			r.warn("runs that write %s take turns: list what the program needs under files, and each gets a folder of its own", p.spec.OutputFile)
		})
	}
	select {
	case turn <- struct{}{}:
		return func() { <-turn }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
