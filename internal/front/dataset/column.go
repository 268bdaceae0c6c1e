package dataset

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/parley-opt/parley/internal/text/grid"
)

// Kind is what a column holds.
type Kind string

// The kinds. FreeText is words that hardly repeat, such as names.
const (
	Numbers  Kind = "numbers"
	Words    Kind = "words"
	FreeText Kind = "text"
	Empty    Kind = "empty"
)

// Column has an entry for each row of a Frame.
type Column struct {
	// Name is the heading, if any, and Place counts from 1.
	Name  string
	Place int
	Kind  Kind
	// Numbers has NaN for a missing value. It is nil unless the cells are numbers, or words for true and false.
	Numbers []float64
	// Words has "" for a missing value, and one spelling for each Key. It is nil for Numbers.
	Words []string
}

// Title names a column in a sentence.
func Title(name string, place int) string {
	if name == "" {
		return fmt.Sprintf("column %d", place)
	}
	return fmt.Sprintf("column %.40q", name)
}

// Missing reports whether a row has no value.
func (c *Column) Missing(row int) bool {
	if c.Words != nil {
		return c.Words[row] == ""
	}
	return c.Numbers != nil && math.IsNaN(c.Numbers[row])
}

// Classes spells each row's value as a class. It is nil if there are more than most.
func (c *Column) Classes(most int) []string {
	classes, seen := c.Words, map[string]bool{}
	if classes == nil {
		for _, value := range c.Numbers {
			classes = append(classes, strconv.FormatFloat(value+0, 'f', -1, 64))
		}
	}
	for _, class := range classes {
		if seen[class] = true; len(seen) > most {
			return nil
		}
	}
	return classes
}

// idHeading matches id, patient_id, PassengerId and index, but not paid or "mass index".
var idHeading = regexp.MustCompile(`(?i:(^|[ _.-])(id|uuid)$|^id[ _.-]|^(index|row|level_0|unnamed: 0.*)$)|[a-z](Id|ID)$`)

// LikeID reports whether a column of numbers seems to tell rows apart, and not to describe
// them: by its heading, or because its whole numbers never repeat where chance would have them.
func LikeID(heading string, values []float64) bool {
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if idHeading.MatchString(heading) || len(values) == 0 || slices.ContainsFunc(values, isFraction) {
		return idHeading.MatchString(heading)
	}
	slices.Sort(values)
	n, span := len(values), values[len(values)-1]-values[0]+1
	return len(slices.Compact(values)) == n && float64(n)*float64(n) > beyondChance*span
}

func isFraction(value float64) bool { return value != math.Trunc(value) }

// census counts a column's cells. It stops telling numbers apart once there are plainly many.
type census struct {
	numbers, words, vague    int
	numberKeys, wordSpelling map[string]bool
	fractions                bool
}

func (s *sheet) census(column int) census {
	c := census{numberKeys: map[string]bool{}, wordSpelling: map[string]bool{}}
	for _, r := range s.rows {
		cell := r.Cell(column)
		if c.wordSpelling[cell] {
			c.words++
			continue
		}
		switch value, isNumber := grid.ParseEither(cell); {
		case isNumber:
			c.numbers, c.fractions = c.numbers+1, c.fractions || isFraction(value)
			if len(c.numberKeys) <= max(MostLevels, len(c.wordSpelling)) {
				c.numberKeys[cell] = true
			}
		case isMissing(cell):
		case lacksNumber(cell):
			c.vague++
		default:
			c.words, c.wordSpelling[cell] = c.words+1, true
		}
	}
	return c
}

// kind is Numbers also for numbers with a few stray words, so that those are reported.
func (c census) kind() Kind {
	numbers, words := len(c.numberKeys), len(c.wordSpelling)
	codes := !c.fractions && numbers <= MostCodes && c.numbers >= 2*numbers && c.words >= 2*words // as in 0, 1, 2, 3+
	prose := words >= fewWords && strayShare*c.words >= c.numbers+c.words
	switch {
	case c.numbers+c.words+c.vague == 0:
		return Empty
	case c.numbers > 0 && (words == 0 || numbers >= words && !codes && !prose):
		return Numbers
	}
	return Words
}

func (s *sheet) blank(column int, kind Kind) Column {
	return Column{Name: s.name(column), Place: column + 1, Kind: kind}
}

// read reads a column as the given kind.
func (s *sheet) read(column int, kind Kind, mark Decimal) (Column, error) {
	if kind == Words {
		return s.words(column), nil
	}
	c := s.blank(column, kind)
	c.Numbers = make([]float64, len(s.rows))
	for i, r := range s.rows {
		cell := r.Cell(column)
		value, ok := mark.Parse(cell)
		if !ok {
			value, ok = truth(cell)
		}
		switch {
		case ok && math.Abs(value) > largestNumber:
			return c, s.errorAt(r, column, "%s is not within ±%v", cell, largestNumber)
		case ok:
			c.Numbers[i] = value
		case lacksNumber(cell):
			c.Numbers[i] = math.NaN()
		default:
			_, err := s.number(r, column, mark)
			return c, err
		}
	}
	return c, nil
}

func (s *sheet) words(column int) Column {
	c := s.blank(column, Words)
	c.Words, c.Numbers = make([]string, len(s.rows)), make([]float64, len(s.rows))
	byCell, byKey, known := map[string]string{}, map[string]string{}, 0
	for i, r := range s.rows {
		cell := r.Cell(column)
		if c.Numbers[i] = math.NaN(); isMissing(cell) {
			continue
		}
		if byCell[cell] == "" {
			key := Key(cell)
			if byKey[key] == "" {
				byKey[key] = className(cell)
			}
			byCell[cell] = byKey[key]
		}
		c.Words[i], c.Numbers[i], known = byCell[cell], 0, known+1
		if c.Words[i] == byKey["1"] {
			c.Numbers[i] = 1
		}
	}
	levels := len(byKey)
	if delete(byKey, "0"); len(byKey) > 1 || len(byKey) == 1 && byKey["1"] == "" {
		c.Numbers = nil
	}
	if levels > MostLevels || levels > fewLevels && 2*levels > known || levels >= fewWords && levels == known {
		c.Kind = FreeText
	}
	return c
}
