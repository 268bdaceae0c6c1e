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
	"sync"
	"syscall"
	"time"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/internal/text/numeral"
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
		w := &answerWriter{answers: c.answers, extra: bytesPerValue * (c.program.values - 1)}
		_, _ = io.Copy(io.MultiWriter(&c.stdout, w), stdout)
		w.close()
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

// result copies an answer to outputs. One with no sound value marks a failed point, even
// if it is short, and is an error so that what the program said about it is not lost. Any
// other wrong count is a fault of the program, not of the point.
func (c *child) result(a answer, outputs []float64) error {
	name, count := c.program.name(), len(a.values)
	sound := func(v float64) bool { return v < status.FailedValue }
	switch {
	case count <= len(outputs) && !slices.ContainsFunc(a.values, sound):
		return fmt.Errorf("%s printed %.80s%s", name, a.line, c.stderr.quote("standard error"))
	case count == len(outputs):
		copy(outputs, a.values)
		return nil
	case len(outputs) == 1:
		return abort(fmt.Errorf("%s printed %d numbers on one line, %.80q, where one value is expected", name, count, a.line))
	case count < len(outputs) && a.unended && c.crashed():
		return c.exitError()
	}
	return abort(fmt.Errorf("%s printed %s on its first line of numbers, %.80q, but its outputs need %s, all on that line",
		name, numeral.Of(count, "number"), a.line, numeral.Count(len(outputs))))
}

// crashed is for a child that has closed its output.
func (c *child) crashed() bool {
	return c.endsWithin(grace) && c.cmd.ProcessState.ExitCode() != 0
}

// exitError describes a child that is done and gave no usable answer.
func (c *child) exitError() error {
	name, state, stderr := c.program.name(), c.cmd.ProcessState, c.stderr.quote("standard error")
	switch code := state.ExitCode(); {
	case code < 0:
		return fmt.Errorf("%s was ended by %v%s", name, state, stderr)
	case code > 0:
		return fmt.Errorf("%s ended with exit code %d%s", name, code, stderr)
	}
	wanted := "a number"
	if c.program.values > 1 {
		wanted = "numbers"
	}
	return fmt.Errorf("%s ended with exit code 0, but printed no line that holds only %s%s%s",
		name, wanted, c.stdout.quote("standard output"), stderr)
}

// stopError describes a child that was stopped because ctx ended. The caller
// set the timeout, and says so.
func (c *child) stopError(ctx context.Context, advice string) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%s was stopped%s%s%s", c.program.name(), advice,
			c.stdout.quote("standard output"), c.stderr.quote("standard error"))
	}
	return ctx.Err()
}

// abort marks err as a fault that no other point would cure.
func abort(err error) error { return fmt.Errorf("%w: %w", problem.ErrAbort, err) }
