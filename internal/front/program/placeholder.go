package program

import (
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/parley-opt/parley/internal/layout/reference"
	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/internal/text/spelling"
)

var (
	// Braces cannot nest, so {{{w}}*2} is a placeholder within SPICE's own.
	placeholderForm = regexp.MustCompile(`\{\{([^{}\r\n]*)\}\}`)
	// placeholderParts are a reference and any format. A slice has a colon of its own.
	placeholderParts = regexp.MustCompile(`^([^:\[]*(?:\[[^\]]*\])?[^:]*)(?::(.*))?$`)
	// nameLike tells a misspelt placeholder from other text in braces, such as C's {{1, 2}}.
	nameLike = regexp.MustCompile(`^([\pL_]|$)`)
	cFormat  = regexp.MustCompile(`^(%[-+ #0]*\d{0,2})(\.\d{0,2})?[lL]?([eEfFgGdi])$`)
)

// placeholder stands for some entries of the point.
type placeholder struct {
	positions []int
	// format is Go's, or empty for full precision.
	format string
}

func (h *placeholder) appendTo(filled []byte, x []float64) []byte {
	for k, position := range h.positions {
		if k > 0 {
			filled = append(filled, ' ')
		}
		if h.format == "" {
			filled = appendNumber(filled, x[position])
		} else {
			filled = fmt.Appendf(filled, h.format, x[position])
		}
	}
	return filled
}

// scope knows a block's entries by name, and which of them placeholders have used.
type scope struct {
	sizes     map[string]int
	names     []string
	positions map[string]int
	used      []bool
}

func newScope(variables []string, sizes map[string]int) *scope {
	s := &scope{sizes: sizes, positions: map[string]int{}}
	for _, ref := range variables {
		names, _ := s.entries(ref) // The problem is valid.
		for _, name := range names {
			s.positions[name], s.names = len(s.names), append(s.names, name)
		}
	}
	s.used = make([]bool, len(s.names))
	return s
}

func (s *scope) entries(ref string) (names []string, err error) {
	name := reference.Name(ref)
	size, declared := s.sizes[name]
	if !declared {
		return nil, fmt.Errorf("it names no variable%s", spelling.Hint(name, maps.Keys(s.sizes)))
	}
	from, to, err := reference.Range(ref, size)
	if size == 0 {
		return []string{name}, err
	}
	for j := from; j < to; j++ {
		names = append(names, name+"["+strconv.Itoa(j)+"]")
	}
	return names, err
}

// parse reads what stands between the braces. It returns nil for what is no placeholder.
func (s *scope) parse(inside string) (*placeholder, error) {
	inside, _ = text.Decode([]byte(inside)) // What is not text names no variable.
	parts := placeholderParts.FindStringSubmatch(norm.NFC.String(inside))
	ref, format := strings.TrimSpace(parts[1]), strings.TrimSpace(parts[2])
	if _, declared := s.sizes[reference.Name(ref)]; !declared && !nameLike.MatchString(ref) {
		return nil, nil
	}
	names, err := s.entries(ref)
	if err != nil {
		return nil, err
	}
	h := new(placeholder)
	for _, name := range names {
		position, received := s.positions[name]
		if !received {
			return nil, fmt.Errorf("%s is not among the block's variables", name)
		}
		h.positions, s.used[position] = append(h.positions, position), true
	}
	if format != "" {
		h.format, err = goFormat(format)
	}
	return h, err
}

// goFormat translates one of C's formats for a number.
func goFormat(format string) (string, error) {
	parts := cFormat.FindStringSubmatch(format)
	if parts == nil {
		return "", fmt.Errorf("%q is not a C format for one number, such as %%.9e, %%12.6f or %%d", format)
	}
	switch start, precision, verb := parts[1], parts[2], parts[3]; {
	case verb == "d" || verb == "i":
		return strings.ReplaceAll(start, "#", "") + ".0f", nil
	case precision == "":
		return start + ".6" + verb, nil // Go's %g alone has all digits.
	default:
		return start + precision + verb, nil
	}
}

// checkUsed refuses an entry that the program would never see.
func (s *scope) checkUsed() error {
	var unused []string
	for position, name := range s.names {
		if !s.used[position] {
			unused = append(unused, name)
		}
	}
	if len(unused) == 0 {
		return nil
	}
	return fmt.Errorf("no placeholder uses %s: write {{%s}} in a template or in arguments, or take it from the block's variables",
		numeral.List(len(unused), func(k int) string { return unused[k] }), unused[0])
}

// IsPlaceholder reports whether a word is one placeholder and nothing else, and gives its variable.
func IsPlaceholder(word string) (variable string, ok bool) {
	found := placeholderForm.FindStringSubmatch(word)
	if found == nil || found[0] != word {
		return "", false
	}
	return reference.Name(strings.TrimSpace(placeholderParts.FindStringSubmatch(found[1])[1])), true
}
