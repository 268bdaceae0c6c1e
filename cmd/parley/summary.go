package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
)

// summary lays out text in sections, whose tab-separated cells line up.
type summary struct{ table *tabwriter.Writer }

func newSummary(w io.Writer) summary {
	return summary{tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)}
}

func (s summary) line(cells ...string) {
	fmt.Fprintln(s.table, printable(strings.Join(cells, "\t")))
}

// section lists the first of n rows under a heading, if there are any.
func (s summary) section(heading string, n int, row func(i int) []string) {
	if n == 0 {
		return
	}
	s.line()
	s.line(heading)
	for i := range min(n, summaryRows) {
		s.line(append([]string{""}, row(i)...)...)
	}
	if n > summaryRows {
		s.line("", "... and "+numeral.Count(n-summaryRows)+" more")
	}
}

// end prints what has been laid out, and returns verdict unless that fails.
func (s summary) end(verdict error) error {
	if err := s.table.Flush(); err != nil {
		return runError{err}
	}
	return verdict
}

func writeSummary(w io.Writer, p *problem.Problem, r *parley.Result, found findings) error {
	if _, err := fmt.Fprintf(w, "%s: %s\n\n", r.Status, printable(r.Message)); err != nil {
		return err
	}
	s := newSummary(w)
	s.figures(p, r)
	if r.Status != parley.Infeasible {
		s.point(p, r)
	}
	s.troubles(r.Blocks)
	s.section("minima", len(r.Minima), func(i int) []string {
		return []string{numeral.Real(r.Minima[i].Objective, 10), "from " + numeral.Of(r.Minima[i].Starts, "start")}
	})
	if found.summary != "" {
		s.line()
		s.line(strings.TrimSuffix(found.summary, "\n"))
	}
	return s.table.Flush()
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
	if len(r.Multipliers) > 0 {
		s.section("multipliers", len(p.Constraints), func(i int) []string {
			name := p.Constraints[i].Name
			return []string{name, numeral.Real(r.Multipliers[name], 6)}
		})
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
			notes = append(notes, "noise of about "+numeral.Real(b.Noise, 2))
		}
		if notes != nil {
			rows = append(rows, []string{b.Name, strings.Join(notes, ", ")})
		}
	}
	s.section("blocks", len(rows), func(i int) []string { return rows[i] })
}

func entries(values []float64, separator string) string {
	var texts []string
	for _, x := range values[:min(len(values), summaryEntries)] {
		texts = append(texts, numeral.Real(x, 7))
	}
	if len(values) > summaryEntries {
		texts = append(texts, "... ("+numeral.Count(len(values))+" values)")
	}
	return strings.Join(texts, separator)
}
