package dataset

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// Placeholder is a number that seems to stand for a missing value, in so many rows. A few
// such cells hardly move a mean or a spread, and every site may have them, so no comparison
// of sites would find them.
type Placeholder struct {
	Value float64 `json:"value"`
	Rows  int     `json:"rows"`
}

// customary matches what people write for a missing number: 0, −1, or nines alone. No other
// value is ever reported, so a Placeholder may leave its site.
var customary = regexp.MustCompile(`^(0|-1|-?9+(\.9+)?)$`)

// FindPlaceholder looks for a customary number that repeats, and lies apart from two other values or more.
// It gives the zero value if there is none.
func FindPlaceholder(values []float64) Placeholder {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if slices.Sort(sorted); len(sorted) == 0 {
		return Placeholder{}
	}
	for range 2 { // The least value, and then the greatest.
		value := sorted[0] + 0 // Adding 0 turns −0 into 0.
		rows := slices.IndexFunc(sorted, func(other float64) bool { return other != value })
		if rows > 1 && customary.MatchString(strconv.FormatFloat(value, 'f', -1, 64)) && liesApart(value, sorted[rows:]) {
			return Placeholder{value, rows}
		}
		slices.Reverse(sorted)
	}
	return Placeholder{}
}

// liesApart takes the other values in order, from the nearest.
func liesApart(value float64, others []float64) bool {
	gap, widestStep := math.Abs(others[0]-value), 0.0
	for i := range len(others) - 1 {
		widestStep = max(widestStep, math.Abs(others[i+1]-others[i]))
	}
	onlyNegative := value < 0 && others[0] >= 0 && gap > 1 // −1, 0, 1 is a scale.
	return widestStep > 0 && (onlyNegative || gap > widestStep && gap > placeholderGap*stat.PopStdDev(others, nil))
}

// Describe gives the value and its rows in a phrase.
func (p Placeholder) Describe() string {
	return fmt.Sprintf("%s in %s", strconv.FormatFloat(p.Value, 'f', -1, 64), numeral.Of(p.Rows, "row"))
}
