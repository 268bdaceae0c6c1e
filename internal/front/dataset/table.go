// Package dataset supplies federated training with rows, from CSV files as people save
// them or from a generator. A Frame holds any table. A Table holds numbers and two
// classes, for the paper's network, which a Model stores.
package dataset

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/parley-opt/parley/internal/text/grid"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/scenarios"
)

// Options say what a file does not. A column is chosen by its heading, or by its
// number from 1.
type Options struct {
	// Label is the column to predict: by default, the last.
	Label string
	// Columns are those of the features: by default, all the others.
	Columns []string
	// Ignore are no features. IDs are those that a prediction repeats.
	Ignore, IDs []string
	// Categorical are features whose numbers are codes. Only ReadFrames heeds it.
	Categorical []string
	// Header says that the file has a header, even if it holds numbers.
	Header  bool
	Decimal Decimal
}

// Table is the data of one file.
type Table struct {
	Path string
	Layout
	Rows []scenarios.Row
	// Lines gives each row's line in the file.
	Lines []int
	// IDs are the columns of Options.IDs.
	IDs []Column

	labelColumn int
}

// Features is the length of a row.
func (t *Table) Features() int { return len(t.Rows[0].Features) }

// LikeID reports whether a feature looks like an id.
func (t *Table) LikeID(feature int) bool {
	values, heading := make([]float64, len(t.Rows)), ""
	for i, row := range t.Rows {
		values[i] = row.Features[feature]
	}
	if t.Names != nil {
		heading = t.Names[feature]
	}
	return LikeID(heading, values)
}

// Read reads files of labelled rows that have the same features. Where the first
// and another both have a header, the other's columns may be in any order.
func Read(options Options, paths ...string) ([]*Table, error) {
	var tables []*Table
	for _, path := range paths {
		s, err := openSheet(path, clues{hasHeader: options.Header})
		if err != nil {
			return nil, err
		}
		own := options
		if len(tables) > 0 {
			own = s.following(options, tables[0].Names, tables[0].Label)
		}
		t, err := s.labelled(own)
		if err != nil {
			return nil, err
		}
		if tables = append(tables, t); t.Features() != tables[0].Features() {
			return nil, fmt.Errorf("%s has %s, but %s has %d", path, numeral.Of(t.Features(), "feature"), paths[0], tables[0].Features())
		}
	}
	return tables, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s is larger than the limit of 1 GiB", path)
	}
	return data, err
}

func openSheet(path string, known clues) (*sheet, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseSheet(path, data, known)
}

// following fills in the options with the headings of another file, if this has any.
func (s *sheet) following(options Options, names []string, label string) Options {
	if options.Columns == nil && s.hasHeader() {
		options.Columns = names
	}
	options.Ignore = slices.DeleteFunc(slices.Clone(options.Ignore), func(choice string) bool { return names != nil && !s.has(choice) })
	if options.Label == "" && len(s.named(label)) == 1 {
		options.Label = label
	}
	return options
}

// labelled gives the table of a file in which every row has a class.
func (s *sheet) labelled(options Options) (*Table, error) {
	if len(s.columns) < 2 {
		return nil, fmt.Errorf("%s needs a column of features and one of classes, separated by commas, semicolons or tabs", s.path)
	}
	features, label, err := s.choose(options, true)
	if err != nil {
		return nil, err
	}
	t, err := s.table(features, label, options.Decimal)
	if err != nil {
		return nil, err
	}
	for i, row := range t.Rows {
		if row.Class == "" {
			return nil, s.errorAt(s.rows[i], t.labelColumn, "the class is missing")
		}
		if !options.Header && fold(row.Class) == fold(t.Label) {
			return nil, s.errorAt(s.header, t.labelColumn, "the row has a class of the rows below it, but no numbers: mend it, or give --header")
		}
	}
	return t, nil
}

func (s *sheet) table(features []int, label int, mark Decimal) (t *Table, err error) {
	if mark == "" {
		if mark, err = s.decimal(features); err != nil {
			return nil, err
		}
	}
	t = &Table{Path: s.path, Layout: s.layout(features, label), labelColumn: label}
	for _, r := range s.rows {
		row := scenarios.Row{Features: make([]float64, len(features))}
		for j, column := range features {
			if row.Features[j], err = s.number(r, column, mark); err != nil {
				return nil, err
			}
		}
		if label >= 0 {
			row.Class = className(r.Cell(label))
		}
		t.Rows, t.Lines = append(t.Rows, row), append(t.Lines, r.Line)
	}
	return t, nil
}

func (s *sheet) number(r grid.Record, column int, mark Decimal) (float64, error) {
	cell := r.Cell(column)
	if value, ok := mark.Parse(cell); ok {
		return value, nil
	}
	if cell == "" {
		return 0, s.errorAt(r, column, "the cell is empty")
	}
	if _, ok := grid.ParseEither(cell); ok {
		return 0, s.errorAt(r, column, "%.40q is not a number in a file with a decimal %s", cell, mark)
	}
	hint := ""
	if !slices.ContainsFunc(s.rows, func(r grid.Record) bool { _, ok := grid.ParseEither(r.Cell(column)); return ok }) {
		hint = ", nor is any in its column: name the classes' column with --label, and the features' with --columns"
	} else if !s.hasHeader() && r.Line == s.rows[0].Line {
		hint = ": if the row is a header, give --header"
	}
	return 0, s.errorAt(r, column, "%.40q is not a number%s", cell, hint)
}
