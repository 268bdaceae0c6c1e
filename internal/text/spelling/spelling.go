// Package spelling guesses which known word a user meant.
package spelling

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Hint returns ` (did you mean "x"?)` for the known word nearest to word, or ""
// if none is near. Ties go to the first in alphabetical order.
func Hint(word string, known iter.Seq[string]) string {
	length := utf8.RuneCountInString(word)
	if length > longest {
		return ""
	}
	// Two swapped letters cost 2, which a word of four letters must allow.
	best, least := "", min(length/2, 3)
	word = strings.ToLower(word)
	for candidate := range known {
		if utf8.RuneCountInString(candidate) > length+least {
			continue
		}
		d := levenshtein.ComputeDistance(word, strings.ToLower(candidate))
		if d < least || d == least && (best == "" || candidate < best) {
			best, least = candidate, d
		}
	}
	return suggest(best)
}

// HintAtName is Hint for names that people also shorten, as "cholesterol" to "chol".
func HintAtName(name string, known []string) string {
	var longer, shorter string
	for _, candidate := range known {
		switch {
		case utf8.RuneCountInString(candidate) > longest:
		case shortens(name, candidate) && (longer == "" || len(candidate) < len(longer)):
			longer = candidate
		case shortens(candidate, name) && len(candidate) > len(shorter):
			shorter = candidate
		}
	}
	return cmp.Or(suggest(longer), Hint(name, slices.Values(known)), suggest(shorter))
}

func shortens(short, long string) bool {
	return utf8.RuneCountInString(short) >= shortest && strings.Contains(strings.ToLower(long), strings.ToLower(short))
}

func suggest(word string) string {
	if word == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", word)
}
