package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/structure"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
)

// summary lays out text in sections, whose tab-separated cells line up.
type summary struct{ out *tabwriter.Writer }

func newSummary(w io.Writer) summary {
	return summary{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
}

func (s summary) line(cells ...string) {
	fmt.Fprintln(s.out, printable(strings.Join(cells, "\t")))
}

// section lists the first of n rows under a heading, if there are any.
func (s summary) section(heading string, n int, row func(i int) []string) {
	s.table(heading, nil, n, row)
}

// table is a section whose columns after the first have titles.
func (s summary) table(heading string, titles []string, n int, row func(i int) []string) {
	if n == 0 {
		return
	}
	s.line()
	s.line(heading)
	if titles != nil {
		s.line(append([]string{"", ""}, titles...)...)
	}
	for i := range min(n, summaryRows) {
		s.line(append([]string{""}, row(i)...)...)
	}
	if n > summaryRows {
		s.line("", "... and "+numeral.Count(n-summaryRows)+" more")
	}
}

// end prints what has been laid out, and returns verdict unless that fails.
func (s summary) end(verdict error) error {
	if err := s.out.Flush(); err != nil {
		return runError{err}
	}
	return verdict
}

func writeSummary(w io.Writer, p *problem.Problem, r *parley.Result, found findings) error {
	if _, err := fmt.Fprintf(w, "%s: %s\n\n", r.Status, printable(r.Message)+howToRestart(r)); err != nil {
		return err
	}
	s := newSummary(w)
	s.figures(p, r)
	if !found.opaque && (r.Status != parley.Infeasible || r.Evaluations.Total > 0) {
		s.point(p, r)
	}
	s.troubles(r.Blocks)
	s.section("minima", len(r.Minima), func(i int) []string {
		return []string{numeral.Real(r.Minima[i].Objective, 10), "from " + numeral.Of(r.Minima[i].Starts, "start")}
	})
	s.lostStarts(r.Starts)
	s.findings(found)
	return s.out.Flush()
}

// howToRestart follows a message that advises it, which is the library's and knows no flags.
func howToRestart(r *parley.Result) string {
	if !strings.Contains(strings.ToLower(r.Message), "start again from this point") {
		return ""
	}
	return " To start from here, give the --json result to --start-from."
}

// lostStarts lists those that are behind none of the minima.
func (s summary) lostStarts(starts []parley.StartResult) {
	var rows [][]string
	for k, start := range starts {
		if start.Status.Success() {
			continue
		}
		end := string(start.Status)
		if !math.IsNaN(start.Objective) {
			end += " at " + numeral.Real(start.Objective, 10)
		}
		if !start.Feasible && !math.IsNaN(start.Objective) {
			end += ", with a constraint violated"
		}
		rows = append(rows, []string{"start " + numeral.Count(k+1), end})
	}
	s.section("starts that confirmed no minimum", len(rows), func(i int) []string { return rows[i] })
}

func (s summary) figures(p *problem.Problem, r *parley.Result) {
	objective := numeral.Real(r.Objective, 10)
	if math.IsNaN(r.Objective) {
		objective = "not evaluated"
	}
	s.line("objective", objective)
	if len(p.Constraints) > 0 {
		s.line("violation", numeral.Real(r.Violation, 2))
	}
	s.line("evaluations", fmt.Sprintf("%s in the busiest block, %s in all, %s on the critical path",
		numeral.Count(r.Evaluations.Max), numeral.Count(r.Evaluations.Total), numeral.Count(r.Evaluations.CriticalPath)))
	s.line("rounds", numeral.Count(r.Rounds)+" in "+numeral.Duration(r.Elapsed))
	s.kinks(p, r.Blocks)
	if f := r.Faults; f != nil {
		s.line("faults", fmt.Sprintf("%s of %s lost, %s duplicated; crashes %s, rounds redone %s",
			numeral.Count(f.Lost), numeral.Of(f.Messages, "message"), numeral.Count(f.Duplicated),
			numeral.Count(f.Crashes), numeral.Count(f.RoundsRedone)))
		s.line("delay", numeral.Duration(f.Delay)+" of waiting and recovering")
	}
}

// kinks names the blocks in which they were found, since declaring them saves evaluations.
func (s summary) kinks(p *problem.Problem, blocks []parley.BlockResult) {
	var names []string
	for i, b := range blocks {
		if b.Nonsmooth && !p.Blocks[i].Nonsmooth {
			names = append(names, b.Name)
		}
	}
	if len(names) > summaryEntries {
		names = append(names[:summaryEntries], "... ("+numeral.Of(len(names), "block")+")")
	}
	if len(names) > 0 {
		s.line("kinks found", "in "+strings.Join(names, ", "))
	}
}

func (s summary) point(p *problem.Problem, r *parley.Result) {
	if len(r.Variables) > 0 {
		s.section("variables", len(p.Variables), func(i int) []string {
			name := p.Variables[i].Name
			return []string{name, entries(r.Variables[name], "  ")}
		})
	}
	s.outputs(p, r.Outputs)
	s.constraints(r.Constraints, r.Multipliers)
	s.fit(p, r)
}

func (s summary) outputs(p *problem.Problem, outputs map[string]map[string][]float64) {
	var names [][2]string
	for _, b := range p.Blocks[:len(outputs)] {
		for _, output := range b.Outputs {
			names = append(names, [2]string{b.Name, output.Name})
		}
		if len(b.Outputs) == 0 {
			names = append(names, [2]string{b.Name, "value"})
		}
	}
	s.section("outputs", len(names), func(k int) []string {
		block, output := names[k][0], names[k][1]
		return []string{block + "." + output, entries(outputs[block][output], "  ")}
	})
}

// constraints lists the violated ones first and then those that bind, if not all fit.
func (s summary) constraints(all []parley.ConstraintResult, multipliers map[string]float64) {
	state := func(c parley.ConstraintResult) string {
		switch {
		case c.Violated():
			return "violated"
		case c.Binding:
			return "binds"
		}
		return ""
	}
	if len(all) > summaryRows {
		all = slices.Clone(all)
		slices.SortStableFunc(all, func(a, b parley.ConstraintResult) int { return strings.Compare(state(b), state(a)) })
	}
	s.table("constraints", []string{"multiplier", "value", "slack"}, len(all), func(k int) []string {
		c := all[k]
		shown := layout.Standing{Value: c.Value, Slack: c.Slack, Binding: c.Binding}.Tidied(c.Lower, c.Upper)
		// The mark shares a cell, since a column that some rows lack would not line up.
		last := strings.TrimSpace(fmt.Sprintf("%-9s  %s", numeral.Real(shown.Slack, 3), state(c)))
		return []string{c.Name, numeral.Real(multipliers[c.Name], 6), numeral.Real(shown.Value, 7), last}
	})
}

func (s summary) fit(p *problem.Problem, r *parley.Result) {
	fit := r.Fit
	if fit == nil {
		return
	}
	s.section("standard errors", len(p.Variables), func(i int) []string {
		name := p.Variables[i].Name
		return []string{name, rounded(fit.StandardErrors[name], 2, "  ")}
	})
	s.line()
	for _, sentence := range structure.DescribeFit(fit.Residuals, fit.Note) {
		s.line(sentence)
	}
}

// troubles lists the blocks that failed somewhere, or are noisy.
func (s summary) troubles(blocks []parley.BlockResult) {
	var rows [][]string
	for _, b := range blocks {
		var notes []string
		if b.Failures > 0 {
			notes = append(notes, fmt.Sprintf("%s of %s failed", numeral.Count(b.Failures), numeral.Of(b.Evaluations, "evaluation")))
		}
		if b.Noise > 0 {
			note := "noise of about " + numeral.Real(b.Noise, 2)
			if b.NoisyOutput != "" {
				note += " in " + b.NoisyOutput
			}
			notes = append(notes, note)
		}
		if notes != nil {
			rows = append(rows, []string{b.Name, strings.Join(notes, ", ")})
		}
	}
	s.section("blocks", len(rows), func(i int) []string { return rows[i] })
}

func entries(values []float64, separator string) string { return rounded(values, 7, separator) }

func rounded(values []float64, digits int, separator string) string {
	var texts []string
	for _, x := range values[:min(len(values), summaryEntries)] {
		if x == math.Trunc(x) && math.Abs(x) < math.Pow10(wholeDigits) { // a count is of no use rounded
			texts = append(texts, numeral.Real(x, wholeDigits))
		} else {
			texts = append(texts, numeral.Real(x, digits))
		}
	}
	if len(values) > summaryEntries {
		texts = append(texts, "... ("+numeral.Count(len(values))+" values)")
	}
	return strings.Join(texts, separator)
}
