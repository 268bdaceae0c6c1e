package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// scale places values on an axis that runs from 0 to 1. Charts hand gonum/plot
// these places and not the values, which can be zero on a logarithmic axis, all
// equal, or too large to subtract.
type scale struct {
	place func(float64) float64
	ticks plot.ConstantTicks
}

// valueScale is logarithmic if the values fall by orders of magnitude towards
// zero, which a model's estimate may slightly undershoot.
func valueScale(values []float64) scale {
	low, high := extremes(values)
	if high > 0 && math.Abs(low) < high/logarithmicFall {
		return logScale(values)
	}
	return linearScale(low, high)
}

// logScale marks whole decades, and gives values of 0 or less a mark below them.
func logScale(values []float64) scale {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v > 0 {
			low, high = min(low, math.Log10(v)), max(high, math.Log10(v))
		}
	}
	if low > high {
		return linearScale(0, 0)
	}
	step := max(math.Ceil((high-low)/(mostSteps-1)), 1)
	first := step * math.Floor(low/step+decadeRounding)
	last := max(step*math.Ceil(high/step-decadeRounding), first+step)

	var s scale
	bottom := first
	if least, _ := extremes(values); least <= 0 {
		bottom -= step
		s.ticks = append(s.ticks, plot.Tick{Value: 0, Label: "0"})
	}
	for decade := first; decade <= last; decade += step {
		s.ticks = append(s.ticks, plot.Tick{Value: (decade - bottom) / (last - bottom), Label: power(int(decade))})
	}
	s.place = func(v float64) float64 {
		if v <= 0 {
			return 0
		}
		return (math.Log10(v) - bottom) / (last - bottom)
	}
	return s
}

// ratioScale is the same for every run, since one bad trial's ratio may be vast. Values
// beyond it lie on its ends.
func ratioScale([]float64) scale {
	s := scale{place: func(v float64) float64 {
		return (min(max(v, lowestRatio), highestRatio) - lowestRatio) / (highestRatio - lowestRatio)
	}}
	for v := float64(lowestRatio); v <= highestRatio; v++ {
		s.ticks = append(s.ticks, plot.Tick{Value: s.place(v), Label: tickLabel(v)})
	}
	s.ticks[0].Label, s.ticks[len(s.ticks)-1].Label = "≤ "+tickLabel(lowestRatio), "≥ "+tickLabel(highestRatio)
	return s
}

func power(decade int) string {
	if decade >= 0 && decade <= 2 {
		return "1" + strings.Repeat("0", decade)
	}
	return fmt.Sprintf("1e%d", decade)
}

// linearScale spans low and high from one round number to another.
func linearScale(low, high float64) scale {
	size := max(math.Abs(low), math.Abs(high))
	if size < leastSize || high/2-low/2 < resolution*size {
		return scale{func(float64) float64 { return 0.5 }, plot.ConstantTicks{{Value: 0.5, Label: numeral.Real(high, 8)}}}
	}
	step := roundStep(high/5 - low/5)
	first, last := math.Floor(low/step), math.Ceil(high/step)
	s := scale{place: func(v float64) float64 { return (v/step - first) / (last - first) }}
	for k := first; k <= last; k++ {
		s.ticks = append(s.ticks, plot.Tick{Value: (k - first) / (last - first), Label: tickLabel(k * step)})
	}
	return s
}

// countScale runs from zero to high, with marks at whole numbers.
func countScale(high float64) scale {
	high = max(high, 1)
	step := max(roundStep(high/5), 1)
	s := scale{place: func(v float64) float64 { return max(v, 0) / high }}
	for v := 0.0; v <= high; v += step {
		s.ticks = append(s.ticks, plot.Tick{Value: v / high, Label: tickLabel(v)})
	}
	return s
}

// roundStep is the first of 1, 2 or 5 times a power of ten from least on.
func roundStep(least float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*unit >= least {
			return multiple * unit
		}
	}
	return 10 * unit
}

func tickLabel(v float64) string {
	// The rounding removes what multiplying by the step has added.
	v, _ = strconv.ParseFloat(numeral.Real(v, 12), 64)
	switch size := math.Abs(v); {
	case size >= 1e7:
		return strconv.FormatFloat(v, 'e', -1, 64)
	case v == math.Trunc(v):
		return numeral.Count(int(v))
	}
	return numeral.Real(v, 12)
}

func extremes(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		low, high = min(low, v), max(high, v)
	}
	return low, high
}
