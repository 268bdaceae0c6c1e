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
var synonyms = map[string]string{"**": "^", "==": "=", "−": "-", "–": "-", "×": "*", "≤": "<=", "≥": ">="}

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
	case first == '_' || unicode.IsLetter(first):
		t.kind, n = nameToken, len(rest)-len(strings.TrimLeftFunc(rest, inName))
	default:
		t.kind = symbolToken
		switch rest[:min(2, len(rest))] {
		case "<=", ">=", "==", "**":
			n = 2
		}
	}
	t.text = rest[:n]
	if t.kind == symbolToken && n > 1 && synonyms[t.text] != "" {
		t.text = synonyms[t.text]
	}
	return t, t.at + n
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
