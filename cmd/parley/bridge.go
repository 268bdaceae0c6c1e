package main

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/bridge"
	"github.com/parley-opt/parley/problem"
)

func newBridgeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bridge",
		Short:   "Solve a problem for the Python package",
		Example: "  parley bridge --max-evals 500",
		Hidden:  true,
		Args:    arguments(),
	}
	flags := addRunFlags(cmd)
	flags.addOneProcessFlags(cmd)
	keywords := keywordsOf(cmd)
	list := cmd.Flags().Bool("keywords", false, "only list the keywords that stand for the other flags")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *list {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), strings.Join(keywords, " "))
			return err
		}
		caller := bridge.New(cmd.InOrStdin(), cmd.OutOrStdout())
		cmd.SetErr(caller)
		request, file, err := caller.Load()
		if err != nil {
			return err
		}
		defer closeFile(cmd, file)
		j := job{title: "Python", problem: file.Problem, settings: file.Settings, file: file}
		if request.Path != "" {
			j.title, j.inputs = file.Name(), []string{request.Path}
		}
		j.solve = func(ctx context.Context, p *problem.Problem, settings parley.Settings) (*parley.Result, error) {
			return solveInSteps(ctx, p, settings, request.MaxSteps, caller.EndStep)
		}
		return flags.runFor(caller, cmd, j)
	}
	return cmd
}

// keywordsOf names a command's flags as Python does. What is printed is the caller's affair.
func keywordsOf(cmd *cobra.Command) (keywords []string) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "json" && flag.Name != "quiet" {
			keywords = append(keywords, strings.ReplaceAll(flag.Name, "-", "_"))
		}
	})
	return keywords
}

// solveInSteps reports each step, and keeps to a limit on them unless that is nil.
func solveInSteps(ctx context.Context, p *problem.Problem, settings parley.Settings, limit *int, onStep func(int)) (*parley.Result, error) {
	observe, steps, spent := settings.OnRound, 0, false
	settings.OnRound = func(r parley.Round) bool {
		if r.Outer > steps {
			steps = r.Outer
			onStep(steps)
		}
		spent = limit != nil && steps >= *limit
		return observe(r) && !spent
	}
	result, err := parley.Solve(ctx, p, settings)
	if spent && result != nil && result.Status == parley.Interrupted {
		_, rest, _ := strings.Cut(result.Message, ". ")
		result.Status, result.Message = parley.MaxRounds, "The run reached the limit on steps. Raise the limit to go further. "+rest
	}
	return result, err
}

// runFor does a job for a caller, who may stop it, and sends it the result.
func (f *runFlags) runFor(caller *bridge.Caller, cmd *cobra.Command, j job) error {
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	fault := make(chan error, 1)
	go func() {
		if err := caller.Listen(); err != nil {
			fault <- runError{err}
		}
		stop()
	}()

	var success bool
	var summary strings.Builder
	j.conclude = func(result *parley.Result) (findings, error) {
		success = result.Status.Success()
		return findings{}, writeSummary(&summary, j.problem, result, findings{})
	}
	var fields bytes.Buffer
	f.json = true
	cmd.SetOut(&fields)
	cmd.SetContext(ctx)
	err := f.run(cmd, j)
	if len(fault) > 0 {
		return <-fault
	}
	if fields.Len() > 0 {
		caller.Finish(bridge.Result{Success: success, Summary: summary.String(), Fields: fields.Bytes()})
	}
	return err
}
