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

// table lists variables, constraints or outputs. If not all fit, it prefers the active.
type table struct {
	Rows        []row
	All, Active int
}

type row struct {
	Name, Value, Limits, Slack, Multiplier, StandardError string
	// State is empty for a row with room on both sides.
	State string
}

func variableTable(l *layout.Layout, x []float64, fit *trace.Fit) table {
	state := func(j int) string {
		switch near := l.Nearness(x, j); {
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
		if fit != nil {
			t.Rows[len(t.Rows)-1].StandardError = standardError(fit, l.EntryName(j), j)
		}
	}
	return t
}

// standings returns those that the result has. A row's follows from the point.
func standings(l *layout.Layout, r *trace.Result) []layout.Standing {
	all := make([]layout.Standing, len(l.Constraints()))
	for k := range all {
		switch {
		case len(r.Constraints) > 0:
			c := r.Constraints[k]
			all[k] = layout.Standing{Value: float64(c.Value), Slack: float64(c.Slack), Binding: c.Binding}
		case k < len(l.Rows):
			all[k] = l.RowStanding(&l.Rows[k], r.Point)
		default:
			all[k] = layout.Standing{Value: math.NaN(), Slack: math.NaN()}
		}
	}
	return all
}

func constraintTable(l *layout.Layout, r *trace.Result) table {
	constraints, standings, multipliers := l.Constraints(), standings(l, r), r.Multipliers
	if len(multipliers) == 0 {
		multipliers = slices.Repeat([]float64{math.NaN()}, len(constraints))
	}
	violation := func(k int) float64 {
		if s := standings[k]; s.Slack < 0 && !s.Binding {
			return -s.Slack
		}
		return 0
	}
	chosen, active := choose(len(constraints),
		func(k int) bool { return standings[k].Binding || violation(k) > 0 },
		func(i, j int) int {
			return cmp.Or(cmp.Compare(violation(j), violation(i)), cmp.Compare(math.Abs(multipliers[j]), math.Abs(multipliers[i])))
		})
	t := table{All: len(constraints), Active: active}
	for _, k := range chosen {
		c, s, state := constraints[k], standings[k], ""
		switch {
		case violation(k) > 0:
			state = "violated"
		case s.Binding:
			s, state = s.Tidied(c.Lower, c.Upper), "active"
		}
		t.Rows = append(t.Rows, row{
			Name: c.Name, Value: numeral.Real(s.Value, 7), Limits: limits(c.Lower, c.Upper),
			Slack: numeral.Real(s.Slack, 3), Multiplier: numeral.Real(multipliers[k], 6), State: state,
		})
	}
	return t
}

// outputTable lists a vector by its range, so that one long output hides no other.
func outputTable(l *layout.Layout, outputs []numeral.Floats) table {
	var t table
	for i, rest := range outputs {
		for _, output := range l.Blocks[i].Values() {
			values := rest[:max(output.Size, 1)]
			if rest, t.All = rest[len(values):], t.All+1; t.All > tableRows {
				continue
			}
			text := numeral.Real(values[0], 7)
			if len(values) > 1 {
				low, high := extremes(values)
				text = numeral.Of(len(values), "value") + " from " + numeral.Real(low, 4) + " to " + numeral.Real(high, 4)
			}
			t.Rows = append(t.Rows, row{Name: l.Blocks[i].Name + "." + output.Name, Value: text})
		}
	}
	return t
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
