// Package bridge lets the process that started this one supply blocks' functions, over
// standard input and output. It serves the Python package, which is shipped with the
// binary, so its protocol is private and has no version.
//
// The caller's first line is a [Request]. From then on it receives lines that begin with
// a word:
//
//	blocks JSON           the blocks that it hosts, before any evaluation
//	evaluate ID BLOCK X   a point for the block at that index of the list
//	step N                the run has taken its Nth step
//	status, log, result   each with JSON: see [Caller]
//
// It answers a point with "ID VALUES", in any order. Numbers are little-endian float64 in
// base64. The end of its input stops the run, as does a line that ends in "!", whatever
// came before: an interrupt may have torn the line that it was writing.
package bridge

import (
	"bufio"
	"bytes"
	"context"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"sync"

	"github.com/parley-opt/parley/problem"
)

// Caller is the process at the other end. Its methods may be called concurrently.
type Caller struct {
	in  *bufio.Reader
	out io.Writer
	// columns is set by Load, before anything runs.
	columns int

	// sending guards out and status, which holds a status line that is not yet sent.
	sending sync.Mutex
	status  *string

	mu      sync.Mutex
	lastID  int
	waiting map[int]chan []byte
}

// New returns the caller that writes to in and reads from out.
func New(in io.Reader, out io.Writer) *Caller {
	return &Caller{in: bufio.NewReader(in), out: out, waiting: map[int]chan []byte{}}
}

// Listen passes on answers until the caller asks to stop or goes away. Any other
// line is an error.
func (c *Caller) Listen() error {
	for {
		line, err := c.in.ReadBytes('\n')
		if line = bytes.TrimSpace(line); err != nil || bytes.HasSuffix(line, []byte("!")) {
			return nil
		}
		number, encoded, _ := bytes.Cut(line, []byte(" "))
		id, _ := strconv.Atoi(string(number)) // No point has the ID 0.
		values, err := base64.StdEncoding.AppendDecode(nil, encoded)
		c.mu.Lock()
		answer, asked := c.waiting[id]
		delete(c.waiting, id)
		c.mu.Unlock()
		if err != nil || !asked {
			return fmt.Errorf("the caller's line %.80q answers no point", line)
		}
		answer <- values
	}
}

// function evaluates the block at an index of the list that the caller was sent.
func (c *Caller) function(block int) problem.Function {
	return func(ctx context.Context, x, outputs []float64) error {
		answer := c.ask(block, x)
		select {
		case values := <-answer:
			return decode(values, outputs)
		case <-ctx.Done():
		}
		if len(answer) > 0 { // It came just before the request to stop, and is paid for.
			return decode(<-answer, outputs)
		}
		return ctx.Err()
	}
}

func (c *Caller) ask(block int, x []float64) <-chan []byte {
	answer := make(chan []byte, 1)
	c.mu.Lock()
	c.lastID++
	id := c.lastID
	c.waiting[id] = answer
	c.mu.Unlock()

	point, _ := binary.Append(nil, binary.LittleEndian, x) // Floats always have an encoding.
	c.send(base64.StdEncoding.AppendEncode(fmt.Appendf(nil, "evaluate %d %d ", id, block), point))
	return answer
}

func decode(values []byte, outputs []float64) error {
	if size := binary.Size(outputs); len(values) != size {
		return fmt.Errorf("%w: the caller answered with %d bytes, not %d", problem.ErrAbort, len(values), size)
	}
	_, err := binary.Decode(values, binary.LittleEndian, outputs)
	return err
}

// EndStep tells the caller how many steps the run has now taken.
func (c *Caller) EndStep(steps int) { c.send(tagged("step", steps)) }

// Columns is the width of the caller's display.
func (c *Caller) Columns() int { return c.columns }

// SetStatus replaces the line of progress. A caller that is evaluating reads nothing,
// so it gets only the latest, with whatever is sent next.
func (c *Caller) SetStatus(line string) {
	c.mu.Lock()
	busy := len(c.waiting) > 0
	c.mu.Unlock()
	c.sending.Lock()
	defer c.sending.Unlock()
	if c.status = &line; !busy {
		c.flushStatus()
	}
}

// Write sends whole lines of the log.
func (c *Caller) Write(text []byte) (int, error) {
	c.send(tagged("log", string(text)))
	return len(text), nil
}

// Result is how a run ended.
type Result struct {
	Success bool `json:"success"`
	// Summary and Fields are what the command would print, without and with --json.
	Summary string          `json:"summary"`
	Fields  json.RawMessage `json:"fields"`
}

// Finish sends the result.
func (c *Caller) Finish(result Result) { c.send(tagged("result", result)) }

func tagged[T int | string | Result | []hostedBlock](word string, content T) []byte {
	text, _ := json.Marshal(content) // These types always have an encoding.
	return append([]byte(word+" "), text...)
}

func (c *Caller) send(line []byte) {
	c.sending.Lock()
	defer c.sending.Unlock()
	c.flushStatus()
	c.writeLine(line)
}

func (c *Caller) flushStatus() {
	if c.status != nil {
		c.writeLine(tagged("status", *c.status))
		c.status = nil
	}
}

// writeLine fails only if the caller has gone, which Listen sees too.
func (c *Caller) writeLine(line []byte) { _, _ = c.out.Write(append(line, '\n')) }
