package trace

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/parley-opt/parley/internal/layout"
)

var errNoTrace = errors.New("this is not a trace; --trace writes one")

// Read reads the trace that is called name. It passes over a last line that was
// cut short, as a crash leaves one.
func Read(name string, r io.Reader) (*Trace, error) {
	t := new(Trace)
	lines := bufio.NewReader(r)
	for number := 1; ; number++ {
		line, err := lines.ReadBytes('\n')
		last := errors.Is(err, io.EOF)
		if err != nil && !last {
			return nil, err
		}
		if last && t.Run.Layout != nil && !json.Valid(line) {
			return t, nil
		}
		if err := t.add(line); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", name, number, err)
		}
	}
}

func (t *Trace) add(line []byte) error {
	begun := t.Run.Layout != nil
	if begun && len(bytes.TrimSpace(line)) == 0 {
		return nil
	}
	// Most lines are rounds, which this decodes in one go.
	entry := blankRoundLine()
	err := json.Unmarshal(line, &entry)
	switch {
	case entry.Format > format:
		return fmt.Errorf("the trace has format %d, and this version of parley reads only %d", entry.Format, format)
	case !begun && (err != nil || entry.Kind != runKind):
		return errNoTrace
	case err != nil:
		return err
	case !begun:
		return t.addHeader(line)
	case entry.Kind == roundKind:
		t.Rounds = append(t.Rounds, entry.Round)
		return nil
	case entry.Kind == resultKind:
		return t.addResult(line)
	}
	return fmt.Errorf("want a round or a result, not a line of kind %q", entry.Kind)
}

func (t *Trace) addHeader(line []byte) error {
	var h header
	err := json.Unmarshal(line, &h)
	if err == nil {
		t.Run, err = h.run()
	}
	return err
}

func (t *Trace) addResult(line []byte) error {
	r, l := new(Result), t.Run.Layout
	if err := json.Unmarshal(line, r); err != nil {
		return err
	}
	if !r.fits(l) {
		return errors.New("the result does not fit the problem on line 1")
	}
	t.Result = r
	return nil
}

// fits reports whether each list is empty, or as long as the layout says.
func (r *Result) fits(l *layout.Layout) bool {
	fits := func(length, want int) bool { return length == 0 || length == want }
	constraints := len(l.Constraints())
	ok := fits(len(r.Point), len(l.Lower)) && fits(len(r.Multipliers), constraints) && fits(len(r.Constraints), constraints) &&
		fits(len(r.Outputs), len(l.Blocks)) && (r.Fit == nil || len(r.Fit.StandardErrors) == len(l.Lower))
	for i, values := range r.Outputs {
		ok = ok && len(values) == l.Blocks[i].Count()
	}
	return ok
}
