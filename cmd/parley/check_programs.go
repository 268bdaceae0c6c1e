package main

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/parley-opt/parley/internal/front/program"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
)

// accounts holds what each block's program did.
type accounts struct {
	mu      sync.Mutex
	byBlock map[string]program.Account
}

func (a *accounts) add(account program.Account) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.byBlock[account.Block] = account
}

// programs shows what the first few were given, and what was read from them.
func (s summary) programs(blocks []problem.Block, byBlock map[string]program.Account) {
	shown := 0
	for _, b := range blocks {
		a, ran := byBlock[b.Name]
		if !ran {
			continue
		}
		s.line()
		if shown++; shown > summaryRows {
			s.line("... and " + numeral.Of(len(byBlock)-summaryRows, "more program"))
			return
		}
		s.line(b.Name + " ran " + a.Command)
		if a.Kept != "" {
			s.line("", "its scratch folder is "+a.Kept)
		}
		for _, t := range a.Templates {
			s.template(t)
		}
		s.readings(a)
	}
}

// template shows a short one whole, and of a long one the lines that were filled in, which it marks.
func (s summary) template(t program.Filled) {
	s.line("", t.Name+", filled in")
	shown := 0
	for k, line := range t.Lines {
		mark := " "
		if _, changed := slices.BinarySearch(t.Changed, k+1); changed {
			mark = ">"
		} else if len(t.Lines) > checkedLines {
			continue
		}
		if shown++; shown > checkedLines {
			s.line("", "  ...")
			return
		}
		s.line("", fmt.Sprintf("%s %4d  %s", mark, k+1, oneCell(line)))
	}
}

func (s summary) readings(a program.Account) {
	if len(a.Readings) == 0 {
		return
	}
	s.line("", "read from "+a.Origin)
	for _, r := range a.Readings[:min(len(a.Readings), checkedLines)] {
		if r.Line == 0 {
			s.line("", "  "+r.Output, "not found")
		} else {
			s.line("", "  "+r.Output, entries(r.Values, "  "), fmt.Sprintf("line %d: %s", r.Line, oneCell(r.Text)))
		}
	}
	if more := len(a.Readings) - checkedLines; more > 0 {
		s.line("", "  ... and "+numeral.Count(more)+" more")
	}
}

func oneCell(text string) string {
	return fmt.Sprintf("%.*s", checkedWidth, strings.NewReplacer("\t", "  ", "\n", " ").Replace(text))
}
