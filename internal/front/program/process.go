package program

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/parley-opt/parley/internal/status"
	"github.com/parley-opt/parley/problem"
)

// unbuffered spares programs in these languages from having to flush each value.
var unbuffered = []string{"PYTHONUNBUFFERED=1", "GFORTRAN_UNBUFFERED_PRECONNECTED=y"}

// Process returns a function that keeps p running, writes each point to its
// standard input, and reads the values. Each concurrent call has a process to itself.
func (r *Runner) Process(p *Program) problem.Function {
	pool := &pool{runner: r, program: p}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.pools = append(r.pools, pool)
	return p.history.guard(pool.evaluate)
}

// pool holds the processes of one block.
type pool struct {
	runner  *Runner
	program *Program
	// proven says that the program has answered at least once.
	proven atomic.Bool

	mu     sync.Mutex
	idle   []*process
	closed bool
}

func (p *pool) evaluate(ctx context.Context, x, outputs []float64) error {
	line := formatPoint(x)
	for ctx.Err() == nil {
		proc, reused, err := p.take()
		if err != nil {
			return hostFault(err)
		}
		if err := proc.surplus(); err != nil {
			proc.discard()
			return status.OfHost(err)
		}
		stopWatch := p.runner.watch(proc.child)
		a, answered := proc.ask(ctx, line)
		if stopWatch(); answered {
			return p.accept(proc, a, outputs)
		}
		switch read := proc.discard(); {
		case ctx.Err() != nil && read:
			return proc.stopError(ctx, p.flushAdvice())
		case ctx.Err() != nil:
			return proc.stopError(ctx, " before it read the point: the timeout includes its start-up")
		case !read && reused:
			// It ended after its last answer and never saw this point, so sending
			// the point to another process repeats no evaluation.
		case !read && !p.proven.Load():
			return abort(fmt.Errorf("before it read a point, %w", proc.exitError()))
		default:
			return proc.exitError()
		}
	}
	return ctx.Err()
}

// accept takes a process's answer. One that names its values at each iteration would answer
// too early, which must show before any such value is stored.
func (p *pool) accept(proc *process, a answer, outputs []float64) error {
	if !p.proven.Swap(true) && !p.program.grammar.plain() {
		proc.endsWithin(settling)
		if err := proc.surplus(); err != nil {
			proc.discard()
			return abort(err)
		}
	}
	defer p.put(proc)
	err := proc.result(a, proc.standardOutput(), outputs)
	if p.runner.Observe != nil {
		p.runner.Observe(proc.account(a))
	}
	return err
}

func (p *pool) flushAdvice() string {
	switch {
	case p.proven.Load():
		return ""
	case !p.program.grammar.plain():
		return ": a process must print every output for each point, end the line, and flush it"
	}
	return ": a process must print each value on a line of its own, and flush it"
}

// take returns an idle process, or else a new one.
func (p *pool) take() (proc *process, reused bool, err error) {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		proc, p.idle = p.idle[last], p.idle[:last]
	}
	p.mu.Unlock()
	if proc != nil {
		proc.stdout.reset()
		proc.stderr.reset()
		return proc, true, nil
	}
	proc, err = p.start()
	return proc, false, err
}

func (p *pool) start() (*process, error) {
	unread, input, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	cmd := p.program.command(p.program.spec.Dir)
	cmd.Stdin = unread
	cmd.Env = slices.Concat(unbuffered, cmd.Environ()) // The user's own values come last, and win.
	c, err := p.runner.start(p.program, cmd)
	if err != nil {
		closeAll(unread, input)
		return nil, err
	}
	return &process{child: c, input: input, unread: unread}, nil
}

func (p *pool) put(proc *process) {
	p.mu.Lock()
	closed := p.closed
	if !closed {
		p.idle = append(p.idle, proc)
	}
	p.mu.Unlock()
	if closed {
		proc.discard()
	}
}

// close lets the idle processes finish, and reports any that was out of step.
func (p *pool) close() error {
	p.mu.Lock()
	idle := p.idle
	p.idle, p.closed = nil, true
	p.mu.Unlock()
	errs := make([]error, len(idle))
	var wg sync.WaitGroup
	for i, proc := range idle {
		wg.Go(func() {
			closeAll(proc.input)
			proc.endsWithin(grace)
			proc.discard()
			errs[i] = proc.surplus()
		})
	}
	wg.Wait()
	return errors.Join(errs...)
}

// process is a child that answers one point after another.
type process struct {
	*child
	// input and unread are the two ends of its standard input. Holding the
	// child's end too shows whether it read a point before it ended.
	input, unread *os.File
	// sent yields how many bytes of the pending point were written. It is nil
	// while no point is pending.
	sent chan int
}

// ask sends a point, and waits for the answer or the end of the process or of ctx.
func (p *process) ask(ctx context.Context, line []byte) (a answer, answered bool) {
	sent := make(chan int, 1)
	p.sent = sent
	go func() {
		// A line longer than the pipe blocks until it is read, or until discard.
		n, _ := p.input.Write(line)
		sent <- n
	}()
	select {
	case a = <-p.answers:
	case <-p.done:
		if len(p.answers) == 0 {
			return a, false
		}
		a = <-p.answers
	case <-ctx.Done():
		return a, false
	}
	p.sent = nil
	return a, true
}

// surplus reports a value that no point asked for. It would be taken for the
// next point's, and every later value would belong to the wrong point.
func (p *process) surplus() error {
	select {
	case a := <-p.answers:
		line, advice := a.row.line, "print other numbers with a label, or to standard error"
		if line == "" {
			line, advice = a.findings[0].line, "a process must print each output once for a point"
		}
		return fmt.Errorf("%s printed more values than it was given points, such as %.80q: %s", p.program.name(), line, advice)
	default:
		return nil
	}
}

// discard ends the process, and reports whether it had read any of a pending point.
func (p *process) discard() (read bool) {
	p.stop()
	closeAll(p.input)
	defer closeAll(p.unread)
	if p.sent == nil {
		return false
	}
	sent := <-p.sent
	left, _ := io.Copy(io.Discard, p.unread)
	return left < int64(sent)
}
