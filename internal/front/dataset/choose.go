package dataset

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/text/spelling"
)

// savedIndex is the heading that pandas, or R's readr, gives to row names that it has read.
var savedIndex = regexp.MustCompile(`^(Unnamed: 0(\.\d+)*|\.\.\.1)$`)

// named lists the columns that have a heading.
func (s *sheet) named(name string) (columns []int) {
	for _, column := range s.columns {
		if s.hasHeader() && fold(s.name(column)) == fold(name) {
			columns = append(columns, column)
		}
	}
	return columns
}

// find gives the column that has this heading or, failing that, this number. Its hint
// passes over the headings that are taken.
func (s *sheet) find(choice string, taken ...string) (int, error) {
	matches := s.named(choice)
	number, err := strconv.Atoi(choice)
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return 0, fmt.Errorf("%s: columns %d and %d are both named %q: rename one, or choose by number", s.path, matches[0]+1, matches[1]+1, choice)
	case err == nil && number >= 1 && number <= s.width:
		return number - 1, nil
	case err == nil:
		return 0, fmt.Errorf("%s has no data in column %d: its %d columns are counted from 1", s.path, number, len(s.columns))
	case !s.hasHeader():
		return 0, fmt.Errorf("%s has no header, so no column is named %q: give its number, counted from 1", s.path, choice)
	}
	spare := slices.DeleteFunc(s.names(s.columns), func(name string) bool {
		return slices.ContainsFunc(taken, func(other string) bool { return SameHeading(name, other) })
	})
	return 0, fmt.Errorf("%s has no column named %q%s", s.path, choice, spelling.HintAtName(choice, spare))
}

// findAll gives the columns of some choices. Each names one, or a range such as 3-20.
func (s *sheet) findAll(choices []string) (columns []int, err error) {
	for _, choice := range choices {
		choice = strings.TrimSpace(choice)
		column, err := s.find(choice, choices...)
		if err == nil {
			columns = append(columns, column)
			continue
		}
		from, to, isRange := strings.Cut(choice, "-")
		first, errFirst := s.find(from)
		last, errLast := s.find(to)
		switch {
		case !isRange || errFirst != nil:
			return nil, err
		case errLast != nil:
			return nil, errLast
		case first > last:
			return nil, fmt.Errorf("%s: the range %s runs backwards", s.path, choice)
		}
		for _, column := range s.columns {
			if first <= column && column <= last {
				columns = append(columns, column)
			}
		}
	}
	return columns, nil
}

// has reports whether the sheet has the columns of a choice.
func (s *sheet) has(choice string) bool {
	_, err := s.findAll([]string{choice})
	return err == nil
}

// choose finds the columns that the options mean. Without a label, it gives -1 for that.
func (s *sheet) choose(options Options, hasLabel bool) (features []int, label int, err error) {
	ignored, err := s.findAll(options.Ignore)
	if err != nil {
		return nil, 0, err
	}
	features = without(s.columns, ignored...)
	switch {
	case !hasLabel || len(features) == 0:
		label = -1
	case options.Label == "":
		label = features[len(features)-1]
	default:
		if label, err = s.find(options.Label); err != nil {
			return nil, 0, err
		}
	}
	if features = without(features, label); len(options.Columns) > 0 {
		if features, err = s.findAll(options.Columns); err != nil {
			return nil, 0, err
		}
		if features = without(features, ignored...); slices.Contains(features, label) {
			return nil, 0, fmt.Errorf("%s: column %d cannot hold both a feature and the classes: see --label", s.path, label+1)
		}
	}
	if len(features) == 0 {
		return nil, 0, fmt.Errorf("%s has no column left for a feature", s.path)
	}
	return features, label, nil
}

func without(columns []int, unwanted ...int) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return slices.Contains(unwanted, column) })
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

// Numbered lists the columns, counted from 1, of choices that are all numbers or ranges of
// them. It is for a hub, which has no file in which to look them up.
func Numbered(choices ...string) (numbers []int, ok bool) {
	for _, choice := range choices {
		from, to, isRange := strings.Cut(strings.TrimSpace(choice), "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.Atoi(from)
		last, errLast := strconv.Atoi(to)
		if errFirst != nil || errLast != nil || first < 1 || last < first || last > mostColumns {
			return nil, false
		}
		for number := first; number <= last; number++ {
			numbers = append(numbers, number)
		}
	}
	return numbers, true
}
