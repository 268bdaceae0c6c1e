package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// child is one run of a program, with all that it starts in turn.
type child struct {
	program *Program
	cmd     *exec.Cmd
	family  *family
	// answers has room for the answer that is due and one that is not.
	answers        chan answer
	stdout, stderr tail
	// done is closed once the family is gone and its output has been read.
	done chan struct{}
}

// startChild starts cmd. It calls ended just before it closes done.
func startChild(p *Program, cmd *exec.Cmd, ended func(*child)) (*child, error) {
	// With pipes of its own making, cmd.Wait would wait for every descendant.
	stdout, stdoutEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer closeAll(stdoutEnd)
	stderr, stderrEnd, err := os.Pipe()
	if err != nil {
		closeAll(stdout)
		return nil, err
	}
	defer closeAll(stderrEnd)
	cmd.Stdout, cmd.Stderr = stdoutEnd, stderrEnd

	c := &child{program: p, cmd: cmd, answers: make(chan answer, 2), done: make(chan struct{})}
	if c.family, err = startFamily(cmd); err != nil {
		closeAll(stdout, stderr)
		return nil, explainStart(err)
	}
	go func() {
		c.supervise(stdout, stderr)
		ended(c)
		close(c.done)
	}()
	return c, nil
}

// explainStart adds the usual cause to the system's words, which mislead for a
// file that is known to exist.
func explainStart(err error) error {
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOEXEC) {
		return fmt.Errorf("%w (a script needs a #! line that names an installed interpreter, and LF line endings)", err)
	}
	return err
}

// supervise reads the child's output until it exits, then ends what it left behind.
func (c *child) supervise(stdout, stderr *os.File) {
	// A failed copy or wait shows as a missing answer or in the exit status.
	var readers sync.WaitGroup
	readers.Go(func() {
		if c.program.spec.OutputFile != "" {
			_, _ = io.Copy(&c.stdout, stdout)
			return
		}
		isProcess := c.cmd.Stdin != nil
		r := newReader(c.program.grammar, c.answers, isProcess)
		_, _ = io.Copy(io.MultiWriter(&c.stdout, r), stdout)
		r.close()
	})
	readers.Go(func() { _, _ = io.Copy(&c.stderr, stderr) })
	_ = c.cmd.Wait()
	c.family.kill()

	// A daemon that has left the family may hold the pipes open for ever.
	timer := time.AfterFunc(grace, func() { closeAll(stdout, stderr) })
	readers.Wait()
	timer.Stop()
	closeAll(stdout, stderr)
}

// closeAll closes pipes, on which a failure to close loses nothing.
func closeAll(pipes ...*os.File) {
	for _, pipe := range pipes {
		_ = pipe.Close()
	}
}

// stop asks the family to end, kills it if it does not, and waits for it.
func (c *child) stop() {
	c.family.terminate()
	if !c.endsWithin(grace) {
		c.family.kill()
		<-c.done
	}
}

func (c *child) endsWithin(d time.Duration) bool {
	select {
	case <-c.done:
		return true
	case <-time.After(d):
		return false
	}
}

// crashed is for a child that has closed its output.
func (c *child) crashed() bool {
	return c.endsWithin(grace) && c.cmd.ProcessState.ExitCode() != 0
}

// exitError describes a child that is done and gave no usable answer. One that was asked to
// end from outside says nothing of its point, unless that happens again.
func (c *child) exitError() (err error) {
	name, state, words := c.program.name(), c.cmd.ProcessState, c.complaint()
	if words == "" {
		words = c.stdout.quote("standard output")
	}
	switch code := state.ExitCode(); {
	case code < 0:
		err = fmt.Errorf("%s was ended by %v%s", name, state, words)
	case code > 0:
		err = fmt.Errorf("%s ended with exit code %d%s", name, code, words)
	default:
		return c.silence(c.standardOutput())
	}
	if askedToEnd(state) {
		return &status.PassingError{Cause: err, Pause: grace, Tries: 1}
	}
	return err
}

// complaint quotes the end of standard error, as a clause.
func (c *child) complaint() string {
	words := c.stderr.quote("standard error")
	if strings.Contains(words, "/dev/tty") {
		words += " (a program has no terminal, so it cannot ask questions)"
	}
	return words
}

func (c *child) lastWords() string { return c.stdout.quote("standard output") + c.complaint() }

// transcript is the end of both streams, for a file.
func (c *child) transcript() []byte {
	return fmt.Appendf(nil, "== standard output\n%s\n== standard error\n%s", c.stdout.last(tailBytes), c.stderr.last(tailBytes))
}

// stopError describes a child that was stopped because ctx ended. The caller
// set the timeout, and says so.
func (c *child) stopError(ctx context.Context, advice string) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%s was stopped%s%s", c.program.name(), advice, c.lastWords())
	}
	return ctx.Err()
}

// abort marks err as a fault that no other point would cure.
func abort(err error) error { return fmt.Errorf("%w: %w", problem.ErrAbort, err) }

// shortages are what the system says while it lacks processes, memory or descriptors, or
// while a program that was just written is still open.
var shortages = []error{syscall.EAGAIN, syscall.ENOMEM, syscall.EMFILE, syscall.ENFILE, syscall.ETXTBSY}

// hostFault marks err as the machine's, and not the point's. A shortage is waited out.
func hostFault(err error) error {
	if slices.ContainsFunc(shortages, func(shortage error) bool { return errors.Is(err, shortage) }) {
		return &status.PassingError{Cause: status.OfHost(err), Pause: firstPause, Tries: startTries}
	}
	return status.OfHost(err)
}
