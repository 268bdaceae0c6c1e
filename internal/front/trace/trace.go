// Package trace stores the course of a run as JSON Lines: a line for the
// problem, a line for each round, and a line for the result if the run got that
// far. docs/commands.md describes the keys.
package trace

import (
	"math"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// format is the version that every line carries.
const format = 1

// The kinds of line.
const (
	runKind    = "run"
	roundKind  = "round"
	resultKind = "result"
)

// envelope holds the keys that begin every line.
type envelope struct {
	Format int    `json:"format"`
	Kind   string `json:"kind"`
}

// Trace is all that is known of a run.
type Trace struct {
	Run    Run
	Rounds []Round
	// Result is nil if the run was killed, or is still going.
	Result *Result
}

// Run says what was solved, and how.
type Run struct {
	Title  string
	Method parley.Method
	Seed   uint64
	// Layout is stored without its start, its regularizers and its formulas.
	Layout *layout.Layout
}

// Round is a parley.Round as it is stored.
type Round struct {
	Number      int           `json:"round"`
	Outer       int           `json:"outer"`
	Objective   numeral.Float `json:"objective"`
	Lagrangian  numeral.Float `json:"lagrangian"`
	Epsilon1    numeral.Float `json:"epsilon1"`
	Epsilon2    numeral.Float `json:"epsilon2"`
	Epsilon3    numeral.Float `json:"epsilon3"`
	Distance    numeral.Float `json:"distance"`
	Gain        numeral.Float `json:"gain"`
	Ratio       numeral.Float `json:"ratio"`
	Radius      numeral.Float `json:"radius"`
	Violation   numeral.Float `json:"violation"`
	Slack       Optional      `json:"slack,omitzero"`
	Beta        Optional      `json:"beta,omitzero"`
	Evaluations Evaluations   `json:"evaluations"`
	Seconds     float64       `json:"seconds"`
}

// Optional is a figure whose key is left out while it is unknown.
type Optional struct{ numeral.Float }

// IsZero tells package json to leave it out.
func (o Optional) IsZero() bool { return math.IsNaN(float64(o.Float)) }

// Evaluations are parley.Evaluations as they are stored.
type Evaluations struct {
	Max          int `json:"max"`
	Total        int `json:"total"`
	CriticalPath int `json:"critical_path"`
}

// Result is a parley.Result as it is stored. Its lists follow the layout.
type Result struct {
	Status          parley.Status            `json:"status"`
	Message         string                   `json:"message"`
	Objective       numeral.Float            `json:"objective"`
	Violation       numeral.Float            `json:"violation"`
	Rounds          int                      `json:"rounds"`
	OuterIterations int                      `json:"outer_iterations"`
	Evaluations     Evaluations              `json:"evaluations"`
	Seconds         float64                  `json:"seconds"`
	Metrics         map[string]numeral.Float `json:"metrics,omitempty"`
	// Point and Multipliers are empty if the run found none.
	Point       numeral.Floats `json:"point"`
	Multipliers numeral.Floats `json:"multipliers"`
	Blocks      []Cost         `json:"blocks"`
	// The rest is only for a layout with a Joint. Outputs has each block's values.
	Outputs     []numeral.Floats `json:"outputs,omitempty"`
	Constraints []Standing       `json:"constraints,omitempty"`
	Fit         *Fit             `json:"fit,omitempty"`
	Account
}

// Account is what a scenario has to say of its result, ready to be shown.
type Account struct {
	Notes    []string `json:"notes,omitempty"`
	Tables   []Table  `json:"tables,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Table has a name in the first cell of each row. Headings, if any, are those of the other cells.
type Table struct {
	Title    string     `json:"title"`
	Headings []string   `json:"headings,omitempty"`
	Rows     [][]string `json:"rows"`
}

// Standing is a layout.Standing as it is stored.
type Standing struct {
	Value   numeral.Float `json:"value"`
	Slack   numeral.Float `json:"slack"`
	Binding bool          `json:"binding"`
}

// Fit is a parley.Fit as it is stored. StandardErrors follows the point.
type Fit struct {
	Residuals      numeral.Floats `json:"residuals"`
	StandardErrors numeral.Floats `json:"standard_errors"`
	Undetermined   []string       `json:"undetermined"`
	Held           []string       `json:"held"`
	Note           string         `json:"note"`
}

// Cost is one block's account.
type Cost struct {
	Name        string  `json:"name"`
	Evaluations int     `json:"evaluations"`
	Failures    int     `json:"failures"`
	Seconds     float64 `json:"seconds"`
}

// NewRound converts r.
func NewRound(r parley.Round) Round {
	return Round{
		Number:      r.Number,
		Outer:       r.Outer,
		Objective:   numeral.Float(r.Objective),
		Lagrangian:  numeral.Float(r.Lagrangian),
		Epsilon1:    numeral.Float(r.Epsilon1),
		Epsilon2:    numeral.Float(r.Epsilon2),
		Epsilon3:    numeral.Float(r.Epsilon3),
		Distance:    numeral.Float(r.Distance),
		Gain:        numeral.Float(r.Gain),
		Ratio:       numeral.Float(r.Ratio),
		Radius:      numeral.Float(r.Radius),
		Violation:   numeral.Float(r.Violation),
		Slack:       Optional{numeral.Float(r.Slack)},
		Beta:        Optional{numeral.Float(r.Beta)},
		Evaluations: Evaluations(r.Evaluations),
		Seconds:     r.Elapsed.Seconds(),
	}
}

// NewResult converts the result of a run on l, with its scenario's metrics.
func NewResult(l *layout.Layout, r *parley.Result, metrics map[string]numeral.Float) *Result {
	out := &Result{
		Status:          r.Status,
		Message:         r.Message,
		Objective:       numeral.Float(r.Objective),
		Violation:       numeral.Float(r.Violation),
		Rounds:          r.Rounds,
		OuterIterations: r.OuterIterations,
		Evaluations:     Evaluations(r.Evaluations),
		Seconds:         r.Elapsed.Seconds(),
		Metrics:         metrics,
		Blocks:          make([]Cost, len(r.Blocks)),
	}
	for _, v := range l.Variables {
		out.Point = append(out.Point, r.Variables[v.Name]...)
	}
	if len(r.Multipliers) > 0 {
		for _, c := range l.Constraints() {
			out.Multipliers = append(out.Multipliers, r.Multipliers[c.Name])
		}
	}
	for i, b := range r.Blocks {
		out.Blocks[i] = Cost{b.Name, b.Evaluations, b.Failures, b.Busy.Seconds()}
	}
	if l.Joint != nil {
		out.addJoint(l, r)
	}
	return out
}

func (out *Result) addJoint(l *layout.Layout, r *parley.Result) {
	for _, c := range r.Constraints {
		out.Constraints = append(out.Constraints, Standing{numeral.Float(c.Value), numeral.Float(c.Slack), c.Binding})
	}
	if r.Outputs != nil {
		out.Outputs = make([]numeral.Floats, len(l.Blocks))
		for i := range l.Blocks {
			for _, output := range l.Blocks[i].Values() {
				out.Outputs[i] = append(out.Outputs[i], r.Outputs[l.Blocks[i].Name][output.Name]...)
			}
		}
	}
	if r.Fit != nil {
		out.Fit = &Fit{Residuals: r.Fit.Residuals, Undetermined: append([]string{}, r.Fit.Undetermined...), Held: append([]string{}, r.Fit.Held...), Note: r.Fit.Note}
		for _, v := range l.Variables {
			out.Fit.StandardErrors = append(out.Fit.StandardErrors, r.Fit.StandardErrors[v.Name]...)
		}
	}
}
