package program

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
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
	// Logger, if set, hears of slow evaluations and of scratch folders that stay. Observe, if
	// set, is told what each evaluation did, by several at once. Set them before the first.
	Logger  *slog.Logger
	Observe func(Account)

	// gate is held for reading while a child or a file is made, so that none
	// appears after the runner is closed.
	gate   sync.RWMutex
	closed bool

	mu       sync.Mutex
	children map[*child]struct{}
	pools    []*pool
	tempDir  string
	// turns has a lock for each output file outside a scratch folder.
	turns map[string]chan struct{}

	warnOfTurns sync.Once
	shelf       shelf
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
	if dir := r.shelf.place(); dir != "" && r.Logger != nil {
		r.Logger.Info("scratch folders are kept in " + dir)
	}
	return errors.Join(errors.Join(errs...), r.removeFiles())
}

func (r *Runner) warn(format string, args ...any) {
	if r.Logger != nil {
		r.Logger.Warn(fmt.Sprintf(format, args...))
	}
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

// command prepares a run of p in a folder, with more arguments.
func (p *Program) command(folder string, more ...string) *exec.Cmd {
	path, args := p.path, slices.Concat(p.spec.Args[1:], more)
	if p.spec.Scratch() {
		path, args = cmp.Or(path, within(folder, p.name())), p.fromScratch(args)
	}
	cmd := exec.Command(path, args...)
	cmd.Dir = folder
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

// writeTemporary returns the path of a new file in the run's temporary folder.
func (r *Runner) writeTemporary(pattern string, data []byte) (string, error) {
	r.gate.RLock()
	defer r.gate.RUnlock()
	dir, err := r.folder()
	if err != nil {
		return "", err
	}
	f, err := os.CreateTemp(dir, pattern)
	if err != nil {
		return "", err
	}
	_, err = f.Write(data)
	return f.Name(), errors.Join(err, f.Close())
}

func (r *Runner) makeScratch() (string, error) {
	r.gate.RLock()
	defer r.gate.RUnlock()
	dir, err := r.folder()
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(dir, "scratch-")
}

// folder returns the run's temporary folder, to one who holds the gate. Removing it also
// removes whatever a program wrote beside its point.
func (r *Runner) folder() (_ string, err error) {
	if r.closed {
		return "", errClosed
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.tempDir == "" {
		r.tempDir, err = makeTemporary("parley-")
	}
	return r.tempDir, err
}

func makeTemporary(prefix string) (string, error) {
	// Programs work in another folder, so a relative TMPDIR would not do.
	dir, err := filepath.Abs(os.TempDir())
	if err != nil {
		return "", err
	}
	return os.MkdirTemp(dir, prefix)
}
