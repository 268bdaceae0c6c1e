package program

import (
	"fmt"
	"time"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// watch warns of an evaluation that takes far longer than the others did, until stop is called.
func (r *Runner) watch(c *child) (stop func()) {
	if r.Logger == nil {
		return func() {}
	}
	began, ended := time.Now(), make(chan struct{})
	go func() {
		for due := leastSlow; ; {
			select {
			case <-ended:
				return
			case <-time.After(due - time.Since(began)):
			}
			// Parallel runs may have ended in the meantime.
			if patience, longest := c.program.history.patience(); due < patience {
				due = patience
			} else {
				r.warnOfSlow(c, time.Since(began), longest)
				due *= slowFactor
			}
		}
	}()
	return func() { close(ended) }
}

func (r *Runner) warnOfSlow(c *child, taken, longest time.Duration) {
	words := fmt.Sprintf("block %q has taken %s over one evaluation", c.program.spec.Block, numeral.Duration(taken))
	if longest > 0 {
		words += ", where the others took at most " + numeral.Duration(longest)
	}
	words += fmt.Sprintf(": %s is process %d, in %s", c.program.name(), c.cmd.Process.Pid, c.cmd.Dir)
	if path, err := r.writeTemporary("output-*.txt", c.transcript()); err == nil {
		words += ", and its output so far is in " + path
	}
	r.warn("%s%s", words, c.lastWords())
}
