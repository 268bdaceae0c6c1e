package problemfile

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/gofrs/flock"
)

// claimSuffix ends the name of the lock beside an output_file.
const claimSuffix = ".parley-lock"

// HostWorker is Host for a worker. It also claims an output_file that lies in the problem
// file's folder: workers often share that, and would read each other's values.
func (f *File) HostWorker(block int) error {
	if err := f.Host(block); err != nil {
		return err
	}
	s := &f.sources[block]
	if s.kind != Command || s.spec.OutputFile == "" || s.spec.Scratch() {
		return nil
	}
	// The output's own folder may be one that the program has yet to make.
	path := filepath.Join(s.spec.Dir, filepath.Base(s.spec.OutputFile)+claimSuffix)
	if f.claims[path] != nil {
		return nil
	}
	lock := flock.New(path)
	locked, err := lock.TryLock()
	if locked {
		if f.claims == nil {
			f.claims = map[string]*flock.Flock{}
		}
		f.claims[path] = lock
		return nil
	}
	if err == nil {
		err = errors.New("another worker writes it")
	}
	return &Error{Path: f.path, Line: s.line, Err: fmt.Errorf(
		"block %q: cannot claim %s: %w. List what the program needs under files, and each point gets a folder of its own",
		f.Problem.Blocks[block].Name, s.spec.OutputFile, err)}
}

func (f *File) releaseClaims() (err error) {
	for _, lock := range f.claims {
		err = errors.Join(err, lock.Unlock())
	}
	return err
}
