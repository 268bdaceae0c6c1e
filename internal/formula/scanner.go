package formula

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	kind tokenKind
	text string
	// at is the offset in the source.
	at int
}

// synonyms are the other spellings of symbols, from Python or a typeset page.
var synonyms = map[string]string{"**": "^", "==": "=", "−": "-", "–": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}

// scan returns the first token at or after offset from, and the offset past it.
func scan(source string, from int) (t token, next int) {
	rest := strings.TrimLeftFunc(source[from:], unicode.IsSpace)
	t.at = len(source) - len(rest)
	first, n := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return t, t.at
	case digits(rest) > 0 || first == '.' && digits(rest[1:]) > 0:
		t.kind, n = numberToken, numberLength(rest)
	case nameLength(rest) > 0:
		t.kind, n = nameToken, nameLength(rest)
		n += outputLength(rest[n:])
	case first == '*' && outputLength(rest[1:]) > 0:
		t.kind, n = nameToken, 1+outputLength(rest[1:])
	default:
		t.kind = symbolToken
		switch rest[:min(2, len(rest))] {
		case "<=", ">=", "==", "!=", "**":
			n = 2
		}
	}
	t.text = rest[:n]
	if t.kind == symbolToken && n > 1 && synonyms[t.text] != "" {
		t.text = synonyms[t.text]
	}
	return t, t.at + n
}

// IsName reports whether a formula can spell s as one name.
func IsName(s string) bool { return s != "" && nameLength(s) == len(s) }

// nameLength returns the length of the name that s starts with, or 0.
func nameLength(s string) int {
	if first, _ := utf8.DecodeRuneInString(s); first != '_' && !unicode.IsLetter(first) {
		return 0
	}
	return len(s) - len(strings.TrimLeftFunc(s, inName))
}

// outputLength returns the length of the point and the name that s starts with, or 0.
func outputLength(s string) int {
	if name, found := strings.CutPrefix(s, "."); found && nameLength(name) > 0 {
		return 1 + nameLength(name)
	}
	return 0
}

func inName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// digits returns how many digits s starts with.
func digits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}

func numberLength(s string) int {
	n := digits(s)
	if n < len(s) && s[n] == '.' {
		n += 1 + digits(s[n+1:])
	}
	if n == len(s) || s[n] != 'e' && s[n] != 'E' {
		return n
	}
	exponent := n + 1
	if exponent < len(s) && (s[exponent] == '+' || s[exponent] == '-') {
		exponent++
	}
	if d := digits(s[exponent:]); d > 0 {
		return exponent + d
	}
	return n
}
