package dataset

import "github.com/parley-opt/parley/internal/text/grid"

// Decimal is the mark between a number's whole part and its fraction.
type Decimal = grid.Decimal

// The decimal marks.
const (
	Point = grid.Point
	Comma = grid.Comma
)

// decimal finds the mark of the columns. Cells such as 1,234 fit both, and are an
// error if no other cell settles the matter.
func (s *sheet) decimal(columns []int) (Decimal, error) {
	mark, d := grid.FindDecimal(s.separator, s.rows, columns)
	if d != nil {
		return mark, s.errorAt(d.Row, d.Column, "%q may be %v or %v: give --decimal point or --decimal comma", d.Row.Cell(d.Column), d.AsPoint, d.AsComma)
	}
	return mark, nil
}
