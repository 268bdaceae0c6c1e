package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/grid"
	"github.com/parley-opt/parley/internal/text/spelling"
)

// sheet is a CSV file as a grid of text, less its titles and blank rows.
type sheet struct {
	path      string
	separator rune
	header    grid.Record // has no cells if the file has no header
	rows      []grid.Record
	// columns are those that hold data. The others are blank, or number the rows.
	columns []int
}

func parseSheet(path string, data []byte, hasHeader bool) (*sheet, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := &sheet{path: path}
	s.separator, s.rows = grid.Split(content)
	width := usualWidth(s.rows)
	if err := s.findHeader(width, hasHeader); err != nil {
		return nil, err
	}
	// Files that were joined repeat their header.
	s.rows = slices.DeleteFunc(s.rows, func(r grid.Record) bool { return !hasHeader && slices.Equal(r.Cells, s.header.Cells) })
	if len(s.rows) == 0 {
		return nil, fmt.Errorf("%s has no rows of numbers", path)
	}
	width = max(width, len(s.header.Cells))
	s.findColumns(width)
	return s, s.checkRows(width)
}

// usualWidth is the commonest number of cells among the rows that hold a number.
func usualWidth(rows []grid.Record) int {
	counts, usual := map[int]int{}, 0
	for _, r := range rows[:min(len(rows), sampled)] {
		if numbers, _ := r.Census(); numbers > 0 {
			width := len(r.Cells)
			if counts[width]++; counts[width] > counts[usual] || counts[width] == counts[usual] && width > usual {
				usual = width
			}
		}
	}
	return usual
}

// findHeader drops the titles, and moves the header out of the rows. A row in
// doubt stays data, so that a damaged first row is reported and not skipped.
func (s *sheet) findHeader(width int, hasHeader bool) error {
	full := func(r grid.Record) bool { return len(r.Cells) >= width }
	first := slices.IndexFunc(s.rows, func(r grid.Record) bool {
		numbers, words := r.Census()
		return numbers > words || numbers > 0 && full(r)
	})
	if first < 0 {
		s.rows = nil
		return nil
	}
	// Of several full rows of text, the header is the last whose cells all differ.
	header := slices.IndexFunc(s.rows[:first], full)
	for i, r := range s.rows[:first] {
		if full(r) && len(slices.Compact(slices.Sorted(slices.Values(r.Cells)))) == len(r.Cells) {
			header = i
		}
	}
	switch {
	case header >= 0:
	case hasHeader:
		header = first
	case first > 0 && width > 2 && len(s.rows[first-1].Cells) == width-1:
		return fmt.Errorf("%s: row %d names %d columns, but the rows below it have %d: name each column, or delete the row",
			s.path, s.rows[first-1].Line, width-1, width)
	default:
		s.rows = s.rows[first:]
		return nil
	}
	s.header, s.rows = s.rows[header], s.rows[header+1:]
	return nil
}

func (s *sheet) findColumns(width int) {
	for column := range width {
		blank := !slices.ContainsFunc(s.rows, func(r grid.Record) bool { return r.Cell(column) != "" })
		// Data frames write their row names first, under an empty heading.
		rowNames := column == 0 && s.hasHeader()
		if s.name(column) != "" || !blank && !rowNames {
			s.columns = append(s.columns, column)
		}
	}
}

func (s *sheet) checkRows(width int) error {
	for _, r := range s.rows {
		if len(r.Cells) > width {
			return s.errorAt(r, len(r.Cells)-1, "the row has %d cells, and the table %d columns", len(r.Cells), width)
		}
		for column, cell := range r.Cells {
			if strings.Contains(cell, "\n") && strings.Count(cell, string(s.separator)) >= width-1 {
				return s.errorAt(r, column, "a quote is not closed, so the cell runs into the next row")
			}
		}
	}
	return nil
}

func (s *sheet) hasHeader() bool { return len(s.header.Cells) > 0 }

// name is the heading of a column, less the # that some programs put before a header.
func (s *sheet) name(column int) string {
	if column == 0 {
		return strings.TrimPrefix(s.header.Cell(0), "# ")
	}
	return s.header.Cell(column)
}

// named lists the columns that have a heading.
func (s *sheet) named(name string) (columns []int) {
	for _, column := range s.columns {
		if s.hasHeader() && fold(s.name(column)) == fold(name) {
			columns = append(columns, column)
		}
	}
	return columns
}

// find gives the column that has this heading or, failing that, this number.
func (s *sheet) find(choice string) (int, error) {
	matches := s.named(choice)
	number, err := strconv.Atoi(choice)
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return 0, fmt.Errorf("%s: columns %d and %d are both named %q: rename one, or choose by number", s.path, matches[0]+1, matches[1]+1, choice)
	case err == nil && slices.Contains(s.columns, number-1):
		return number - 1, nil
	case err == nil:
		return 0, fmt.Errorf("%s has no data in column %d: its %d columns are counted from 1", s.path, number, len(s.columns))
	case !s.hasHeader():
		return 0, fmt.Errorf("%s has no header, so no column is named %q: give its number, counted from 1", s.path, choice)
	}
	return 0, fmt.Errorf("%s has no column named %q%s", s.path, choice, spelling.Hint(choice, slices.Values(s.header.Cells)))
}

func (s *sheet) errorAt(r grid.Record, column int, format string, args ...any) error {
	return fmt.Errorf("%s: %s", place(s.path, r.Line, column, s.name(column)), fmt.Sprintf(format, args...))
}

// place words where a cell is. A row's number is that of its line in the file.
func place(path string, line, column int, name string) string {
	where := fmt.Sprintf("%s: row %d, column %d", path, line, column+1)
	if name != "" {
		where += fmt.Sprintf(" (%.40q)", name)
	}
	return where
}

// fold removes the differences that people do not see, or do not mean.
func fold(word string) string {
	return norm.NFC.String(strings.ToLower(strings.Join(strings.Fields(word), " ")))
}
