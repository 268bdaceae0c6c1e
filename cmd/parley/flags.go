package main

import (
	"errors"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/problem"
)

// runFlags are the solver's flags and the output flags, which all commands that
// solve a problem share.
type runFlags struct {
	// overrides holds a change of the settings for each flag that was given, so
	// that the problem file's settings stand for the others.
	overrides     []func(*parley.Settings)
	json, quiet   bool
	trace, report string
	// startFile is what --start-from has read.
	startFile string
}

// addRunFlags gives cmd the flags. Call it after adding the command's own, which
// the help then lists first.
func addRunFlags(cmd *cobra.Command) *runFlags {
	f := new(runFlags)
	f.addSolverFlags(cmd)
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress and no log")
	flags.StringVar(&f.trace, "trace", "", "write a line of JSON for each round to `FILE`")
	flags.StringVar(&f.report, "report", "", "draw the run in the HTML `FILE`")
	return f
}

func (f *runFlags) addSolverFlags(cmd *cobra.Command) {
	type settings = parley.Settings
	addSetting(cmd, f, "tol", "accuracy, as a `DISTANCE` relative to the variables' scale (default 1e-6)",
		parsePositive, func(s *settings) *float64 { return &s.Tol })
	addSetting(cmd, f, "target", "stop once the objective is at most `VALUE`, or at least that under maximize",
		parseTarget, func(s *settings) **float64 { return &s.Target })
	addSetting(cmd, f, "max-evals", "evaluate no block more than `N` times",
		parseCount(0), func(s *settings) *int { return &s.MaxEvals })
	addSetting(cmd, f, "max-rounds", "stop after `N` rounds",
		parseCount(0), func(s *settings) *int { return &s.MaxRounds })
	addSetting(cmd, f, "time-limit", "stop after a `DURATION` such as 90s or 2h",
		parseDuration, func(s *settings) *time.Duration { return &s.TimeLimit })
	addSetting(cmd, f, "seed", "key every random choice by `N` (default 0)",
		parseSeed, func(s *settings) *uint64 { return &s.Seed })
	addSetting(cmd, f, "starts", "try `K` starts and return the best (default 1)",
		parseCount(1), func(s *settings) *int { return &s.Starts })
	addSetting(cmd, f, "workers", "let `N` blocks work at once (default one for each core)",
		parseCount(1), func(s *settings) *int { return &s.Workers })
	addSetting(cmd, f, "method", "the `METHOD`: auto, admm or paper (default auto)",
		parseMethod, func(s *settings) *parley.Method { return &s.Method })
	addSetting(cmd, f, "surrogate", "the agents' `MODEL`: auto, regression or differences (default auto)",
		parseSurrogate, func(s *settings) *problem.Surrogate { return &s.Surrogate })
	addSetting(cmd, f, "beta", "the first `PENALTY` of --method paper (default 20)",
		parsePositive, func(s *settings) *float64 { return &s.Paper.Beta })
	addSetting(cmd, f, "state", "keep the run in `DIR`, so that the same command carries on",
		parsePath, func(s *settings) *string { return &s.StateDir })
	f.addStartFlag(cmd)

	// These fail only for a flag that does not exist.
	_ = cmd.MarkFlagDirname("state")
	_ = cmd.RegisterFlagCompletionFunc("surrogate", cobra.FixedCompletions(
		[]string{string(problem.AutoSurrogate), string(problem.Regression), string(problem.Differences)}, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(
		[]string{string(parley.Auto), string(parley.ADMM), string(parley.Paper)}, cobra.ShellCompDirectiveNoFileComp))
}

// addOneProcessFlags adds the flags of commands that can run in one process.
func (f *runFlags) addOneProcessFlags(cmd *cobra.Command) {
	f.addEarlierFlags(cmd)
	addSetting(cmd, f, "simulate", "inject `FAULTS` such as latency=20ms,loss=0.05,crash=0.01",
		parseFaults, func(s *parley.Settings) *parley.Faults { return &s.Simulate })
	addSwitch(cmd, f, "subject-per-block", "give each block a subject of its own: slower, with the same result",
		func(s *parley.Settings) *bool { return &s.SubjectPerBlock })
}

func addSwitch(cmd *cobra.Command, f *runFlags, name, usage string, field func(*parley.Settings) *bool) {
	cmd.Flags().BoolFunc(name, usage, func(text string) error {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("want true or false")
		}
		f.overrides = append(f.overrides, func(s *parley.Settings) { *field(s) = on })
		return nil
	})
}

func addSetting[T any](cmd *cobra.Command, f *runFlags, name, usage string,
	parse func(string) (T, error), field func(*parley.Settings) *T,
) {
	cmd.Flags().Func(name, usage, func(text string) error {
		value, err := parse(text)
		f.overrides = append(f.overrides, func(s *parley.Settings) { *field(s) = value })
		return err
	})
}

// override returns s as the flags change it.
func (f *runFlags) override(s parley.Settings) parley.Settings {
	for _, change := range f.overrides {
		change(&s)
	}
	return s
}
