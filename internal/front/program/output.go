package program

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// formatPoint writes x as one line, in the fewest digits that read back exactly.
func formatPoint(x []float64) []byte {
	var line []byte
	for i, v := range x {
		if i > 0 {
			line = append(line, ' ')
		}
		line = strconv.AppendFloat(line, v, 'g', -1, 64)
	}
	return append(line, '\n')
}

// answer is a line of output that holds only numbers.
type answer struct {
	values []float64
	line   string
	// unended says that the output stopped within the line.
	unended bool
}

// parseAnswer takes commas for separators, so that "1,5" is refused as two
// numbers rather than passed over as a banner.
func parseAnswer(line string) (a answer, ok bool) {
	separates := func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' || r == '\ufeff' }
	for field := range strings.FieldsFuncSeq(line, separates) {
		v, ok := parseNumber(field)
		if !ok {
			return answer{}, false
		}
		a.values = append(a.values, v)
	}
	a.line = strings.TrimSpace(line)
	return a, len(a.values) > 0
}

var (
	// Fortran writes D for E, and drops the letter from an exponent of three digits.
	decimal  = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([+-]?\d+))?$|^([+-]?\d*\.\d+)([+-]\d{3})$`)
	infinity = regexp.MustCompile(`^(?i)[+-]?inf(inity)?$`)
	// C libraries give NaN a sign or a payload.
	notANumber = regexp.MustCompile(`^(?i)[+-]?nan(\(\w*\))?$`)
)

func parseNumber(field string) (float64, bool) {
	// The usual form needs no regular expression, which would slow a line of thousands.
	if v, err := strconv.ParseFloat(field, 64); err == nil && strings.Trim(field, "0123456789.eE+-") == "" {
		return v, true
	}
	switch parts := decimal.FindStringSubmatch(field); {
	case parts != nil:
		field = parts[1] + parts[3]
		if exponent := parts[2] + parts[4]; exponent != "" {
			field += "e" + exponent
		}
	case notANumber.MatchString(field):
		return math.NaN(), true
	case !infinity.MatchString(field):
		return 0, false
	}
	v, _ := strconv.ParseFloat(field, 64) // Its only error is overflow, which gives ±Inf.
	return v, true
}

// answerWriter picks the answers out of a program's standard output.
type answerWriter struct {
	// answers drops what it has no room for, so that a flood never blocks.
	answers chan<- answer
	line    []byte
	// extra is how much longer than maxLine a line may be.
	extra  int
	closed bool
}

func (w *answerWriter) Write(data []byte) (int, error) {
	for rest := data; ; {
		end := bytes.IndexAny(rest, "\r\n")
		if end < 0 {
			w.extend(rest)
			return len(data), nil
		}
		w.extend(rest[:end])
		w.endLine()
		rest = rest[end+1:]
	}
}

// extend keeps one byte more than a line may have, which marks the line as too long.
func (w *answerWriter) extend(part []byte) {
	w.line = append(w.line, part[:min(len(part), maxLine+w.extra+1-len(w.line))]...)
}

func (w *answerWriter) endLine() {
	if len(w.line) <= maxLine+w.extra && len(w.answers) < cap(w.answers) {
		if a, ok := parseAnswer(string(w.line)); ok {
			a.unended = w.closed
			w.answers <- a
		}
	}
	w.line = w.line[:0]
}

func (w *answerWriter) close() {
	w.closed = true
	w.endLine()
}

// tail keeps the end of a stream. It may be read while it is written.
type tail struct {
	mu   sync.Mutex
	data []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = append(t.data, data[max(0, len(data)-tailBytes):]...)
	if extra := len(t.data) - tailBytes; extra > 0 {
		t.data = append(t.data[:0], t.data[extra:]...)
	}
	return len(data), nil
}

func (t *tail) reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = t.data[:0]
}

// quote returns the last lines as a clause of an error, or "" if there are none.
// It has no control characters, since the error may be shown on a terminal.
func (t *tail) quote(stream string) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := strings.FieldsFunc(strings.TrimSpace(string(t.data)), func(r rune) bool { return r == '\r' || r == '\n' })
	if len(lines) == 0 {
		return ""
	}
	joined := strings.ToValidUTF8(strings.Join(lines[max(0, len(lines)-tailLines):], " | "), "\ufffd")
	words := strings.FieldsFunc(joined, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	return fmt.Sprintf("; %s ends: %s", stream, strings.Join(words, " "))
}
