package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/parley-opt/parley/internal/text/grid"
)

// clues are what is known of a file before it is read.
type clues struct {
	hasHeader bool
	// headings and words are those of the table that a model was trained on. They settle
	// what a file of a row or two cannot.
	headings []string
	words    map[string]bool
}

// usualWidth is the commonest number of cells among the rows that hold a number, or
// among all if most hold none.
func usualWidth(rows []grid.Record) int {
	rows = rows[:min(len(rows), sampled)]
	numbered := slices.DeleteFunc(slices.Clone(rows), func(r grid.Record) bool { numbers, _ := r.Census(); return numbers == 0 })
	if len(numbered) > 0 && len(numbered) >= len(rows)/strayShare {
		rows = numbered
	}
	counts, usual := map[int]int{}, 0
	for _, r := range rows {
		width := len(r.Cells)
		if counts[width]++; counts[width] > counts[usual] || counts[width] == counts[usual] && width > usual {
			usual = width
		}
	}
	return usual
}

// findHeader drops the titles, and moves the header out of the rows. A row in
// doubt stays data, so that a damaged first row is reported and not skipped.
func (s *sheet) findHeader(width int, known clues) error {
	full := func(r grid.Record) bool { return len(r.Cells) >= width }
	first := s.firstData(full, known)
	if first < 0 {
		s.rows = nil
		return nil
	}
	// Of several full rows of text, the header is the last whose cells all differ.
	header := slices.IndexFunc(s.rows[:first], full)
	for i, r := range s.rows[:first] {
		if full(r) && allDiffer(r.Cells) {
			header = i
		}
	}
	switch {
	case header >= 0:
	case first > 0 && width > 2 && len(s.rows[first-1].Cells) == width-1 && namesRows(s.rows[first:]):
		header = first - 1 // R's write.table gives the row names no heading at all.
		short := s.rows[header].Cells
		s.rows = slices.DeleteFunc(s.rows, func(r grid.Record) bool { return r.Line > s.rows[header].Line && slices.Equal(r.Cells, short) })
		s.rows[header].Cells = slices.Concat([]string{""}, short)
	case known.hasHeader || holdsAll(s.rows[first], known.headings) || s.countsColumns(first):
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

// firstData finds the first row that is neither a title nor a header of words.
func (s *sheet) firstData(full func(grid.Record) bool, known clues) int {
	for i, r := range s.rows {
		numbers, words := r.Census()
		if numbers > words || numbers > 0 && full(r) {
			return i
		}
		if !full(r) || i >= sampled {
			continue
		}
		switch below := s.below(i); {
		case below.resembles(r, known.words):
			return i
		case len(below) > 0 && !slices.ContainsFunc(below, column.numeric):
			return i + 1 // In a table of words alone, nothing else could end the header.
		}
	}
	return -1
}

// column is a sample of a column's cells, and body one of each column.
type (
	column []string
	body   []column
)

// below samples the rows under the i-th, less its repeats.
func (s *sheet) below(i int) (b body) {
	top := s.rows[i]
	for _, r := range s.rows[i+1 : min(len(s.rows), i+1+sampled)] {
		if slices.Equal(r.Cells, top.Cells) {
			continue
		}
		if b == nil {
			b = make(body, len(top.Cells))
		}
		for j := range b {
			b[j] = append(b[j], r.Cell(j))
		}
	}
	return b
}

func (c column) numeric() bool {
	numbers, words := grid.Record{Cells: slices.DeleteFunc(slices.Clone(c), lacksNumber)}.Census()
	return numbers > 0 && numbers >= words
}

func (c column) has(cell string) bool {
	return slices.ContainsFunc(c, func(other string) bool { return strings.EqualFold(cell, other) })
}

// resembles reports whether a row with no number is data all the same: it has no word where
// numbers belong, and either marks one as missing or shares half its words with other rows.
func (b body) resembles(r grid.Record, known map[string]bool) bool {
	words, familiar, marked := 0, 0, false
	for j, cell := range r.Cells {
		var below column
		if b != nil {
			below = b[j]
		}
		switch numeric := below.numeric(); {
		case cell == "":
		case numeric && !lacksNumber(cell):
			return false
		case numeric || isMissing(cell):
			marked = true
		case below.has(cell) || known[Key(cell)]:
			words, familiar = words+1, familiar+1
		default:
			words++
		}
	}
	return marked || 2*familiar >= words
}

// countsColumns reports whether the i-th row is the header 0, 1, 2 that pandas gives to
// columns with no names. Some may have names, and the index may come first.
func (s *sheet) countsColumns(i int) bool {
	cells, below := s.rows[i].Cells, s.below(i)
	if below == nil {
		return false
	}
	counted, unlike, amongFractions := 0, false, true
	for j, cell := range cells {
		_, isNumber := grid.ParseEither(cell)
		switch repeats := below[j].has(cell); {
		case cell == strconv.Itoa(counted):
			counted++
			unlike = unlike || !repeats
			amongFractions = amongFractions && !slices.ContainsFunc(below[j], isInteger)
		case isNumber || repeats || isMissing(cell) && j > 0:
			return false
		default:
			unlike = true
		}
	}
	// A mere 0, 1 is too likely to be data.
	return counted >= 2 && unlike && (len(cells) > 2 || amongFractions)
}

func isInteger(cell string) bool {
	_, err := strconv.Atoi(cell)
	return err == nil
}

// namesRows reports whether the first column may hold row names: words or whole numbers,
// nearly all different. Files that were joined may repeat them.
func namesRows(rows []grid.Record) bool {
	var names []string
	for _, r := range rows {
		if _, isNumber := grid.ParseEither(r.Cell(0)); isNumber && !isInteger(r.Cell(0)) {
			return false
		}
		names = append(names, r.Cell(0))
	}
	return allDiffer(names[:min(len(names), sampled/strayShare)])
}

func allDiffer(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

func holdsAll(r grid.Record, headings []string) bool {
	return len(headings) > 2 && !slices.ContainsFunc(headings, func(heading string) bool { return !column(r.Cells).has(heading) })
}
