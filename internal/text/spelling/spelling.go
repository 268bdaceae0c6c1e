// Package spelling guesses which known word a user meant.
package spelling

import (
	"fmt"
	"iter"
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
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %q?)", best)
}
