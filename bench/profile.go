package main

import (
	"context"
	"encoding/json"
	"fmt"

	"gonum.org/v1/plot"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bench/internal/trial"
	"github.com/parley-opt/parley/problem"
)

// dataProfile gives the share of problems that each solver has solved within each budget.
func (d *driver) dataProfile() (*table, error) {
	solvers, headings := d.solvers(trial.NEWUOA, trial.BOBYQA, trial.NelderMead), []string{"Values", "Solver"}
	for _, accuracy := range accuracies {
		for _, budget := range budgets {
			headings = append(headings, fmt.Sprintf("τ=%s in %d", accuracy.name, budget))
		}
	}
	out := newTable(headings...)
	var panels []*plot.Plot
	for _, form := range []string{trial.Exact, trial.SixDigits, trial.Scattered} {
		runs := make([][]trial.History, len(solvers))
		for s, solver := range solvers {
			request, err := json.Marshal(trial.Profile{Solver: solver, Form: form})
			if err != nil {
				return nil, err
			}
			program := d.nlopt
			if solver == trial.Parley {
				program = d.self
			}
			if _, err := execute(&runs[s], program, trial.ProfileChild, string(request)); err != nil {
				return nil, err
			}
		}
		for s, solver := range solvers {
			cells := []string{fmt.Sprintf("%s, %d runs", form, len(runs[s])), solver}
			if s > 0 {
				cells[0] = ""
			}
			for _, accuracy := range accuracies {
				for _, budget := range budgets {
					cells = append(cells, fmt.Sprintf("%.0f%%", 100*solvedShare(runs, s, accuracy.tau, budget)))
				}
			}
			out.row(cells...)
		}
		panel, err := profilePanel(form, solvers, runs)
		if err != nil {
			return nil, err
		}
		panels = append(panels, panel)
	}
	var err error
	out.picture, err = inARow(panels)
	return out, err
}

// solvedShare is the test of Moré and Wild (2009): a run has solved its problem once it has
// made all but tau of the greatest fall that any solver makes there.
func solvedShare(runs [][]trial.History, solver int, tau float64, budget int) float64 {
	solved := 0
	for p, run := range runs[solver] {
		least := run.First
		for _, other := range runs {
			least = min(least, other[p].Lowest(trial.Gradients))
		}
		if run.Lowest(budget) <= least+tau*(run.First-least) {
			solved++
		}
	}
	return float64(solved) / float64(len(runs[solver]))
}

// serveProfile runs Parley with its defaults, and no hint of the form.
func serveProfile(p trial.Profile) ([]trial.History, error) {
	return p.Run(func(f func([]float64) float64, start []float64, budget int) error {
		_, err := parley.Solve(context.Background(), &problem.Problem{
			Variables: []problem.Variable{{Name: "x", Size: len(start), Start: start}},
			Blocks: []problem.Block{{
				Name: "box", Variables: []string{"x"},
				Objective: func(_ context.Context, x []float64) (float64, error) { return f(x), nil },
			}},
		}, parley.Settings{MaxEvals: budget})
		return err
	})
}
