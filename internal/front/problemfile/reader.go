package problemfile

import (
	"fmt"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/unicode/norm"

	"github.com/parley-opt/parley/internal/text/spelling"
)

// reader gives nodes the types that their keys call for, whatever YAML would
// guess: so 1e-3 is a number, and a variable named "no" is a name. It keeps its
// first error and yields no entries after it, so that callers need no error paths.
type reader struct {
	fault *Error
	// part and name say what is being read, such as block "coal".
	part, name string
	// output names the output being read, if one is.
	output *string
}

// entry is a key with its value.
type entry struct {
	key   string
	line  int
	value *yaml.Node
}

func (r *reader) fail(line int, format string, args ...any) {
	if r.fault != nil {
		return
	}
	cause := fmt.Sprintf(format, args...)
	if r.output != nil {
		cause = fmt.Sprintf("output %q: %s", *r.output, cause)
	}
	if r.part != "" {
		cause = fmt.Sprintf("%s %q: %s", r.part, r.name, cause)
	}
	r.fault = errorAt(line, "%s", cause)
}

// inOutput attributes errors to an output, until its result is called.
func (r *reader) inOutput(name string) (done func()) {
	r.output = &name
	return func() { r.output = nil }
}

func (r *reader) wrongType(e entry, want string) {
	found := fmt.Sprintf("%.60q", e.value.Value)
	switch {
	case e.value.Kind == yaml.MappingNode:
		found = "a mapping"
	case e.value.Kind == yaml.SequenceNode:
		found = "a list"
	case isNull(e.value):
		found = "empty"
	}
	r.fail(e.value.Line, "%s must be %s, but is %s", e.key, want, found)
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// canonical makes names that look the same compare the same, however an editor
// spells their accents.
func canonical(name string) string { return norm.NFC.String(strings.TrimSpace(name)) }

// entries returns the entries of a mapping in order, then those that it takes in
// by YAML's merge key and does not override. An empty value has none.
func (r *reader) entries(of entry, want string) []entry {
	n := of.value
	if n == nil || isNull(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.wrongType(of, want)
		return nil
	}
	own := make([]entry, 0, len(n.Content)/2)
	var merged []entry
	lines := make(map[string]int, len(n.Content)/2)
	for pair := range slices.Chunk(n.Content, 2) {
		e := entry{key: canonical(pair[0].Value), line: pair[0].Line, value: pair[1]}
		switch first, repeated := lines[e.key]; {
		case pair[0].Kind != yaml.ScalarNode:
			r.wrongType(entry{key: "a key", value: pair[0]}, "a name")
		case repeated:
			r.fail(e.line, "duplicate key %q, first on line %d", e.key, first)
		case pair[0].ShortTag() == "!!merge":
			for _, item := range items(e) {
				merged = append(merged, r.entries(item, "a mapping")...)
			}
		default:
			own = append(own, e)
		}
		lines[e.key] = e.line
	}
	for _, e := range merged {
		if _, overridden := lines[e.key]; !overridden {
			own, lines[e.key] = append(own, e), e.line
		}
	}
	return own
}

// named yields the entries of a section, and attributes errors to each in turn.
func (r *reader) named(section entry, part string) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		defer func() { r.part = "" }()
		for _, e := range r.entries(section, "a mapping from names, with a line such as \"name: …\" for each") {
			r.part, r.name = part, e.key
			if r.fault != nil || !yield(e) {
				return
			}
		}
	}
}

// fields yields the entries of a mapping whose keys must be among known. It skips
// those with no value, which stand for the default.
func (r *reader) fields(of entry, known []string) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		if n := of.value; n != nil && n.Kind != yaml.MappingNode && !isNull(n) {
			r.wrongType(of, "a mapping with keys among "+strings.Join(known, ", "))
		}
		for _, e := range r.entries(of, "a mapping") {
			if !slices.Contains(known, e.key) {
				r.fail(e.line, "unknown key %.60q%s", e.key, keyHint(e, of.value, known))
			}
			if r.fault != nil || !isNull(e.value) && !yield(e) {
				return
			}
		}
	}
}

func keyHint(e entry, in *yaml.Node, known []string) string {
	if key, _, glued := strings.Cut(e.key, ":"); glued && slices.Contains(known, key) {
		return " (put a space after the colon)"
	}
	if hint := spelling.Hint(e.key, slices.Values(known)); hint != "" {
		return hint
	}
	if in.Style&yaml.FlowStyle != 0 && isNull(e.value) {
		return " (inside {}, a comma ends a value: put quotes around a formula, and write decimals with a point)"
	}
	return " (the keys are " + strings.Join(known, ", ") + ")"
}

// items returns the items of a list, or the value alone if it is no list.
func items(e entry) []entry {
	if e.value.Kind != yaml.SequenceNode {
		return []entry{e}
	}
	list := make([]entry, len(e.value.Content))
	for i, n := range e.value.Content {
		list[i] = entry{key: e.key, line: n.Line, value: n}
	}
	return list
}

func (r *reader) text(e entry, want string) string {
	if e.value.Kind != yaml.ScalarNode {
		r.wrongType(e, want)
	}
	return e.value.Value
}

// formula returns a formula's text.
func (r *reader) formula(e entry) string {
	if n := e.value; n.Kind == yaml.SequenceNode && n.Style&yaml.FlowStyle == 0 && len(n.Content) == 1 {
		r.fail(n.Line, "%s must be a formula, but is a list: %s", e.key, signHint)
	}
	return canonical(r.text(e, "a formula"))
}

var decimal = regexp.MustCompile(`^[+-]?(\d[\d_]*\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

func parseNumber(s string) (float64, bool) {
	s = strings.Replace(strings.TrimSpace(s), "−", "-", 1)
	switch strings.ToLower(s) {
	case ".inf", "+.inf", "inf", "+inf", "infinity", "+infinity":
		return math.Inf(1), true
	case "-.inf", "-inf", "-infinity":
		return math.Inf(-1), true
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil && decimal.MatchString(s)
}

// numberIf returns a number that meets a condition, which want puts in words.
func (r *reader) numberIf(e entry, want string, valid func(float64) bool) float64 {
	v, ok := parseNumber(e.value.Value)
	if !ok || !valid(v) {
		r.wrongType(e, want)
		return 0
	}
	return v
}

func (r *reader) number(e entry) float64 {
	return r.numberIf(e, "a number", func(float64) bool { return true })
}

func (r *reader) positive(e entry) float64 {
	return r.numberIf(e, "a positive number", func(v float64) bool { return v > 0 && !math.IsInf(v, 0) })
}

func (r *reader) integer(e entry, least int) int {
	want := fmt.Sprintf("a whole number from %d to %d", least, math.MaxInt32)
	return int(r.numberIf(e, want, func(v float64) bool {
		return v == math.Trunc(v) && v >= float64(least) && v <= math.MaxInt32
	}))
}

func (r *reader) boolean(e entry) bool {
	switch strings.ToLower(strings.TrimSpace(e.value.Value)) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		r.wrongType(e, "true or false")
	}
	return false
}

// duration takes a bare number for seconds.
func (r *reader) duration(e entry) time.Duration {
	s := strings.Join(strings.Fields(e.value.Value), "")
	if seconds, ok := parseNumber(s); ok {
		s = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	d, err := time.ParseDuration(s)
	if err != nil || d < 0 {
		r.wrongType(e, "a duration such as 500ms, 30s, 5m or 2h")
	}
	return d
}
