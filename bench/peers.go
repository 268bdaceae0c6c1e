package main

import (
	"fmt"
	"strconv"

	"github.com/parley-opt/parley/bench/internal/trial"
	"github.com/parley-opt/parley/internal/text/numeral"
)

type size struct {
	problem string
	n       int
}

func (s size) String() string {
	return map[string]string{trial.ARWHEAD: "ARWHEAD", trial.Rosenbrock: "Rosenbrock", trial.Noisy: "Noisy", trial.Nonsmooth: "Kinked"}[s.problem] + " " + numeral.Count(s.n)
}

// solvers lists Parley, and then the peers if they are wanted.
func (d *driver) solvers(peers ...string) []string {
	if !d.peers {
		peers = nil
	}
	return append([]string{trial.Parley}, peers...)
}

// sideBySide runs every solver on each problem, from a random start.
func sideBySide(sizes ...size) func(*driver) (*table, error) {
	return func(d *driver) (*table, error) {
		out := newTable("Problem", "Solver", "Stopped by", "Objective", "Wall time", "Evaluations")
		for _, s := range sizes {
			name := s.String()
			for _, solver := range d.solvers(trial.LBFGSLong, trial.NEWUOA, trial.BOBYQA, trial.NelderMead) {
				m, err := d.measure(trial.Trial{Solver: solver, Problem: s.problem, N: s.n, Start: "random", Limit: d.limit})
				if err != nil {
					return nil, err
				}
				out.row(name, solver, m.Status, objective(m.Objective), duration(m.wall), counts(m.Busiest, m.Total, m.CriticalPath))
				name = ""
			}
		}
		return out, nil
	}
}

func counts(busiest, total, path int) string {
	return numeral.Count(busiest) + "/" + numeral.Count(total) + "/" + numeral.Count(path)
}

// criticalPaths holds Parley against L-BFGS at the paper's largest sizes.
func (d *driver) criticalPaths() (*table, error) {
	solvers := d.solvers(trial.LBFGS, trial.LBFGSLong)
	headings := []string{"Problem", "Start", trial.Parley}
	for _, peer := range solvers[1:] {
		headings = append(headings, peer, "Ratio")
	}
	out := newTable(headings...)
	for _, s := range []size{{trial.ARWHEAD, 1200}, {trial.Rosenbrock, 500}} {
		for _, t := range []trial.Trial{{Start: "0"}, {Start: "0.1"}, {Start: "random"}} {
			t.Problem, t.N, t.Limit = s.problem, s.n, longLimit
			cells := []string{s.String(), t.Start}
			var ours measured
			for _, t.Solver = range solvers {
				m, err := d.measure(t)
				if err != nil {
					return nil, err
				}
				cost := counts(m.Busiest, m.Total, m.CriticalPath)
				if t.Solver == trial.Parley {
					ours, cells = m, append(cells, cost)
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
