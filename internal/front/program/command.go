package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// Command returns a function that runs p once for each point. Unless p has placeholders,
// its last argument is a file that holds the point.
func (r *Runner) Command(p *Program) problem.Function {
	return p.history.guard(func(ctx context.Context, x, outputs []float64) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		run := commandRun{runner: r, program: p, folder: p.spec.Dir, x: x}
		evaluate := run.inPlace
		if p.spec.Scratch() {
			evaluate = run.inScratch
		}
		err := evaluate(ctx, outputs)
		if r.Observe != nil && run.child != nil {
			r.Observe(run.account())
		}
		return err
	})
}

// commandRun is the evaluation of one point.
type commandRun struct {
	runner  *Runner
	program *Program
	x       []float64
	// folder is where the command runs, and kept where that is afterwards, if it is a scratch folder that stays.
	folder, kept string
	child        *child
	answer       answer
}

func (c *commandRun) inPlace(ctx context.Context, outputs []float64) error {
	if c.program.spec.OutputFile != "" {
		done, err := c.runner.takeTurn(ctx, c.program)
		if err != nil {
			return err
		}
		defer done()
	}
	return c.evaluate(ctx, outputs)
}

func (c *commandRun) inScratch(ctx context.Context, outputs []float64) (err error) {
	p := c.program
	if c.folder, err = c.runner.makeScratch(); err == nil {
		defer func() { _ = os.RemoveAll(c.folder) }() // Close removes what this cannot.
		err = p.furnish(c.folder, c.x)
	}
	if err != nil {
		return hostFault(fmt.Errorf("cannot make a scratch folder for %s: %w", p.name(), err))
	}
	if err = c.evaluate(ctx, outputs); c.child == nil || errors.Is(ctx.Err(), context.Canceled) {
		return err
	}
	remarks := ""
	if err != nil {
		remarks = p.strayHint(c.folder, err)
	}
	failed := err != nil || slices.ContainsFunc(outputs, func(v float64) bool { return status.Fails(v, false) })
	if p.spec.Keep == KeepAll || failed && p.spec.Keep != KeepNone {
		if c.kept = c.runner.shelf.keep(p, c.folder, c.child); c.kept != "" {
			remarks += "; its scratch folder is " + c.kept
		}
	}
	if err != nil {
		return fmt.Errorf("%w%s", err, remarks)
	}
	return nil
}

func (c *commandRun) evaluate(ctx context.Context, outputs []float64) (err error) {
	p := c.program
	var more []string
	if p.spec.fills() {
		if more, err = Split(string(p.arguments.fill(c.x))); err != nil {
			return abort(fmt.Errorf("arguments: %w", err))
		}
	} else {
		path, err := c.runner.writeTemporary("point-*.txt", formatPoint(c.x))
		if err != nil {
			return hostFault(fmt.Errorf("cannot write the point for %s: %w", p.name(), err))
		}
		defer func() { _ = os.Remove(path) }() // Close removes what this cannot.
		more = []string{path}
	}
	var file *outputFile
	if name := p.spec.OutputFile; name != "" {
		if file, err = clearOutputFile(c.folder, name); err != nil {
			return hostFault(fmt.Errorf("cannot clear the output_file %s: %w", name, err))
		}
		defer file.close()
	}
	if err := c.run(ctx, p.command(c.folder, more...)); err != nil {
		return err
	}
	return c.read(file, outputs)
}

// run returns nil if the command ends with exit code 0.
func (c *commandRun) run(ctx context.Context, cmd *exec.Cmd) (err error) {
	if c.child, err = c.runner.start(c.program, cmd); err != nil {
		return hostFault(err)
	}
	defer c.runner.watch(c.child)()
	select {
	case <-c.child.done:
	case <-ctx.Done():
		c.child.stop()
		return c.child.stopError(ctx, "")
	}
	if cmd.ProcessState.ExitCode() != 0 {
		return c.child.exitError()
	}
	return nil
}

// read takes the values from the file, if there is one, and else from standard output.
func (c *commandRun) read(file *outputFile, outputs []float64) error {
	answers, from := c.child.answers, c.child.standardOutput()
	if file != nil {
		answers, from = make(chan answer, 1), origin{file.name, new(tail)}
		reader := newReader(c.program.grammar, answers, false)
		if err := file.copyTo(io.MultiWriter(from.end, reader)); err != nil {
			return fmt.Errorf("%s ended with exit code 0, but %w%s", c.program.name(), err, c.child.lastWords())
		}
		reader.close()
	}
	c.answer = <-answers
	return c.child.result(c.answer, from, outputs)
}
