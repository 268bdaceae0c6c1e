package main

import (
	"fmt"
	"strconv"

	"github.com/parley-opt/parley/bench/internal/trial"
	"github.com/parley-opt/parley/internal/text/numeral"
)

var starts = []string{"0", "0.1", "random"}

type size struct {
	problem string
	n       int
}

func (s size) String() string {
	return map[string]string{trial.ARWHEAD: "ARWHEAD", trial.Rosenbrock: "Rosenbrock"}[s.problem] + " " + numeral.Count(s.n)
}

// solvers lists Parley, and then the peers if they are wanted.
func (d *driver) solvers(peers ...string) []string {
	if !d.peers {
		peers = nil
	}
	return append([]string{trial.Parley}, peers...)
}

// sideBySide runs every solver on one problem, from each start.
func sideBySide(problem string, n int) func(*driver) (*table, error) {
	return func(d *driver) (*table, error) {
		out := newTable("Start", "Solver", "Stopped by", "Objective", "Wall time", "Busiest block", "Total", "Critical path")
		for _, start := range starts {
			for _, solver := range d.solvers(trial.LBFGS, trial.LBFGSLong, trial.NEWUOA, trial.BOBYQA, trial.NelderMead) {
				m, err := d.measure(trial.Trial{Solver: solver, Problem: problem, N: n, Start: start, Limit: d.limit})
				if err != nil {
					return nil, err
				}
				out.row(start, solver, m.Status, objective(m.Objective), duration(m.wall),
					numeral.Count(m.Busiest), numeral.Count(m.Total), numeral.Count(m.CriticalPath))
			}
		}
		return out, nil
	}
}

// criticalPaths holds Parley against L-BFGS at the paper's largest sizes.
func (d *driver) criticalPaths() (*table, error) {
	solvers := d.solvers(trial.LBFGS, trial.LBFGSLong)
	headings := []string{"Problem", "Start", "Parley's busiest block", trial.Parley}
	for _, peer := range solvers[1:] {
		headings = append(headings, peer, "Ratio")
	}
	out := newTable(headings...)
	for _, s := range []size{{trial.ARWHEAD, 1200}, {trial.Rosenbrock, 500}} {
		for _, t := range []trial.Trial{{Start: "0"}, {Start: "0.1"}, {Start: "random"}, {Start: "random", Seed: 1}, {Start: "random", Seed: 2}} {
			t.Problem, t.N, t.Limit = s.problem, s.n, longLimit
			cells := []string{s.String(), t.Start}
			if t.Start == "random" {
				cells[1] = fmt.Sprint("seed ", t.Seed)
			}
			var ours measured
			for _, t.Solver = range solvers {
				m, err := d.measure(t)
				if err != nil {
					return nil, err
				}
				cost := fmt.Sprintf("**%s** / %s / %s", numeral.Count(m.CriticalPath), numeral.Count(m.Total), duration(m.wall))
				if t.Solver == trial.Parley {
					ours, cells = m, append(cells, numeral.Count(m.Busiest), cost)
				} else {
					cells = append(cells, cost, compare(ours, m, float64(ours.CriticalPath)/float64(m.CriticalPath)))
				}
			}
			out.row(cells...)
		}
	}
	return out, nil
}

// compare gives a ratio of two runs' costs only if both paid for the same thing.
func compare(a, b measured, ratio float64) string {
	if !(a.Objective <= trial.Target && b.Objective <= trial.Target) {
		return "none: a run missed the target"
	}
	return figure(ratio)
}

// speed times the command itself against NEWUOA.
func (d *driver) speed() (*table, error) {
	out := newTable("Problem", "Solver", "Objective", "Wall time", "Busiest block", "Wall time ÷ Parley's")
	for _, s := range []size{{trial.ARWHEAD, 400}, {trial.Rosenbrock, 100}} {
		ours, err := d.runCommand(s)
		if err != nil {
			return nil, err
		}
		out.row(s.String(), trial.Parley, objective(ours.Objective), duration(ours.wall), numeral.Count(ours.Busiest), "")
		for _, peer := range d.solvers(trial.NEWUOA, trial.LBFGS)[1:] {
			m, err := d.measure(trial.Trial{Solver: peer, Problem: s.problem, N: s.n, Start: "0", Limit: longLimit})
			if err != nil {
				return nil, err
			}
			ratio := compare(ours, m, m.wall.Seconds()/ours.wall.Seconds())
			out.row(s.String(), peer, objective(m.Objective), duration(m.wall), numeral.Count(m.Busiest), ratio)
		}
	}
	return out, nil
}

func (d *driver) runCommand(s size) (measured, error) {
	return median(func() (measured, error) {
		var r commandResult
		wall, err := execute(&r, d.parley, "run", s.problem, "--n", strconv.Itoa(s.n), "--target", fmt.Sprint(trial.Target), "--json", "--quiet")
		return measured{trial.Outcome{Objective: r.Objective, Busiest: r.Evaluations.Max}, wall}, err
	})
}
