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

// paperTables folds the output of "parley bench --all" into a line for each size.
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
	out := newTable("Problem", "`auto`: evaluations", "Objective", "Time", "`admm`: evaluations", "Objective", "Time", "`paper`: evaluations", "Objective", "Time",
		"Published: evaluations", "Objective", "Time")
	seconds := func(s float64) string { return duration(time.Duration(s * float64(time.Second))) }
	for _, row := range bench.Rows {
		cells := []string{size{row.Problem, row.N}.String()}
		for _, method := range []string{"auto", "admm", "paper"} {
			r := row.Measured[method]
			reached := objective(r.Objective)
			if r.Status != "converged" {
				reached += ", `" + r.Status + "`"
			}
			e := r.Evaluations
			counts := fmt.Sprintf("%s / %s / %s", numeral.Count(e.Max), numeral.Count(e.Total), numeral.Count(e.CriticalPath))
			cells = append(cells, counts, reached, seconds(r.Seconds))
		}
		p := row.Published["admm_dfo"]
		out.row(append(cells, numeral.Count(p.Evaluations), numeral.Real(float64(p.Objective), 3), fmt.Sprintf("%.2f s", p.Seconds))...)
	}
	return out, nil
}
