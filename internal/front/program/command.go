package program

import (
	"context"
	"fmt"
	"os"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// Command returns a function that runs p once for each point, with a file that
// holds the point as its last argument.
func (r *Runner) Command(p *Program) problem.Function {
	return func(ctx context.Context, x, outputs []float64) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		path, err := r.writePoint(x)
		if err != nil {
			return status.OfHost(fmt.Errorf("cannot write the point for %s: %w", p.name(), err))
		}
		defer func() { _ = os.Remove(path) }() // Close removes what this cannot.
		c, err := r.start(p, p.command(path))
		if err != nil {
			return status.OfHost(err)
		}
		select {
		case <-c.done:
		case <-ctx.Done():
			c.stop()
			return c.stopError(ctx, "")
		}
		if c.cmd.ProcessState.ExitCode() != 0 || len(c.answers) == 0 {
			return c.exitError()
		}
		return c.result(<-c.answers, outputs)
	}
}
