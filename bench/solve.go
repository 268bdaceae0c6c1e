package main

import (
	"cmp"
	"context"
	"time"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bench/internal/trial"
	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
)

// solveChild is the argument that makes this program run one trial of Parley.
const solveChild = "child-solve"

// statuses has the peers' words for Parley's.
var statuses = map[parley.Status]string{parley.TargetReached: "target", parley.TimeLimit: "time limit"}

func solve(t trial.Trial) (trial.Outcome, error) {
	seen, exact, err := t.Build()
	if err != nil {
		return trial.Outcome{}, err
	}
	costly := &problem.Problem{Variables: seen.Variables}
	for _, block := range seen.Blocks {
		block.Parallel, block.Objective = t.Parallel, delayed(block.Objective, t.Burn, t.Sleep)
		costly.Blocks = append(costly.Blocks, block)
	}
	settings := parley.Settings{Seed: t.Seed, Workers: t.Workers, TimeLimit: t.Limit}
	if !t.Converge && t.Problem != trial.Noisy {
		settings.Target = new(trial.Target)
	}
	r, err := parley.Solve(context.Background(), costly, settings)
	if err != nil {
		return trial.Outcome{}, err
	}
	outcome := trial.Outcome{
		Status:    cmp.Or(statuses[r.Status], "`"+string(r.Status)+"`"),
		Objective: numeral.Float(trial.Score(exact, r.Variables["x"])),
		Busiest:   r.Evaluations.Max, Total: r.Evaluations.Total, CriticalPath: r.Evaluations.CriticalPath,
	}
	for _, block := range r.Blocks {
		outcome.Busy += block.Busy
	}
	return outcome, nil
}

func delayed(f problem.Objective, burn, sleep time.Duration) problem.Objective {
	if burn == 0 && sleep == 0 {
		return f
	}
	return func(ctx context.Context, x []float64) (float64, error) {
		time.Sleep(sleep)
		for began := time.Now(); time.Since(began) < burn; {
			continue
		}
		return f(ctx, x)
	}
}
