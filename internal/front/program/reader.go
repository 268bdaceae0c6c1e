package program

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/parley-opt/parley/internal/text"
)

// grammar says what to look for in a program's output.
type grammar struct {
	format  Format
	outputs []Output
	// byName lists the outputs that have no pattern under their folded names, and patterned the others.
	byName    map[string][]int
	patterned []int
	// values counts the entries of all outputs, and unpatterned of those with no pattern.
	values, unpatterned int
}

func newGrammar(format Format, outputs []Output) *grammar {
	g := &grammar{format: format, outputs: outputs, byName: map[string][]int{}}
	if len(outputs) == 0 {
		g.outputs = []Output{{Name: "value"}}
	}
	if format == "" {
		g.format = Line
	}
	for k, o := range g.outputs {
		if g.values += o.count(); o.Pattern != nil {
			g.patterned = append(g.patterned, k)
		} else {
			g.unpatterned, g.byName[folded(o.Name)] = g.unpatterned+o.count(), append(g.byName[folded(o.Name)], k)
		}
	}
	return g
}

// plain reports whether one line of numbers is the whole answer.
func (g *grammar) plain() bool { return g.format == Line && len(g.patterned) == 0 }

// finding is what the output says of one name, or its line of numbers.
type finding struct {
	values []float64
	unit   string
	// line is where it was found, and number counts the lines from 1. It is 0 until then.
	line   string
	number int
	// blank says that words stood in place of a number, which fails the point. doubt says
	// why the line is ambiguous, which ends the run.
	blank bool
	doubt string
}

// answer is all that was found for one point.
type answer struct {
	// findings is in the order of the outputs. Under Line, result fills it from row.
	findings []finding
	row      finding
	// unended says that the output stopped within the row.
	unended bool
}

// reader picks the answers out of a program's output, in bounded memory.
type reader struct {
	*grammar
	// answers drops what it has no room for, so that a flood never blocks.
	answers chan<- answer
	// many says that an answer is due as soon as it is whole, and that more follow, as from a
	// process. Otherwise there is just one, when the reader is closed.
	many    bool
	current answer

	line            []byte
	number          int
	afterCR, closed bool

	names    namesState
	object   objectState
	patterns patternState
}

func newReader(g *grammar, answers chan<- answer, many bool) *reader {
	r := &reader{grammar: g, answers: answers, many: many}
	r.begin()
	return r
}

func (r *reader) begin() {
	r.current, r.names, r.patterns = answer{findings: make([]finding, len(r.outputs))}, namesState{}, patternState{}
}

func (r *reader) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		end := bytes.IndexAny(rest, "\r\n")
		if end < 0 {
			r.extend(rest)
			r.afterCR = false
			break
		}
		if r.extend(rest[:end]); end > 0 || rest[end] == '\r' || !r.afterCR {
			r.endLine()
		}
		r.afterCR, rest = rest[end] == '\r', rest[end+1:]
	}
	return len(data), nil
}

func (r *reader) longest() int {
	if r.format == JSON || len(r.patterned) > 0 {
		return maxText
	}
	return maxLine + bytesPerValue*(r.values-1)
}

// extend keeps one byte more than a line may have, which marks the line as too long.
func (r *reader) extend(part []byte) {
	r.line = append(r.line, part[:min(len(part), r.longest()+1-len(r.line))]...)
}

func (r *reader) endLine() {
	r.number++
	if settled := r.plain() && r.current.row.number > 0; len(r.line) <= r.longest() && len(r.answers) < cap(r.answers) && !settled {
		r.read(tidy(r.line))
	}
	r.line = r.line[:0]
}

var colour = regexp.MustCompile("\x1b\\[[0-9;]*[A-Za-z]")

// tidy returns a line in UTF-8, without a terminal's colours or typeset signs.
func tidy(raw []byte) string {
	line := string(raw)
	if !utf8.ValidString(line) {
		line, _ = text.Decode(raw) // What is not text holds no value.
	}
	if strings.Contains(line, "\x1b") {
		line = colour.ReplaceAllString(line, "")
	}
	return strings.TrimPrefix(strings.ReplaceAll(strings.ReplaceAll(line, "−", "-"), "\u00a0", " "), "\ufeff")
}

func (r *reader) read(line string) {
	switch {
	case r.unpatterned == 0:
	case r.format == Names:
		r.readNames(line)
	case r.format == JSON:
		r.readJSON(line)
	case r.current.row.number == 0:
		if values := parseRow(line); values != nil {
			r.current.row, r.current.unended = r.here(line, values), r.closed
		}
	}
	if len(r.patterned) > 0 {
		r.gather(line)
	}
	if r.many && r.whole() {
		r.answers <- r.current
		r.begin()
	}
}

// here is a finding on the present line.
func (r *reader) here(line string, values []float64) finding {
	return finding{values: values, line: strings.TrimSpace(line), number: r.number}
}

// whole reports whether no later line is needed.
func (r *reader) whole() bool {
	lacks := func(k int) bool {
		f := &r.current.findings[k]
		return len(f.values) < r.outputs[k].count() && !f.blank && f.doubt == ""
	}
	if r.format == Line {
		return (r.unpatterned == 0 || r.current.row.number > 0) && !slices.ContainsFunc(r.patterned, lacks)
	}
	for k := range r.outputs {
		if lacks(k) {
			return false
		}
	}
	return true
}

func (r *reader) close() {
	r.closed = true
	if r.endLine(); !r.many {
		r.match()
		r.answers <- r.current
	}
}

// quantity makes a finding of the numbers with which some of a line's text starts.
func (r *reader) quantity(line, text string) finding {
	values, rest := parseQuantity(text)
	f := r.here(line, values)
	switch {
	case values == nil:
		f.blank = true
	case runsOn.MatchString(rest):
		f.doubt = "it is not a plain number"
	case factor.MatchString(rest):
		f.doubt = "the letter after the number may be a factor or a unit"
	default:
		f.unit = unit.FindStringSubmatch(rest)[1]
	}
	return f
}
