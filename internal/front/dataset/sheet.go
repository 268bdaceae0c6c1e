package dataset

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/grid"
)

// sheet is a CSV file as a grid of text, less its titles and blank rows.
type sheet struct {
	path      string
	separator rune
	header    grid.Record // has no cells if the file has no header
	rows      []grid.Record
	width     int
	// columns are those that hold data. The others are blank, or number the rows.
	columns []int
}

func parseSheet(path string, data []byte, known clues) (*sheet, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s := &sheet{path: path}
	s.separator, s.rows = grid.Split(content)
	width := usualWidth(s.rows)
	if err := s.findHeader(width, known); err != nil {
		return nil, err
	}
	// Files that were joined repeat their header.
	s.rows = slices.DeleteFunc(s.rows, func(r grid.Record) bool { return !known.hasHeader && slices.Equal(r.Cells, s.header.Cells) })
	if len(s.rows) == 0 {
		return nil, fmt.Errorf("%s has no rows of data", path)
	}
	s.width = max(width, len(s.header.Cells))
	if !s.hasHeader() && !slices.ContainsFunc(s.rows, func(r grid.Record) bool { return r.Width != s.rows[0].Width }) {
		for _, r := range s.rows { // The last column may be empty in most rows.
			s.width = max(s.width, len(r.Cells))
		}
	}
	s.findColumns(s.width)
	return s, s.checkRows(s.width)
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
