package structure

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// DescribeFit gives sentences on a fit's residuals, and then its note, if any.
func DescribeFit(residuals []float64, note string) (sentences []string) {
	if n := len(residuals); n > 0 {
		sentences = append(sentences, fmt.Sprintf("Over %s, the root mean square is %s, and the largest size %s.", numeral.Of(n, "residual"),
			numeral.Real(floats.Norm(residuals, 2)/math.Sqrt(float64(n)), 3), numeral.Real(floats.Norm(residuals, math.Inf(1)), 3)))
	}
	if note != "" {
		sentences = append(sentences, note)
	}
	return sentences
}
