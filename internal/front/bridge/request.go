package bridge

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/problem"
)

// Request is the problem that the caller wants solved.
type Request struct {
	// Path names a problem file. If it is empty, Document is the text of one.
	Path, Document string
	// Functions names the blocks that the caller hosts. For each it may list files that
	// describe the function, by which a state folder notices an edit.
	Functions map[string][]problem.Input
	// Columns is the room for the line of progress.
	Columns int
	// MaxSteps, unless nil, ends the run after that many steps, which are what SciPy calls iterations.
	MaxSteps *int
}

// hostedBlock is what the caller must know to answer a block's points.
type hostedBlock struct {
	Name     string         `json:"name"`
	Parallel int            `json:"parallel"`
	Outputs  []hostedOutput `json:"outputs"`
}

type hostedOutput struct {
	Name string `json:"name"`
	Size int    `json:"size"`
}

// Load reads the request, and returns its problem with every block hosted, here or by
// the caller. The file must be closed.
func (c *Caller) Load() (*Request, *problemfile.File, error) {
	var request Request
	line, _ := c.in.ReadBytes('\n') // A line that is cut short is no JSON.
	if err := json.Unmarshal(line, &request); err != nil {
		return nil, nil, fmt.Errorf("the caller's first line is no request: %w", err)
	}
	c.columns = request.Columns
	if request.Path == "-" { // Standard input is taken.
		request.Path = "./-"
	}
	if request.Path != "" {
		file, err := problemfile.Load(request.Path)
		return &request, file, err
	}
	file, err := problemfile.Parse([]byte(request.Document))
	if err == nil {
		err = c.host(file, request.Functions)
	}
	// Nobody has seen the document, so its lines would mean nothing.
	if placed, ok := errors.AsType[*problemfile.Error](err); ok {
		err = placed.Err
	}
	return &request, file, err
}

func (c *Caller) host(file *problemfile.File, functions map[string][]problem.Input) error {
	hosted := []hostedBlock{}
	for i := range file.Problem.Blocks {
		b := &file.Problem.Blocks[i]
		inputs, isFunction := functions[b.Name]
		switch kind := file.Kind(i); {
		case !isFunction && kind == problemfile.Remote:
			return fmt.Errorf("block %q: it needs a function, an expr, a command or a process", b.Name)
		case !isFunction:
			if err := file.Host(i); err != nil {
				return err
			}
			continue
		case kind != problemfile.Remote:
			return fmt.Errorf("block %q: it has both function and %s: keep one", b.Name, kind)
		case b.Pool:
			return fmt.Errorf("block %q: a function runs in this process, so it has no pool", b.Name)
		case b.Timeout > 0:
			return fmt.Errorf("block %q: a function cannot be stopped, so it takes no timeout", b.Name)
		}
		b.Source, b.Inputs = "function", append(file.ListedInputs(i), inputs...)
		if function := c.function(len(hosted)); len(b.Outputs) > 0 {
			b.Function = function
		} else {
			b.Objective = program.Objective(function)
		}
		hosted = append(hosted, describe(b))
	}
	c.send(tagged("blocks", hosted))
	return nil
}

func describe(b *problem.Block) hostedBlock {
	described := hostedBlock{Name: b.Name, Parallel: max(b.Parallel, 1)}
	for _, output := range b.Outputs {
		described.Outputs = append(described.Outputs, hostedOutput{output.Name, max(output.Size, 1)})
	}
	if len(b.Outputs) == 0 {
		described.Outputs = []hostedOutput{{"value", 1}}
	}
	return described
}
