package problemfile

import (
	"strings"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// markDocument puts YAML's mark before a JSON file, on the same line, so that its brace begins none.
func markDocument(source string) string {
	rest := strings.TrimLeft(source, " \n")
	if !strings.HasPrefix(rest, "{") {
		return source
	}
	return strings.Repeat("\n", strings.Count(source[:len(source)-len(rest)], "\n")) + "--- " + rest
}

// countItems refuses a file of too many entries before the parser spends memory on them. It goes
// by the punctuation that every entry needs, even where that is only text.
func countItems(source string) *Error {
	var line, items, depth int
	// held counts the items within brackets that began a line.
	held, holding := 0, false
	for content := range strings.Lines(source) {
		line++
		rest := strings.TrimLeft(content, " \t-?:")
		head := content[:len(content)-len(rest)]
		if items += strings.Count(head, "- ") + strings.Count(head, "-\t") + strings.Count(head, "?"); rest == "\n" && head != "" {
			items++
		}
		if depth == 0 {
			held, holding = 0, head != "--- " && strings.IndexAny(rest, "[{") == 0
		}
		before := items
		for i := range len(rest) {
			switch rest[i] {
			case ',', ':':
				items++
			case '[', '{':
				if depth++; i == 0 || strings.IndexByte(" \t,:[{", rest[i-1]) >= 0 { // and not an index
					items++
				}
			case ']', '}':
				depth = max(depth-1, 0)
			}
		}
		switch held += items - before; {
		case items > maxItems:
			return errorAt(line, "the file's lists and mappings have more than %s entries", numeral.Count(maxItems))
		case holding && held > maxHeldItems:
			return errorAt(line, "brackets with more than %s entries must open on the line of their key", numeral.Count(maxHeldItems))
		}
	}
	return nil
}
