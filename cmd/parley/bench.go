package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/scenarios"
)

// benchPlan says which parts of the paper's tables to run, and how.
type benchPlan struct {
	tables  []paperTable
	methods []parley.Method
	all     bool
	start   func(seed uint64) scenarios.Start
	// from is the start as the user wrote it.
	from string
	seed uint64
}

func newBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Reproduce the paper's tables, beside its published figures",
		Long: `Bench solves ARWHEAD and Rosenbrock's function by each method, at the sizes of
the two tables of Fasiku and Tang, and prints the published figures beside its
own. The exit code is 1 if a run does not converge.`,
		Example: `  parley bench
  parley bench --all --problem arwhead --method auto --json`,
		Args: arguments(),
	}
	plan := benchPlan{tables: paperTables, methods: []parley.Method{parley.Auto, parley.ADMM, parley.Paper}, start: scenarios.Random, from: "random"}
	plan.addFlags(cmd)
	asJSON := cmd.Flags().Bool("json", false, "print the figures as JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		screen := newConsole(cmd.ErrOrStderr(), false)
		ctx, release := interruptible(cmd.Context(), screen, nil)
		defer release()
		rows, verdict := plan.run(ctx, screen)
		write := plan.writeText
		if *asJSON {
			write = plan.writeJSON
		}
		if err := write(cmd.OutOrStdout(), rows); err != nil {
			return runError{fmt.Errorf("printing the figures: %w", err)}
		}
		return verdict
	}
	return cmd
}

func (b *benchPlan) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&b.all, "all", false, fmt.Sprintf("run all of the paper's sizes, not only those up to %d", quickSize))
	flags.Func("problem", "run one `PROBLEM`: arwhead or rosenbrock (default both)", func(text string) error {
		i := slices.IndexFunc(paperTables, func(t paperTable) bool { return t.problem == text })
		if i < 0 {
			return errors.New("want arwhead or rosenbrock")
		}
		b.tables = paperTables[i : i+1]
		return nil
	})
	flags.Func("method", "run one `METHOD`: auto, admm or paper (default all)", func(text string) error {
		method, err := parseMethod(text)
		b.methods = []parley.Method{method}
		return err
	})
	flags.Func("start", "start each variable at `VALUE`, or at \"random\" in [0, 1] (default random)", func(text string) (err error) {
		b.from = text
		b.start, err = parseStart(text)
		return err
	})
	flags.Func("seed", "key every random choice by `N` (default 0)", func(text string) (err error) {
		b.seed, err = parseSeed(text)
		return err
	})
}

// benchRow is a row of the paper's, with a result for each of the plan's methods.
type benchRow struct {
	problem string
	paperRow
	results []*parley.Result
}

// run returns the rows that were finished, even if it is interrupted. The error
// is fit to return from the command.
func (b *benchPlan) run(ctx context.Context, screen *console) (rows []benchRow, verdict error) {
	defer screen.setStatus("")
	for _, table := range b.tables {
		for _, size := range table.rows {
			if size.n > quickSize && !b.all {
				break
			}
			p, err := table.build(size.n, b.start(b.seed))
			if err != nil {
				return rows, err
			}
			row := benchRow{problem: table.problem, paperRow: size}
			for _, method := range b.methods {
				if status := fmt.Sprintf("%s %d, method %s", table.problem, size.n, method); len(status) < screen.width() {
					screen.setStatus(status)
				}
				result, err := parley.Solve(ctx, p, parley.Settings{Method: method, Seed: b.seed})
				if err != nil {
					return rows, classify(err)
				}
				if !result.Status.Success() {
					verdict = statusError(result.Status)
				}
				row.results = append(row.results, result)
			}
			rows = append(rows, row)
		}
	}
	return rows, verdict
}
