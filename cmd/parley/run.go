package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/scenarios"
)

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run SCENARIO",
		Short: "Solve a built-in problem",
		Example: `  parley run dispatch
  parley run arwhead --n 1200 --start random`,
		// Flags belong to a scenario: without one, it is the scenario that is amiss.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, args []string) error {
			var names []string
			for _, scenario := range cmd.Commands() {
				names = append(names, scenario.Name())
			}
			if len(args) == 0 {
				return fmt.Errorf("run needs a scenario: %s", strings.Join(names, ", "))
			}
			return fmt.Errorf("unknown scenario %q: want one of %s", args[0], strings.Join(names, ", "))
		},
	}
	cmd.AddCommand(
		newBenchmarkCommand("arwhead", "ARWHEAD, whose blocks all share one variable", scenarios.ARWHEAD),
		newBenchmarkCommand("rosenbrock", "Rosenbrock's function, whose blocks form a chain", scenarios.Rosenbrock),
		newDispatchCommand(),
		newFederatedCommand(),
	)
	return cmd
}

// scenarioFlags are the flags that every scenario has.
type scenarioFlags struct {
	*runFlags
	role       role
	connection connectionFlags
}

// addScenarioFlags gives cmd the flags. A scenario builds its problem, with the
// seed of f.seed(), and hands it to f.runScenario.
func addScenarioFlags(cmd *cobra.Command) *scenarioFlags {
	f := &scenarioFlags{runFlags: addRunFlags(cmd)}
	f.addOneProcessFlags(cmd)
	f.addRoleFlags(cmd)
	return f
}

func (f *scenarioFlags) seed() uint64 {
	return f.override(parley.Settings{}).Seed
}
