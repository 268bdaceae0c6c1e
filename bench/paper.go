package main

import (
	"fmt"
	"time"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// commandResult is a run as the command parley prints it.
type commandResult struct {
	Status      string
	Objective   numeral.Float
	Seconds     float64
	Evaluations struct {
		Max, Total   int
		CriticalPath int `json:"critical_path"`
	}
}

// paperTables shows each problem of "parley bench --all" at a middle size and at its largest.
func (d *driver) paperTables() (*table, error) {
	var bench struct {
		Rows []struct {
			Problem   string
			N         int
			Measured  map[string]commandResult
			Published map[string]struct {
				Objective   numeral.Float
				Seconds     float64
				Evaluations int
			}
		}
	}
	if _, err := execute(&bench, d.parley, "bench", "--all", "--json"); err != nil {
		return nil, err
	}
	out := newTable("Problem", "Method", "Evaluations", "Objective", "Time")
	seconds := func(s float64) string { return duration(time.Duration(s * float64(time.Second))) }
	for k, row := range bench.Rows {
		if next := k + 1; row.N != middleSize && next < len(bench.Rows) && bench.Rows[next].Problem == row.Problem {
			continue
		}
		name := size{row.Problem, row.N}.String()
		for _, method := range []string{"auto", "admm", "paper"} {
			r := row.Measured[method]
			reached := objective(r.Objective)
			if r.Status != "converged" {
				reached += ", `" + r.Status + "`"
			}
			e := r.Evaluations
			out.row(name, "`"+method+"`", counts(e.Max, e.Total, e.CriticalPath), reached, seconds(r.Seconds))
			name = ""
		}
		p := row.Published["admm_dfo"]
		out.row("", "Published", numeral.Count(p.Evaluations), numeral.Real(float64(p.Objective), 3), fmt.Sprintf("%.2f s", p.Seconds))
	}
	return out, nil
}
