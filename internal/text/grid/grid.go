// Package grid cuts text into rows and cells, and reads their numbers, as spreadsheets
// of any locale save them.
package grid

import (
	"encoding/csv"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// declaration is the line with which a file may tell a spreadsheet its separator.
var declaration = regexp.MustCompile(`^"?sep=([,;|\t])"?\n`)

// Record is a row that is not blank, without its trailing empty cells.
type Record struct {
	Line  int
	Cells []string
	// Width counts those too.
	Width int
}

// Cell is empty beyond the row's end.
func (r Record) Cell(column int) string {
	if column < len(r.Cells) {
		return r.Cells[column]
	}
	return ""
}

// Census counts the cells that hold numbers, and those that hold other text.
func (r Record) Census() (numbers, words int) {
	for _, cell := range r.Cells {
		if _, ok := ParseEither(cell); ok {
			numbers++
		} else if cell != "" {
			words++
		}
	}
	return numbers, words
}

// Split finds the separator of a text and cuts the text into records.
func Split(content string) (separator rune, all []Record) {
	if declared := declaration.FindStringSubmatch(content); declared != nil {
		separator = rune(declared[1][0])
		content = content[len(declared[0])-1:] // The line end stays, and so do the rows' numbers.
	} else {
		separator = findSeparator(content)
	}
	return separator, slices.Collect(records(content, separator))
}

// findSeparator takes the first candidate that cuts a number off most rows that
// any candidate does. Commas and spaces come last, as they also occur in numbers.
// Spaces also cut numbers out of words such as "type 2". So in a text that is mostly
// words, it takes the first candidate that cuts most rows alike.
func findSeparator(content string) rune {
	candidates := []rune{';', '\t', '|', ',', ' '}
	trials, most := make([]trial, len(candidates)), 0
	for i, candidate := range candidates {
		trials[i] = try(content, candidate)
		most = max(most, trials[i].cut)
	}
	for _, suits := range []func(trial) bool{
		func(t trial) bool { return 2*t.cut > most && (t.separator != ' ' || t.numbers > t.words) },
		func(t trial) bool { return 2*t.alike > t.rows },
		func(t trial) bool { return t.cut > 0 },
	} {
		if i := slices.IndexFunc(trials, suits); i >= 0 {
			return trials[i].separator
		}
	}
	return ','
}

// trial is what a separator makes of the first rows. It cuts a number off cut of them, and
// alike of them into the same number of cells.
type trial struct {
	separator                        rune
	rows, cut, alike, numbers, words int
}

func try(content string, separator rune) trial {
	t, widths := trial{separator: separator}, map[int]int{}
	for r := range records(content, separator) {
		numbers, words := r.Census()
		if numbers > 0 && numbers+words > 1 {
			t.cut++
		}
		if widths[r.Width]++; r.Width > 1 {
			t.alike = max(t.alike, widths[r.Width])
		}
		t.numbers, t.words = t.numbers+numbers, t.words+words
		if t.rows++; t.rows == sampled {
			break
		}
	}
	return t
}

func records(content string, separator rune) iter.Seq[Record] {
	return func(yield func(Record) bool) {
		reader := csv.NewReader(strings.NewReader(content))
		reader.Comma = separator
		reader.FieldsPerRecord = -1
		reader.LazyQuotes = true
		reader.TrimLeadingSpace = separator != '\t' // It would swallow empty cells between tabs.
		for {
			// With lazy quotes and any number of fields, only the end is an error.
			cells, err := reader.Read()
			if err != nil {
				return
			}
			width := 0
			for i := range cells {
				if cells[i] = strings.TrimFunc(cells[i], invisible); cells[i] != "" {
					width = i + 1
				}
			}
			if line, _ := reader.FieldPos(0); width > 0 && !yield(Record{line, cells[:width], len(cells)}) {
				return
			}
		}
	}
}

// invisible covers spaces, and the zero-width marks that pasting leaves behind.
func invisible(r rune) bool {
	return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}
