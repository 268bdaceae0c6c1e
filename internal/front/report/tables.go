package report

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// ranking lists the blocks that have the most of something.
type ranking struct {
	Title, Note string
	Bars        []bar
}

type bar struct {
	Name, Amount string
	Percent      int
}

func rankBlocks(blocks []trace.Cost) []ranking {
	rankings := []ranking{
		rank("Evaluations", blocks, func(b trace.Cost) (float64, string) {
			return float64(b.Evaluations), numeral.Count(b.Evaluations)
		}),
		rank("Time spent evaluating", blocks, func(b trace.Cost) (float64, string) {
			return b.Seconds, duration(b.Seconds)
		}),
		rank("Failed evaluations", blocks, func(b trace.Cost) (float64, string) {
			return float64(b.Failures), numeral.Count(b.Failures) + " of " + numeral.Count(b.Evaluations)
		}),
	}
	return slices.DeleteFunc(rankings, func(r ranking) bool { return len(r.Bars) == 0 })
}

func rank(title string, blocks []trace.Cost, amount func(trace.Cost) (float64, string)) ranking {
	var order []int
	amounts := make([]float64, len(blocks))
	for i, b := range blocks {
		if amounts[i], _ = amount(b); amounts[i] > 0 {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(amounts[j], amounts[i]), i-j) })
	r := ranking{Title: title}
	if len(order) > rankingRows {
		r.Note = "the top " + numeral.Count(rankingRows) + " of " + numeral.Of(len(order), "block")
	}
	for _, i := range order[:min(len(order), rankingRows)] {
		_, text := amount(blocks[i])
		r.Bars = append(r.Bars, bar{blocks[i].Name, text, int(math.Ceil(100 * (amounts[i] / amounts[order[0]])))})
	}
	return r
}

// table lists variables or constraints. If not all fit, it prefers the active.
type table struct {
	Rows        []row
	All, Active int
}

type row struct {
	Name, Value, Limits, Multiplier string
	// State is empty for a row with room on both sides.
	State string
}

func variableTable(l *layout.Layout, x []float64) table {
	state := func(j int) string {
		switch near := nearness(l, x, j); {
		case l.Lower[j] == l.Upper[j]:
			return "fixed"
		case x[j] <= l.Lower[j]+near:
			return "at lower bound"
		case x[j] >= l.Upper[j]-near:
			return "at upper bound"
		}
		return ""
	}
	chosen, active := choose(len(x), func(j int) bool { return state(j) != "" }, nil)
	t := table{All: len(x), Active: active}
	for _, j := range chosen {
		t.Rows = append(t.Rows, row{
			Name: l.EntryName(j), Value: numeral.Real(x[j], 7),
			Limits: limits(l.Lower[j], l.Upper[j]), State: state(j),
		})
	}
	return t
}

func constraintTable(l *layout.Layout, x, multipliers []float64) table {
	if len(multipliers) == 0 {
		multipliers = slices.Repeat([]float64{math.NaN()}, len(l.Rows))
	}
	chosen, active := choose(len(l.Rows),
		func(i int) bool { _, state := rowState(l, x, &l.Rows[i]); return state != "" },
		func(i, j int) int { return cmp.Compare(math.Abs(multipliers[j]), math.Abs(multipliers[i])) })
	t := table{All: len(l.Rows), Active: active}
	for _, i := range chosen {
		r := &l.Rows[i]
		value, state := rowState(l, x, r)
		t.Rows = append(t.Rows, row{r.Name, numeral.Real(value, 7), limits(r.Lower, r.Upper), numeral.Real(multipliers[i], 6), state})
	}
	return t
}

func rowState(l *layout.Layout, x []float64, r *layout.Row) (value float64, state string) {
	near := 0.0
	for k, j := range r.Entries {
		value += r.Coefficients[k] * x[j]
		near += math.Abs(r.Coefficients[k]) * nearness(l, x, j)
	}
	switch room := min(value-r.Lower, r.Upper-value); {
	case room < -near:
		return value, "violated"
	case room <= near && value-r.Lower < r.Upper-value:
		return r.Lower, "active" // and not its rounding error, where the limit is 0
	case room <= near:
		return r.Upper, "active"
	}
	return value, ""
}

// nearness is the distance within which entry j counts as having reached a limit.
func nearness(l *layout.Layout, x []float64, j int) float64 {
	return nearShare * min(max(1, math.Abs(x[j])), max(l.Upper[j]-l.Lower[j], math.Abs(x[j])*nearShare))
}

// choose returns all of n rows if they fit a table, and else the active ones
// first, in the given order if there is one. It also counts those.
func choose(n int, isActive func(int) bool, order func(i, j int) int) (chosen []int, count int) {
	var active, rest []int
	for i := range n {
		if isActive(i) {
			active = append(active, i)
		} else if len(rest) < tableRows {
			rest = append(rest, i)
		}
	}
	if order != nil {
		slices.SortStableFunc(active, order)
	}
	chosen = slices.Concat(active, rest)[:min(n, tableRows)]
	if n <= tableRows {
		slices.Sort(chosen)
	}
	return chosen, len(active)
}

func limits(lower, upper float64) string {
	low, high := numeral.Real(lower, 7), numeral.Real(upper, 7)
	switch noLower, noUpper := math.IsInf(lower, -1), math.IsInf(upper, 1); {
	case noLower && noUpper:
		return "none"
	case noLower:
		return "≤ " + high
	case noUpper:
		return "≥ " + low
	case lower == upper:
		return "= " + low
	}
	return low + " to " + high
}

func duration(seconds float64) string {
	return numeral.Duration(time.Duration(seconds * float64(time.Second)))
}
