// Package dataset supplies federated training with rows, from CSV files as people
// save them or from a generator, and stores the model that it makes.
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
	// Label is the column of classes: by default, the last.
	Label string
	// Columns are those of the features: by default, all the others.
	Columns []string
	// Header says that the file has a header, even if it holds numbers.
	Header  bool
	Decimal Decimal
}

// Table is the data of one file.
type Table struct {
	Path string
	// Names are the features' headings and Label that of the classes, if there is a header.
	Names []string
	Label string
	Rows  []scenarios.Row
	// Lines gives each row's line in the file.
	Lines []int

	labelColumn int
}

// Features is the length of a row.
func (t *Table) Features() int { return len(t.Rows[0].Features) }

// Read reads files of labelled rows that have the same features. Where the first
// and another both have a header, the other's columns may be in any order.
func Read(options Options, paths ...string) ([]*Table, error) {
	var tables []*Table
	for _, path := range paths {
		s, err := openSheet(path, options.Header)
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

func openSheet(path string, hasHeader bool) (*sheet, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseSheet(path, data, hasHeader)
}

// following fills in the options with the headings of another file, if this has any.
func (s *sheet) following(options Options, names []string, label string) Options {
	if options.Columns == nil && s.hasHeader() {
		options.Columns = names
	}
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
	t, err := s.table(options, true)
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

func (s *sheet) table(options Options, hasLabel bool) (*Table, error) {
	features, label, err := s.choose(options, hasLabel)
	if err != nil {
		return nil, err
	}
	mark := options.Decimal
	if mark == "" {
		if mark, err = s.decimal(features); err != nil {
			return nil, err
		}
	}
	t := &Table{Path: s.path, Names: s.names(features), labelColumn: label}
	if hasLabel {
		t.Label = s.name(label)
	}
	for _, r := range s.rows {
		row := scenarios.Row{Features: make([]float64, len(features))}
		for j, column := range features {
			if row.Features[j], err = s.number(r, column, mark); err != nil {
				return nil, err
			}
		}
		if hasLabel {
			row.Class = className(r.Cell(label))
		}
		t.Rows, t.Lines = append(t.Rows, row), append(t.Lines, r.Line)
	}
	return t, nil
}

// choose finds the columns that the options mean. Without a label, it gives -1 for that.
func (s *sheet) choose(options Options, hasLabel bool) (features []int, label int, err error) {
	switch {
	case !hasLabel:
		label = -1
	case options.Label == "":
		label = s.columns[len(s.columns)-1]
	default:
		if label, err = s.find(options.Label); err != nil {
			return nil, 0, err
		}
	}
	if len(options.Columns) == 0 {
		return slices.DeleteFunc(slices.Clone(s.columns), func(column int) bool { return column == label }), label, nil
	}
	for _, choice := range options.Columns {
		column, err := s.find(choice)
		if err != nil {
			return nil, 0, err
		}
		if column == label {
			return nil, 0, fmt.Errorf("%s: column %d cannot hold both a feature and the classes: see --label", s.path, column+1)
		}
		features = append(features, column)
	}
	return features, label, nil
}

// names gives the headings of columns, or nil if there is no header.
func (s *sheet) names(columns []int) (names []string) {
	if s.hasHeader() {
		for _, column := range columns {
			names = append(names, s.name(column))
		}
	}
	return names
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
	}
	return 0, s.errorAt(r, column, "%.40q is not a number%s", cell, hint)
}
