package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/text/numeral"
	"github.com/parley-opt/parley/problem"
	"github.com/parley-opt/parley/scenarios"
)

// newBenchmarkCommand runs one of the paper's problems, which come in any size.
func newBenchmarkCommand(name, short string, build func(int, scenarios.Start) (*problem.Problem, error)) *cobra.Command {
	cmd := &cobra.Command{
		Use:   name,
		Short: short,
		Example: fmt.Sprintf(`  parley run %[1]s --n 100
  parley run %[1]s --n 20 --start random --seed 3 --json`, name),
		Args: arguments(),
	}
	n, from := 100, "0"
	start := func(uint64) scenarios.Start { return nil }
	addParsed(cmd, "n", "the number `N` of variables (default 100)", parseCount(2), &n)
	cmd.Flags().Func("start", "start each variable at `VALUE`, or at \"random\" in [0, 1] (default 0)", func(text string) (err error) {
		from = text
		start, err = parseStart(text)
		return err
	})
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		p, err := build(n, start(flags.seed()))
		if err != nil {
			return err
		}
		title := fmt.Sprintf("%s in %s, from %s", name, numeral.Of(n, "variable"), from)
		return flags.runScenario(cmd, job{title: title, problem: p})
	}
	return cmd
}

// parseStart returns a function of the seed, which a later flag may set.
func parseStart(text string) (func(seed uint64) scenarios.Start, error) {
	if text == "random" {
		return scenarios.Random, nil
	}
	value, err := parseFinite(text)
	if err != nil {
		return nil, errors.New(`want a number or "random"`)
	}
	return func(uint64) scenarios.Start { return scenarios.Constant(value) }, nil
}

func newDispatchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dispatch",
		Short: "Three generators that meet one demand at the least cost",
		Long: `Three generators meet a demand of 850 MW at the least cost. Each is a block that
knows only its own cost. The multiplier of the demand is the price of power.`,
		Example: "  parley run dispatch",
		Args:    arguments(),
	}
	flags := addScenarioFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return flags.runScenario(cmd, job{title: "dispatch", problem: scenarios.Dispatch()})
	}
	return cmd
}
