// Parley minimises black-box functions that are tied together by
// shared variables and constraints, with no derivatives.
//
// Run "parley help" for its commands. docs/commands.md is their reference.
package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

func main() {
	err := newRootCommand().Execute()
	if err != nil && !reported(err) {
		fmt.Fprintln(os.Stderr, "parley:", printable(err.Error()))
	}
	os.Exit(exitCode(err))
}

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "parley",
		Short: "Minimise a sum of coupled black-box functions, with no derivatives",
		Long: `Parley minimises black-box functions that are tied together by shared
variables and constraints. It needs no derivatives and no tuning.`,
		Example: `  parley run dispatch
  parley solve plant.yaml --report plant.html`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(
		newSolveCommand(),
		newCheckCommand(),
		newRunCommand(),
		newTrainCommand(),
		newPredictCommand(),
		newHubCommand(),
		newAgentCommand(),
		newWorkerCommand(),
		newKeysCommand(),
		newExportCommand(),
		newReportCommand(),
		newBenchCommand(),
		newSchemaCommand(),
		newCompletionCommand(),
		newVersionCommand(),
		newBridgeCommand(),
	)
	return root
}
