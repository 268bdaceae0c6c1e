package program

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
)

var errClosed = errors.New("the run has ended")

// Runner owns the child processes and temporary files of a run. The zero value
// is ready, and starts nothing until one of its functions is called.
type Runner struct {
	// gate is held for reading while a child or a file is made, so that none
	// appears after the runner is closed.
	gate   sync.RWMutex
	closed bool

	mu       sync.Mutex
	children map[*child]struct{}
	pools    []*pool
	tempDir  string
}

// Close ends every program and removes the temporary files. An idle process
// first gets the end of its input, and a moment to finish by itself.
func (r *Runner) Close() error {
	children, pools := r.shut()
	errs := make([]error, len(pools))
	var wg sync.WaitGroup
	for i, p := range pools {
		wg.Go(func() { errs[i] = p.close() })
	}
	wg.Wait()
	for _, c := range children {
		wg.Go(c.stop)
	}
	wg.Wait()
	return errors.Join(errors.Join(errs...), r.removeFiles())
}

// Kill is Close for a caller about to exit: it gives the programs no time, and
// does not wait. It may be called during an evaluation, or during Close.
func (r *Runner) Kill() {
	children, _ := r.shut()
	for _, c := range children {
		c.family.kill()
	}
	_ = r.removeFiles() // Nobody is left to tell.
}

// shut bars new children, and returns those that live.
func (r *Runner) shut() ([]*child, []*pool) {
	r.gate.Lock()
	r.closed = true
	r.gate.Unlock()
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Collect(maps.Keys(r.children)), r.pools
}

func (r *Runner) removeFiles() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return os.RemoveAll(r.tempDir)
}

// command prepares a run of p with more arguments.
func (p *Program) command(more ...string) *exec.Cmd {
	cmd := exec.Command(p.path, slices.Concat(p.args[1:], more)...)
	cmd.Dir = p.dir
	return cmd
}

func (r *Runner) start(p *Program, cmd *exec.Cmd) (*child, error) {
	r.gate.RLock()
	defer r.gate.RUnlock()
	if r.closed {
		return nil, errClosed
	}
	registered := make(chan struct{})
	defer close(registered)
	c, err := startChild(p, cmd, func(c *child) {
		<-registered
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.children, c)
	})
	if err != nil {
		return nil, fmt.Errorf("cannot start %s: %w", p.name(), err)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.children == nil {
		r.children = make(map[*child]struct{})
	}
	r.children[c] = struct{}{}
	return c, nil
}

// writePoint returns the path of a new temporary file that holds x.
func (r *Runner) writePoint(x []float64) (string, error) {
	r.gate.RLock()
	defer r.gate.RUnlock()
	if r.closed {
		return "", errClosed
	}
	dir, err := r.folder()
	if err != nil {
		return "", err
	}
	f, err := os.CreateTemp(dir, "point-*.txt")
	if err != nil {
		return "", err
	}
	_, err = f.Write(formatPoint(x))
	return f.Name(), errors.Join(err, f.Close())
}

// folder returns the run's temporary folder. Removing it also removes whatever a
// program wrote beside its point.
func (r *Runner) folder() (dir string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.tempDir == "" {
		// Programs work in another folder, so a relative TMPDIR would not do.
		if dir, err = filepath.Abs(os.TempDir()); err == nil {
			r.tempDir, err = os.MkdirTemp(dir, "parley-")
		}
	}
	return r.tempDir, err
}
