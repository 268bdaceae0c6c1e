package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/text/grid"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// Frame is a table as people have it: numbers and words, with gaps.
type Frame struct {
	Path string
	// Lines gives each row's line in the file.
	Lines    []int
	Features []Column
	// Label is nil if a file for a prediction has none.
	Label *Column
	IDs   []Column
	// Places is set for training.
	Places *Places
	// Index has the headings of saved row numbers, which were left out.
	Index []string
	// Unlabelled and Incomplete count the rows that were dropped for want of a label, or of a feature.
	Unlabelled, Incomplete int
}

// Gaps says what becomes of a row with a missing value.
type Gaps string

// A row that lacks its label is dropped under Mean too.
const (
	Mean   Gaps = "mean"
	Drop   Gaps = "drop"
	Refuse Gaps = "refuse"
)

// ReadFrames reads files for training. The options apply to the first that has a header. Others
// follow its headings, in any order, or take them over if they have none.
func ReadFrames(options Options, gaps Gaps, paths ...string) ([]*Frame, error) {
	sheets := make([]*sheet, len(paths))
	for i, path := range paths {
		s, err := openSheet(path, clues{hasHeader: options.Header})
		if err != nil {
			return nil, err
		}
		if sheets[i] = s; len(s.columns) < 2 {
			return nil, fmt.Errorf("%s needs a column of features and one of labels, separated by commas, semicolons or tabs", path)
		}
	}
	lead := sheets[max(slices.IndexFunc(sheets, (*sheet).hasHeader), 0)]
	indices := make([][]string, len(sheets))
	for i, s := range sheets {
		indices[i] = s.tidy(options)
	}
	// A column to ignore need only be in one of the files.
	own := options
	own.Ignore = slices.DeleteFunc(slices.Clone(options.Ignore), func(choice string) bool {
		return !lead.has(choice) && slices.ContainsFunc(sheets, func(s *sheet) bool { return s.has(choice) })
	})
	features, label, err := lead.choose(own, true)
	if err != nil {
		return nil, err
	}
	coded, err := lead.findAll(options.Categorical)
	if err != nil {
		return nil, err
	}
	frames := make([]*Frame, len(sheets))
	for i, s := range sheets {
		chosen := own
		if s != lead {
			chosen = s.follow(lead, features, label, coded, options)
		}
		if frames[i], err = s.frame(chosen, gaps); err != nil {
			return nil, err
		}
		frames[i].Index = indices[i]
	}
	return frames, nil
}

// tidy drops a saved index, unless it was asked for, and returns its headings. With no header, a
// blank column amid others stays, since other sites may have values there.
func (s *sheet) tidy(options Options) (index []string) {
	if !s.hasHeader() {
		first := s.columns[0]
		for s.columns = nil; first < s.width; first++ {
			s.columns = append(s.columns, first)
		}
	}
	asked := slices.Concat(options.Columns, options.Ignore, []string{options.Label})
	s.columns = slices.DeleteFunc(s.columns, func(column int) bool {
		name := s.name(column)
		unwanted := savedIndex.MatchString(name) && !slices.Contains(asked, name)
		if unwanted {
			index = append(index, name)
		}
		return unwanted
	})
	return index
}

// follow restates the options in the headings of the leading sheet, which has the given
// features, label and coded columns. If this one has as many columns and no header, it takes over those headings.
func (s *sheet) follow(lead *sheet, features []int, label int, coded []int, options Options) Options {
	if !s.hasHeader() && lead.hasHeader() && len(s.columns) == len(lead.columns) {
		s.header.Cells = slices.Concat(make([]string, s.columns[0]), lead.names(lead.columns))
	}
	if !s.hasHeader() {
		return options
	}
	if len(s.named(lead.name(label))) == 1 {
		options.Label = lead.name(label)
	}
	if options.Columns != nil {
		options.Columns = lead.names(features)
	}
	ignored := slices.Concat(lead.names(without(lead.columns, append(features, label)...)), slices.DeleteFunc(slices.Clone(options.Ignore), lead.has))
	lacks := func(choice string) bool { return !s.has(choice) }
	options.Ignore, options.Categorical = slices.DeleteFunc(ignored, lacks), slices.DeleteFunc(lead.names(coded), lacks)
	return options
}

func (s *sheet) frame(options Options, gaps Gaps) (*Frame, error) {
	features, label, err := s.choose(options, true)
	if err != nil {
		return nil, err
	}
	f := &Frame{Path: s.path, Places: s.layout(features, label).Places}
	kinds := map[int]Kind{label: s.census(label).kind()}
	if f.Unlabelled, err = s.dropGaps(kinds, gaps == Refuse); err != nil {
		return nil, err
	}
	if err := s.checkLengths(features); err != nil {
		return nil, err
	}
	coded, err := s.findAll(options.Categorical)
	if err != nil {
		return nil, err
	} else if slices.Contains(coded, label) {
		return nil, fmt.Errorf("%s: %s is the label, and --categorical is for features: see --task", s.path, Title(s.name(label), label+1))
	}
	usable := map[int]Kind{}
	for _, column := range features {
		kind, err := s.featureKind(column, slices.Contains(coded, column))
		if err != nil {
			return nil, err
		}
		if kinds[column] = kind; gaps != Mean && (kind == Numbers || kind == Words && s.words(column).Kind == Words) {
			usable[column] = kind
		}
	}
	if f.Incomplete, err = s.dropGaps(usable, gaps == Refuse); err != nil {
		return nil, err
	}
	columns, err := s.readAll(append(slices.Clone(features), label), kinds, options.Decimal)
	if err != nil {
		return nil, err
	}
	f.Lines, f.Features, f.Label = s.lines(), columns[:len(features)], &columns[len(features)]
	return f, nil
}

// featureKind takes a coded column for words, whatever it holds.
func (s *sheet) featureKind(column int, coded bool) (Kind, error) {
	if kind := s.census(column).kind(); !coded || kind == Empty {
		return kind, nil
	}
	if s.words(column).Kind == FreeText {
		return "", fmt.Errorf("%s: %s cannot be --categorical: its values hardly repeat, or are more than %d", s.path, Title(s.name(column), column+1), MostLevels)
	}
	return Words, nil
}

// dropGaps drops and counts the rows that lack a value in any of some columns.
func (s *sheet) dropGaps(kinds map[int]Kind, refuse bool) (dropped int, err error) {
	var kept []grid.Record
	columns := slices.Sorted(maps.Keys(kinds))
	for _, r := range s.rows {
		gap := slices.IndexFunc(columns, func(column int) bool {
			return isMissing(r.Cell(column)) || kinds[column] == Numbers && lacksNumber(r.Cell(column))
		})
		switch {
		case gap < 0:
			kept = append(kept, r)
		case refuse:
			return 0, s.errorAt(r, columns[gap], "the value is missing: fill it in, or give --missing mean or drop")
		case len(kept) == 0 && r.Line == s.rows[len(s.rows)-1].Line:
			return 0, s.errorAt(r, columns[gap], "the value is missing, and no other row has all that it needs either")
		}
	}
	dropped, s.rows = len(s.rows)-len(kept), kept
	return dropped, nil
}

// checkLengths refuses a row that ends early, since a cell may be lost anywhere in it.
func (s *sheet) checkLengths(features []int) error {
	last := slices.Max(features)
	for _, r := range s.rows {
		if r.Width <= last {
			return s.errorAt(r, r.Width, "the row has %s, and the table %d columns", numeral.Of(r.Width, "cell"), s.width)
		}
	}
	return nil
}

func (s *sheet) readAll(columns []int, kinds map[int]Kind, mark Decimal) (all []Column, err error) {
	if mark == "" {
		if mark, err = s.decimal(slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return kinds[column] != Numbers })); err != nil {
			return nil, err
		}
	}
	all = make([]Column, len(columns))
	for j, column := range columns {
		if all[j], err = s.read(column, kinds[column], mark); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (s *sheet) lines() []int {
	lines := make([]int, len(s.rows))
	for i, r := range s.rows {
		lines[i] = r.Line
	}
	return lines
}

// Wanted is what a model needs of a file.
type Wanted struct {
	Layout
	// Categories has each feature's, or nil for a number. Classes is nil if the label is one.
	Categories [][]string
	Classes    []string
}

// ReadFrame reads the rows that a model is to be applied to. A label that cannot be read is missing.
func (w Wanted) ReadFrame(options Options, path string) (*Frame, error) {
	known := clues{hasHeader: options.Header, headings: w.Names, words: map[string]bool{}}
	for _, word := range slices.Concat(slices.Concat(w.Categories...), []string{"yes", "no"}) {
		known.words[Key(word)] = true
	}
	s, err := openSheet(path, known)
	if err != nil {
		return nil, err
	}
	features, label, err := s.locate(options, w.Layout, len(w.Categories))
	if err != nil {
		return nil, err
	}
	if err := s.checkLengths(features); err != nil {
		return nil, err
	}
	kinds := map[int]Kind{}
	for j, column := range features {
		if kinds[column] = Numbers; w.Categories[j] != nil {
			kinds[column] = Words
		}
	}
	f := &Frame{Path: path, Lines: s.lines()}
	if f.IDs, err = s.identifiers(options.IDs); err != nil {
		return nil, err
	}
	if f.Features, err = s.readAll(features, kinds, options.Decimal); err != nil || label < 0 {
		return f, err
	}
	if f.Label = new(s.words(label)); w.Classes == nil {
		mark, _ := grid.FindDecimal(s.separator, s.rows, append(features, label))
		f.Label.Words, f.Label.Numbers = nil, slices.Repeat([]float64{math.NaN()}, len(s.rows))
		for i, r := range s.rows {
			if value, ok := cmp.Or(options.Decimal, mark).Parse(r.Cell(label)); ok {
				f.Label.Numbers[i] = value
			}
		}
	}
	return f, nil
}
