package problemfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/parley-opt/parley/internal/text"
)

func errorAt(line int, format string, args ...any) *Error {
	return &Error{Line: line, Err: fmt.Errorf(format, args...)}
}

// parseTree returns the file's one document, with no alias left in it.
func parseTree(data []byte) (*yaml.Node, *Error) {
	source, err := text.Decode(data)
	if err != nil {
		return nil, &Error{Err: err}
	}
	if i := strings.IndexFunc(source, isControl); i >= 0 {
		return nil, errorAt(1+strings.Count(source[:i], "\n"), "the line holds a control character")
	}
	// Text pasted from a page has no-break spaces, which YAML takes for letters.
	source = joinSurrogates(strings.ReplaceAll(source, "\u00a0", " "))
	marked := markDocument(source)
	if fault := countItems(marked); fault != nil {
		return nil, fault
	}
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(marked)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, errorAt(0, "the file is empty: it needs variables and blocks")
		case errors.Is(err, io.EOF):
			e := expansion{extents: make(map[*yaml.Node]extent)}
			_, fault := e.expand(root, 1)
			return root, fault
		case err != nil:
			return nil, syntaxError(err, source)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, errorAt(document.Line, "a second document starts here, but a file holds one problem")
		default:
			root = document.Content[0]
		}
	}
}

func isControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }

var jsonEscape = regexp.MustCompile(`\\\\|\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}`)

// joinSurrogates decodes the one JSON escape that YAML lacks: a pair of \u for a
// character beyond 16 bits.
func joinSurrogates(source string) string {
	if !strings.Contains(source, `\u`) || !json.Valid([]byte(source)) {
		return source
	}
	return jsonEscape.ReplaceAllStringFunc(source, func(escape string) string {
		var character string
		if escape == `\\` || json.Unmarshal([]byte(`"`+escape+`"`), &character) != nil {
			return escape
		}
		return character
	})
}

var (
	unquotedIndex   = regexp.MustCompile(`[\pL\pN_]\[`)
	slashComment    = regexp.MustCompile(`(^|\s)//`)
	leadingSign     = regexp.MustCompile(`(:\s+|[\[,]\s*)-(\s|$)`)
	barePlaceholder = regexp.MustCompile(`(\barguments:|^\s*-)\s[^"']*\{\{`)
	leadingStar     = regexp.MustCompile(`(:\s+|^\s*)\*\.`)
)

const signHint = `YAML takes "- " for the start of a list, so put quotes around a formula that starts with a minus, or no space after it`

// syntaxError adds the usual cause to the YAML parser's words.
func syntaxError(err error, source string) *Error {
	fault, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return &Error{Err: err}
	}
	message, line := fault.Message, fault.Mark.Line
	switch content := lineOf(source, line); {
	case strings.HasPrefix(strings.TrimLeft(content, " "), "\t"):
		message = "the line is indented with a tab: use spaces"
	case strings.HasPrefix(content, "```"):
		message = "remove the Markdown fence"
	case slashComment.MatchString(content) || slashComment.MatchString(lineOf(source, line-1)) || strings.HasPrefix(source, "//"):
		message += ": a comment starts with #, not //"
	case strings.Contains(message, "expected ','") && unquotedIndex.MatchString(content):
		message += `: inside {} or [], put quotes around text such as "x[0]"`
	case barePlaceholder.MatchString(content) && !strings.Contains(message, "escape"):
		message = placeholderHint
	case leadingSign.MatchString(content):
		message = signHint
	case leadingStar.MatchString(content):
		message = `YAML takes "*" for the start of an alias, so put quotes around a formula that starts with one`
	case strings.Contains(message, "escape"):
		message += ": put text that has backslashes in single quotes"
	case fault.ContextMark.Line > 0 && fault.ContextMark.Line != line:
		message += fmt.Sprintf(" %s that starts on line %d", fault.ContextMsg, fault.ContextMark.Line)
	}
	return errorAt(line, "not valid YAML: %s", message)
}

func lineOf(source string, number int) string {
	for line := range strings.Lines(source) {
		if number--; number == 0 {
			return line
		}
	}
	return ""
}

// extent measures a node with its aliases written out.
type extent struct{ bytes, depth int }

// expansion replaces aliases by what they stand for, within the limits. It visits
// each node once, so that a file built to explode is refused at no cost.
type expansion struct {
	// extents holds the anchored nodes that have been visited in full.
	extents map[*yaml.Node]extent
	aliased int
}

func (e *expansion) expand(n *yaml.Node, depth int) (extent, *Error) {
	total := extent{bytes: len(n.Value) + 2}
	if n.Kind == yaml.AliasNode {
		var complete bool
		if total, complete = e.extents[n.Alias]; !complete {
			return total, errorAt(n.Line, "alias *%s stands for something that holds it", n.Value)
		}
		if e.aliased += total.bytes; e.aliased > maxAliased {
			return total, errorAt(n.Line, "aliases add more than %d MiB to the file", maxAliased>>20)
		}
		line := n.Line
		*n = *n.Alias
		n.Line = line
	} else {
		for _, child := range n.Content {
			inner, fault := e.expand(child, depth+1)
			if fault != nil {
				return total, fault
			}
			total = extent{bytes: total.bytes + inner.bytes, depth: max(total.depth, inner.depth+1)}
		}
	}
	if depth+total.depth > maxDepth {
		return total, errorAt(n.Line, "the file nests more than %d deep", maxDepth)
	}
	if n.Anchor != "" {
		e.extents[n] = total
	}
	return total, nil
}
