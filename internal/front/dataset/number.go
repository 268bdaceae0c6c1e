package dataset

import (
	"regexp"
	"strconv"
	"strings"
)

// Decimal is the mark between a number's whole part and its fraction. The zero
// value leaves it to the file.
type Decimal string

// The decimal marks.
const (
	Point Decimal = "point"
	Comma Decimal = "comma"
)

var (
	respell = strings.NewReplacer("−", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ", "D", "e", "d", "e")
	swap    = strings.NewReplacer(",", ".", ".", ",")
	// grouped has digits in threes, or in twos and a three as in India.
	grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(([, ]\d{3})*|(,\d\d)+)[, ]\d{3}(\.\d*)?$`)
	ungroup = strings.NewReplacer(",", "", " ", "")
)

// parse reads a finite number in which the other mark, a space or an apostrophe
// may group the digits.
func (d Decimal) parse(cell string) (float64, bool) {
	if d == Comma {
		cell = swap.Replace(cell)
	}
	if value, ok := parsePlain(cell); ok {
		return value, true
	}
	if cell = respell.Replace(cell); grouped.MatchString(cell) {
		cell = ungroup.Replace(cell)
	}
	return parsePlain(cell)
}

// parsePlain refuses what only programmers take for a number: NaN, Inf, 0x10, 1_0.
func parsePlain(cell string) (float64, bool) {
	if strings.Trim(cell, "0123456789+-.eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// parseEither reads a number under whichever mark fits, a point first.
func parseEither(cell string) (float64, bool) {
	if value, ok := Point.parse(cell); ok {
		return value, true
	}
	return Comma.parse(cell)
}

// decimal finds the mark that more of the columns' cells demand. Cells such as
// 1,234 fit both, and are an error if no other cell settles the matter.
func (s *sheet) decimal(columns []int) (Decimal, error) {
	// No locale that groups digits with points also separates cells with commas.
	pointIsUsual := s.separator == ',' || s.separator == ' '
	var points, commas int
	var doubt error
	for _, r := range s.rows {
		for _, column := range columns {
			cell := r.cell(column)
			asPoint, fitsPoint := Point.parse(cell)
			asComma, fitsComma := Comma.parse(cell)
			switch {
			case fitsPoint && !fitsComma:
				points++
			case fitsComma && !fitsPoint:
				commas++
			case asPoint != asComma && doubt == nil && (!pointIsUsual || strings.Contains(cell, ",")):
				doubt = s.errorAt(r, column, "%q may be %v or %v: give --decimal point or --decimal comma", cell, asPoint, asComma)
			}
		}
	}
	switch {
	case commas > points:
		return Comma, nil
	case points > 0:
		return Point, nil
	}
	return Point, doubt
}
