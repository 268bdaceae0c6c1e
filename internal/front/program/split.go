package program

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// operators would do something in a shell. As arguments they are surely mistakes.
var operators = []string{"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}

var (
	// windowsPath starts a word with a drive, a server, .\ or ..\, or has its first backslash
	// before a letter or a digit, which nobody needs to escape.
	windowsPath = regexp.MustCompile(`^([A-Za-z]:\\[^\\]|\.\.?\\[^\\\s]|\\\\\w+\\\w|[^\s\\'"]+\\[\pL\pN_])`)
	// plainWord needs no quotes.
	plainWord = regexp.MustCompile(`^[\pL\pN_@%+=:,./-]+$`)
)

// Join is the inverse of Split.
func Join(words []string) string {
	quoted := slices.Clone(words)
	for k, word := range words {
		if !plainWord.MatchString(word) {
			quoted[k] = "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// Split cuts a command line into words by a POSIX shell's rules for spaces,
// quotes and backslashes, but leaves a Windows path as it is. It expands nothing.
func Split(line string) ([]string, error) {
	var words []string
	for {
		line = strings.TrimLeft(line, " \t\n")
		if rest, continued := strings.CutPrefix(line, "\\\n"); continued {
			line = rest
			continue
		}
		if line == "" {
			return words, nil
		}
		word, length, err := firstWord(line)
		if err != nil {
			return nil, err
		}
		if slices.Contains(operators, line[:length]) {
			return nil, fmt.Errorf("%q needs a shell, and none runs: put the line in a script", word)
		}
		words, line = append(words, word), line[length:]
	}
}

// firstWord returns the first word of line, unquoted, and its length in line.
func firstWord(line string) (word string, length int, err error) {
	var text []byte
	var quote byte
	isPath := windowsPath.MatchString(line)
	for ; length < len(line); length++ {
		switch c := line[length]; {
		case quote == 0 && (c == ' ' || c == '\t' || c == '\n'):
			return string(text), length, nil
		case quote == 0 && (c == '\'' || c == '"'):
			quote = c
		case quote != 0 && c == quote:
			quote = 0
		case c == '\\' && length+1 < len(line) && escapes(quote, line[length+1]) && (!isPath || quote != 0):
			if length++; line[length] != '\n' {
				text = append(text, line[length])
			}
		default:
			text = append(text, c)
		}
	}
	if quote != 0 {
		return "", 0, errors.New("a quote is not closed")
	}
	return string(text), length, nil
}

// escapes reports whether a backslash before next is special within quote.
func escapes(quote, next byte) bool {
	return quote == 0 || quote == '"' && strings.IndexByte("\"\\$`\n", next) >= 0
}
