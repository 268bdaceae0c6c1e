package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// header is the first line. It leaves out the limits, which a run that carries
// on may have changed.
type header struct {
	envelope
	Title       string        `json:"title"`
	Method      parley.Method `json:"method"`
	Seed        uint64        `json:"seed"`
	Variables   []variable    `json:"variables"`
	Blocks      []block       `json:"blocks"`
	Constraints []constraint  `json:"constraints"`
	Joint       *joint        `json:"joint,omitempty"`
}

type variable struct {
	Name string `json:"name"`
	Size int    `json:"size,omitempty"`
	// Lower and Upper hold one bound for all entries, or one for each.
	Lower numeral.Floats `json:"lower"`
	Upper numeral.Floats `json:"upper"`
}

type block struct {
	Name    string   `json:"name"`
	Entries []int    `json:"entries"`
	Outputs []output `json:"outputs,omitempty"`
}

type output struct {
	Name string `json:"name"`
	Size int    `json:"size,omitempty"`
}

// joint is a layout.Joint without its formulas.
type joint struct {
	Maximize    bool    `json:"maximize"`
	Constraints []limit `json:"constraints"`
}

type limit struct {
	Name  string        `json:"name"`
	Lower numeral.Float `json:"lower"`
	Upper numeral.Float `json:"upper"`
}

type constraint struct {
	Name         string        `json:"name"`
	Entries      []int         `json:"entries"`
	Coefficients []float64     `json:"coefficients"`
	Lower        numeral.Float `json:"lower"`
	Upper        numeral.Float `json:"upper"`
}

func newHeader(run Run) header {
	l := run.Layout
	h := header{envelope: envelope{format, runKind}, Title: run.Title, Method: run.Method, Seed: run.Seed, Constraints: []constraint{}}
	for _, v := range l.Variables {
		end := v.Offset + max(v.Size, 1)
		h.Variables = append(h.Variables, variable{v.Name, v.Size, shorten(l.Lower[v.Offset:end]), shorten(l.Upper[v.Offset:end])})
	}
	for _, b := range l.Blocks {
		stored := block{Name: b.Name, Entries: b.Entries}
		for _, o := range b.Outputs {
			stored.Outputs = append(stored.Outputs, output(o))
		}
		h.Blocks = append(h.Blocks, stored)
	}
	for _, r := range l.Rows {
		h.Constraints = append(h.Constraints, constraint{r.Name, r.Entries, r.Coefficients, numeral.Float(r.Lower), numeral.Float(r.Upper)})
	}
	if l.Joint != nil {
		h.Joint = &joint{Maximize: l.Joint.Maximize, Constraints: []limit{}}
		for _, c := range l.Joint.Constraints {
			h.Joint.Constraints = append(h.Joint.Constraints, limit{c.Name, numeral.Float(c.Lower), numeral.Float(c.Upper)})
		}
	}
	return h
}

func shorten(bounds []float64) []float64 {
	if slices.Min(bounds) == slices.Max(bounds) {
		return bounds[:1]
	}
	return bounds
}

// run checks the header, so that nothing that uses the layout need do so.
func (h *header) run() (Run, error) {
	if len(h.Variables) == 0 || len(h.Blocks) == 0 {
		return Run{}, errors.New("the problem has no variables or no blocks")
	}
	l := new(layout.Layout)
	for _, v := range h.Variables {
		n := max(v.Size, 1)
		fits := func(bounds []float64) bool { return len(bounds) == 1 || len(bounds) == n }
		if v.Size < 0 || n > maxEntries-len(l.Lower) || !fits(v.Lower) || !fits(v.Upper) {
			return Run{}, fmt.Errorf("variable %q has a wrong size", v.Name)
		}
		l.Variables = append(l.Variables, layout.Variable{Name: v.Name, Offset: len(l.Lower), Size: v.Size})
		for k := range n {
			l.Lower = append(l.Lower, bound(v.Lower[k%len(v.Lower)], -1))
			l.Upper = append(l.Upper, bound(v.Upper[k%len(v.Upper)], +1))
		}
	}
	outside := func(entry int) bool { return entry < 0 || entry >= len(l.Lower) }
	for _, b := range h.Blocks {
		if slices.ContainsFunc(b.Entries, outside) {
			return Run{}, fmt.Errorf("block %q has an entry that no variable has", b.Name)
		}
		lowered := layout.Block{Name: b.Name, Entries: b.Entries}
		for _, o := range b.Outputs {
			if o.Size < 0 || o.Size > layout.MaxOutputs {
				return Run{}, fmt.Errorf("output %q of block %q has a wrong size", o.Name, b.Name)
			}
			lowered.Outputs = append(lowered.Outputs, layout.Output(o))
		}
		l.Blocks = append(l.Blocks, lowered)
	}
	for _, c := range h.Constraints {
		if slices.ContainsFunc(c.Entries, outside) || len(c.Coefficients) != len(c.Entries) {
			return Run{}, fmt.Errorf("constraint %q has wrong terms", c.Name)
		}
		l.Rows = append(l.Rows, layout.Row{
			Name: c.Name, Entries: c.Entries, Coefficients: c.Coefficients,
			Lower: bound(float64(c.Lower), -1), Upper: bound(float64(c.Upper), +1),
		})
	}
	l.Joint = h.Joint.lowered()
	return Run{h.Title, h.Method, h.Seed, l}, nil
}

func (j *joint) lowered() *layout.Joint {
	if j == nil {
		return nil
	}
	lowered := &layout.Joint{Maximize: j.Maximize}
	for _, c := range j.Constraints {
		lowered.Constraints = append(lowered.Constraints, layout.Constraint{
			Name: c.Name, Lower: bound(float64(c.Lower), -1), Upper: bound(float64(c.Upper), +1),
		})
	}
	return lowered
}

// bound turns the null of a missing bound back into the infinity of that sign.
func bound(x float64, sign int) float64 {
	if math.IsNaN(x) {
		return math.Inf(sign)
	}
	return x
}
