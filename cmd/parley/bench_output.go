package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// benchFormat is the version of bench's JSON.
const benchFormat = 1

const benchNotes = `Evaluations are the busiest block's. The published runs were in Python, on 24
threads at 2.11 GHz. ADMM-DFO began at a random point; NEWUOA and Nelder-Mead
began at 0, and stopped at an objective of 1e-5 or after 1,000,000 evaluations.`

func (b *benchPlan) writeText(w io.Writer, rows []benchRow) error {
	s := newSummary(w)
	for i, row := range rows {
		if i == 0 || row.problem != rows[i-1].problem {
			s.line(fmt.Sprintf("%s from %s, seed %d", row.problem, b.from, b.seed))
			s.line("n", "solver", "status", "objective", "seconds", "evaluations", "total", "critical path")
		}
		for k, r := range row.results {
			s.line(numeral.Count(row.n), "parley "+string(b.methods[k]), string(r.Status), numeral.Real(r.Objective, 3),
				fmt.Sprintf("%.3f", r.Elapsed.Seconds()),
				numeral.Count(r.Evaluations.Max), numeral.Count(r.Evaluations.Total), numeral.Count(r.Evaluations.CriticalPath))
		}
		quote := func(solver string, p published) {
			s.line(numeral.Count(row.n), solver, "published", numeral.Real(p.Objective, 3),
				fmt.Sprintf("%.2f", p.Seconds), numeral.Count(p.Evaluations), "-", "-")
		}
		quote("ADMM-DFO", row.admm)
		quote("NEWUOA", row.newuoa)
		quote("Nelder-Mead", row.nelderMead)
		if i == len(rows)-1 || row.problem != rows[i+1].problem {
			s.line()
		}
	}
	s.line(benchNotes)
	if !b.all {
		s.line("--all runs the larger sizes too.")
	}
	return s.out.Flush()
}

type jsonBench struct {
	Format int            `json:"format"`
	Start  string         `json:"start"`
	Seed   uint64         `json:"seed"`
	Rows   []jsonBenchRow `json:"rows"`
}

type jsonBenchRow struct {
	Problem   string                         `json:"problem"`
	N         int                            `json:"n"`
	Measured  map[parley.Method]jsonBenchRun `json:"measured"`
	Published map[string]published           `json:"published"`
}

type jsonBenchRun struct {
	Status      parley.Status  `json:"status"`
	Objective   numeral.Float  `json:"objective"`
	Rounds      int            `json:"rounds"`
	Evaluations map[string]int `json:"evaluations"`
	Seconds     float64        `json:"seconds"`
}

func (b *benchPlan) writeJSON(w io.Writer, rows []benchRow) error {
	out := jsonBench{Format: benchFormat, Start: b.from, Seed: b.seed, Rows: make([]jsonBenchRow, len(rows))}
	for i, row := range rows {
		measured := map[parley.Method]jsonBenchRun{}
		for k, r := range row.results {
			counts := map[string]int{"max": r.Evaluations.Max, "total": r.Evaluations.Total, "critical_path": r.Evaluations.CriticalPath}
			measured[b.methods[k]] = jsonBenchRun{r.Status, numeral.Float(r.Objective), r.Rounds, counts, r.Elapsed.Seconds()}
		}
		quoted := map[string]published{"admm_dfo": row.admm, "newuoa": row.newuoa, "nelder_mead": row.nelderMead}
		out.Rows[i] = jsonBenchRow{row.problem, row.n, measured, quoted}
	}
	return json.NewEncoder(w).Encode(out)
}
