// Package report draws a traced run as one HTML page, which has no script and
// needs no network. The page's size does not grow with the run or the problem.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/structure"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/text/numeral"
)

//go:embed page.html
var pageText string

// page is what page.html shows.
type page struct {
	Run trace.Run
	outcome
	// FirstRound is above 1 if the trace began when the run carried on.
	FirstRound, FirstOuter, LastOuter int
	OuterName                         string
	Progress, Panels                  []chart
	Rankings                          []ranking
	Failures                          int
	Structure                         []string
	Coupling                          template.HTML
	Merged                            bool
	Variables, Constraints, Outputs   table
	Fit                               *fit
}

// outcome is the head of the page.
type outcome struct {
	// Tone is good, bad or open.
	Status, Tone, Message string
	Figures, Metrics      []figure
	trace.Account
}

type figure struct{ Label, Value, Note string }

// Write draws t.
func Write(w io.Writer, t *trace.Trace) error {
	// Parsed here, so that commands which draw nothing do not pay for it.
	html, err := template.New("page").Funcs(template.FuncMap{"count": numeral.Count, "of": numeral.Of}).Parse(pageText)
	if err != nil {
		return err
	}
	return html.Execute(w, newPage(t))
}

func newPage(t *trace.Trace) *page {
	l := t.Run.Layout
	coupling := newCouplingMap(l)
	p := &page{
		Run:       t.Run,
		Structure: structure.Describe(l),
		Coupling:  coupling.draw(),
		Merged:    coupling.merged(),
	}
	if len(t.Rounds) > 0 {
		p.FirstRound = t.Rounds[0].Number
		p.FirstOuter, p.LastOuter = outerRange(t.Rounds)
		measures, outer := methodMeasures(t)
		p.Progress, p.Panels, p.OuterName = drawCharts(progressMeasures, t.Rounds), drawCharts(measures, t.Rounds), outer
	}
	r := t.Result
	if r == nil {
		p.outcome = unfinished(t.Rounds)
		return p
	}
	p.outcome = finished(r, len(l.Constraints()) > 0)
	p.Rankings = rankBlocks(r.Blocks)
	for _, b := range r.Blocks {
		p.Failures += b.Failures
	}
	if len(r.Point) > 0 {
		p.Variables, p.Constraints = variableTable(l, r.Point, r.Fit), constraintTable(l, r)
		p.Outputs, p.Fit = outputTable(l, r.Outputs), newFit(r.Fit)
	}
	return p
}

func finished(r *trace.Result, constrained bool) outcome {
	o := outcome{Status: words(string(r.Status)), Tone: "bad", Message: r.Message}
	if r.Status.Success() {
		o.Tone = "good"
	} else if r.Status == parley.Interrupted {
		o.Tone = "open"
	}
	objective := figure{Label: "Objective", Value: numeral.Real(float64(r.Objective), 8)}
	if math.IsNaN(float64(r.Objective)) {
		objective.Value = "not evaluated"
	}
	if constrained {
		objective.Note = "largest violation " + numeral.Real(float64(r.Violation), 2)
	}
	o.Figures = append([]figure{objective}, costFigures(r.Evaluations, r.Rounds, r.Seconds)...)
	if o.Account = r.Account; len(r.Tables) > 0 {
		return o // The tables show the metrics.
	}
	for _, name := range slices.Sorted(maps.Keys(r.Metrics)) {
		o.Metrics = append(o.Metrics, figure{Label: words(name), Value: numeral.Real(float64(r.Metrics[name]), 6)})
	}
	return o
}

func unfinished(rounds []trace.Round) outcome {
	o := outcome{Status: "unfinished", Tone: "open", Message: "The trace has no result: the run is still going, or it was killed."}
	if len(rounds) > 0 {
		last := rounds[len(rounds)-1]
		estimate := figure{"Objective", numeral.Real(float64(last.Objective), 8), "the latest estimate"}
		o.Figures = append([]figure{estimate}, costFigures(last.Evaluations, last.Number, last.Seconds)...)
	}
	return o
}

func costFigures(e trace.Evaluations, rounds int, seconds float64) []figure {
	return []figure{
		{"Evaluations", numeral.Count(e.Max), "in the busiest block"},
		{"All evaluations", numeral.Count(e.Total), numeral.Count(e.CriticalPath) + " on the critical path"},
		{"Rounds", numeral.Count(rounds), "in " + duration(seconds)},
	}
}

func words(key string) string { return strings.ReplaceAll(key, "_", " ") }
