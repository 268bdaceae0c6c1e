package program

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// tail keeps the end of a stream. It may be read while it is written.
type tail struct {
	mu   sync.Mutex
	data []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = append(t.data, data[max(0, len(data)-tailBytes):]...)
	if len(t.data) > 2*tailBytes {
		t.data = append(t.data[:0], t.data[len(t.data)-tailBytes:]...)
	}
	return len(data), nil
}

func (t *tail) reset() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = t.data[:0]
}

func (t *tail) last(bytes int) string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.data[max(0, len(t.data)-bytes):])
}

func (t *tail) lines(bytes int) []string {
	return strings.FieldsFunc(strings.TrimSpace(t.last(bytes)), func(r rune) bool { return r == '\r' || r == '\n' })
}

// quote returns the last lines as a clause of an error, or "" if there are none.
// It has no control characters, since the error may be shown on a terminal.
func (t *tail) quote(stream string) string {
	lines := t.lines(quotedBytes)
	if len(lines) == 0 {
		return ""
	}
	joined := strings.ToValidUTF8(strings.Join(lines[max(0, len(lines)-quotedLines):], " | "), "\ufffd")
	words := strings.FieldsFunc(joined, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
	return fmt.Sprintf("; %s ends: %s", stream, strings.Join(words, " "))
}

// mention returns the last line that has a name as a word or words, or "".
func (t *tail) mention(name string) string {
	for _, line := range slices.Backward(t.lines(tailBytes)) {
		if strings.Contains("_"+folded(line)+"_", "_"+folded(name)+"_") {
			return strings.TrimSpace(line)
		}
	}
	return ""
}
