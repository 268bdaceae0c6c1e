package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/score"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/front/train"
)

// findings are what a scenario has to say beyond the result.
type findings struct {
	// metrics, sites and coefficients go into the JSON result. sites has each block's own metrics.
	metrics      map[string]float64
	sites        map[string]map[string]float64
	coefficients *train.Coefficients
	// account follows the readable summary, and heads the report.
	account trace.Account
	// summary is whole lines of text, which come last.
	summary string
	// opaque says that the variables would mean nothing to a reader.
	opaque bool
}

// addSites takes the metrics of each site from a card, which may be nil.
func (f *findings) addSites(blocks []string, card *score.Card) {
	if card != nil {
		f.sites = map[string]map[string]float64{}
		for i, metrics := range card.SiteMetrics() {
			f.sites[blocks[i]] = metrics
		}
	}
}

// save writes a model, if there is a file for it.
func (f *findings) save(file *output, result *parley.Result, write func(io.Writer) error) error {
	switch {
	case file == nil:
	case result.Status == parley.Interrupted: // It was never evaluated, and must not replace a good model.
		f.summary = "no model was saved, as the run was interrupted"
	default:
		if err := file.replace(write); err != nil {
			return fmt.Errorf("saving the model: %w", err)
		}
		f.summary = "saved the model in " + file.Name()
	}
	return nil
}

func (s summary) findings(found findings) {
	paragraph := func(prefix string, lines ...string) {
		for i, line := range lines {
			if i == 0 {
				s.line()
			}
			s.line(prefix + oneLine(line))
		}
	}
	paragraph("", found.account.Notes...)
	for _, table := range found.account.Tables {
		paragraph("", table.Title)
		if table.Headings != nil {
			s.cells(append([]string{""}, table.Headings...))
		}
		for _, row := range table.Rows {
			s.cells(row)
		}
	}
	paragraph("warning: ", found.account.Warnings...)
	if found.summary != "" {
		s.line()
		s.line(strings.TrimSuffix(found.summary, "\n"))
	}
}

func (s summary) cells(row []string) {
	cells := []string{""}
	for _, cell := range row {
		cells = append(cells, oneLine(cell))
	}
	s.line(cells...)
}

// oneLine keeps a heading or a class from breaking a table.
var oneLine = strings.NewReplacer("\t", " ", "\n", " ").Replace
