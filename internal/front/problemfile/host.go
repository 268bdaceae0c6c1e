package problemfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"

	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/problem"
)

// Host gives the block at an index of Problem.Blocks its objective. A program
// must exist by now, but starts only when it is first evaluated. The caller must
// Close the file.
func (f *File) Host(block int) error {
	s, b := &f.sources[block], &f.Problem.Blocks[block]
	function, err := f.function(s, b)
	switch {
	case err != nil:
		return &Error{Path: f.path, Line: s.line, Err: fmt.Errorf("block %q: %w", b.Name, err)}
	case len(b.Outputs) > 0:
		b.Function = function
	case s.kind == Expr:
		value := s.formulas[0]
		b.Objective = func(_ context.Context, x []float64) (float64, error) { return value.Eval(x), nil }
	default:
		b.Objective = program.Objective(function)
	}
	b.Source = s.identity()
	return nil
}

// HostAgent is Host for the process of the block's agent, which can do without the program of a pool.
func (f *File) HostAgent(block int) error {
	s, b := &f.sources[block], &f.Problem.Blocks[block]
	if err := f.Host(block); !b.Pool || s.kind != Remote && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if s.kind != Remote {
		b.Source = s.identity()
	}
	return nil
}

// identity is the block's problem.Block.Source.
func (s *source) identity() string {
	identity := fmt.Sprintf("%s %q", s.kind, s.args)
	if s.spec != nil {
		identity += s.spec.Manner()
	}
	return identity
}

func (f *File) function(s *source, b *problem.Block) (problem.Function, error) {
	switch s.kind {
	case Remote:
		return nil, errors.New("it has no expr, command or process, so only an agent with a file of its own can host it")
	case Expr:
		return s.evaluate, nil
	}
	if f.sizes == nil {
		f.sizes = make(map[string]int, len(f.Problem.Variables))
		for _, v := range f.Problem.Variables {
			f.sizes[v.Name] = v.Size
		}
	}
	s.spec.Dir, s.spec.Sizes = filepath.Dir(f.path), f.sizes
	p, err := program.Find(*s.spec)
	if err != nil {
		return nil, err
	}
	b.Inputs = p.Inputs()
	if s.kind == Command {
		return f.runner.Command(p), nil
	}
	return f.runner.Process(p), nil
}

func (s *source) evaluate(_ context.Context, x, outputs []float64) error {
	outputs = outputs[:0]
	for _, f := range s.formulas {
		outputs = f.AppendValues(outputs, x)
	}
	return nil
}

// LogTo has the programs warn of slow evaluations, and say where their scratch folders are.
// Like Observe, it must come before the first evaluation.
func (f *File) LogTo(logger *slog.Logger) { f.runner.Logger = logger }

// Observe has the programs say what each evaluation did. Several may do so at once.
func (f *File) Observe(observe func(program.Account)) { f.runner.Observe = observe }

// ListedInputs returns the inputs that the file gives a block, for one who hosts it by other means.
func (f *File) ListedInputs(block int) []problem.Input {
	if spec := f.sources[block].spec; spec != nil {
		return program.Listed(filepath.Dir(f.path), spec.Inputs)
	}
	return nil
}
