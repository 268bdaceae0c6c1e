package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// job is a problem and a way to solve it.
type job struct {
	// title names the problem in the trace and the report.
	title   string
	problem *problem.Problem
	// inputs are files beside the arguments that no output may overwrite.
	inputs []string
	// settings are the problem's own, which the flags override.
	settings parley.Settings
	// solve is parley.Solve, or the hub alone.
	solve func(context.Context, *problem.Problem, parley.Settings) (*parley.Result, error)
	// conclude, if set, adds a scenario's own findings to the result. The result
	// is printed even if it fails.
	conclude func(*parley.Result) (findings, error)
	// file, if set, owns the blocks' programs.
	file programOwner
}

// run does the job with progress, signals, trace and report, and prints its
// result. The error is fit to return from the command.
func (f *runFlags) run(cmd *cobra.Command, j job) error {
	j.settings = f.override(j.settings)
	screen := newConsole(cmd.ErrOrStderr(), f.quiet)
	ctx, release := interruptible(cmd.Context(), screen, j.file)
	defer release()
	if j.settings.Paper.Beta != 0 && j.settings.Method != parley.Paper {
		screen.logger().Warn("beta has no effect without --method paper")
	}
	if j.settings.Surrogate != "" && j.settings.Method == parley.Paper {
		screen.logger().Warn("surrogate has no effect under --method paper")
	}
	if s := &j.settings; (s.RetryFailed || s.TrustEdits) && s.StateDir == "" && len(s.Reuse) == 0 {
		screen.logger().Warn("--retry-failed and --trust-edits have no effect without --state or --reuse")
	}
	var record recorder
	if err := record.open(f, j, slices.Concat(j.inputs, cmd.Flags().Args(), j.settings.Reuse, []string{f.startFile})); err != nil {
		return errors.Join(err, record.close())
	}

	result, err := j.watch(ctx, screen, &record)
	if result == nil {
		return errors.Join(classify(err), record.close())
	}
	var found findings
	var trouble error
	if j.conclude != nil {
		found, trouble = j.conclude(result)
	}
	if f.json { // A summary shows them itself.
		for _, warning := range found.account.Warnings {
			screen.logger().Warn(warning)
		}
	}
	trouble = errors.Join(trouble, record.finish(result, found), record.close(), f.print(cmd, j.problem, result, found))
	switch {
	case trouble != nil:
		return runError{trouble}
	case !result.Status.Success():
		return statusError(result.Status)
	}
	return nil
}

// watch solves the problem, and shows and records each round.
func (j job) watch(ctx context.Context, screen *console, record *recorder) (*parley.Result, error) {
	meter := startProgress(screen, j.settings)
	defer meter.stop()
	j.settings.Logger, j.settings.OnCensus = screen.logger(), meter.count
	j.settings.OnRound = func(r parley.Round) bool {
		meter.observe(r)
		record.observe(r)
		return true
	}
	return j.solve(ctx, j.problem, j.settings)
}

func (f *runFlags) print(cmd *cobra.Command, p *problem.Problem, result *parley.Result, found findings) error {
	write := writeSummary
	if f.json {
		write = writeJSON
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	if err := cmp.Or(write(out, p, result, found), out.Flush()); err != nil {
		return fmt.Errorf("printing the result: %w", err)
	}
	return nil
}
