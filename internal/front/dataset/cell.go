package dataset

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// isMissing knows how pandas, R, spreadsheets and the UCI repository mark a missing value.
func isMissing(cell string) bool {
	return isAnyOf(cell, "", "NA", "N/A", "#N/A", "<NA>", "NaN", "null", "?")
}

// lacksNumber adds the marks that would be categories among words.
func lacksNumber(cell string) bool {
	return isMissing(cell) || isAnyOf(cell, "None", "-", "--", "–", ".")
}

func isAnyOf(cell string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return len(word) == len(cell) && strings.EqualFold(cell, word) })
}

// truth reads a word that stands for 1 or 0.
func truth(cell string) (value float64, ok bool) {
	if isAnyOf(cell, "true", "yes") {
		return 1, true
	}
	return 0, isAnyOf(cell, "false", "no")
}

// Key is the same for all spellings of a class or a category. True, yes and 1.0 have the key 1.
func Key(cell string) string {
	switch value, ok := truth(cell); {
	case !ok:
		return fold(className(norm.NFKC.String(cell)))
	case value == 1:
		return "1"
	}
	return "0"
}

// SameHeading reports whether two headings name one column.
func SameHeading(a, b string) bool { return fold(a) == fold(b) }
