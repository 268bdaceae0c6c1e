package grid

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

// Parse reads a finite number in which the other mark, a space or an apostrophe
// may group the digits.
func (d Decimal) Parse(cell string) (float64, bool) {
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

// ParseEither reads a number under whichever mark fits, a point first.
func ParseEither(cell string) (float64, bool) {
	if value, ok := Point.Parse(cell); ok {
		return value, true
	}
	return Comma.Parse(cell)
}

// Doubt is a cell that is a different number under each mark, such as 1,234.
type Doubt struct {
	Row              Record
	Column           int
	AsPoint, AsComma float64
}

// FindDecimal finds the mark that more of the columns' cells demand. If none settles
// the matter, it also returns the first cell to which it matters.
func FindDecimal(separator rune, rows []Record, columns []int) (Decimal, *Doubt) {
	// No locale that groups digits with points also separates cells with commas.
	pointIsUsual := separator == ',' || separator == ' '
	var points, commas int
	var doubt *Doubt
	for _, r := range rows {
		for _, column := range columns {
			cell := r.Cell(column)
			asPoint, fitsPoint := Point.Parse(cell)
			// Most cells are settled at sight: a point can only group digits in threes.
			if _, fraction, hasPoint := strings.Cut(cell, "."); fitsPoint && !strings.Contains(cell, ",") && len(fraction) != 3 {
				if hasPoint {
					points++
				}
				continue
			}
			asComma, fitsComma := Comma.Parse(cell)
			switch {
			case fitsPoint && !fitsComma:
				points++
			case fitsComma && !fitsPoint:
				commas++
			case asPoint != asComma && doubt == nil && (!pointIsUsual || strings.Contains(cell, ",")):
				doubt = &Doubt{r, column, asPoint, asComma}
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
