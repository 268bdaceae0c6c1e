package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/run/state"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Print the evaluations in a state folder as CSV",
		Long: `Export prints every evaluation that a --state folder holds: its block, number,
value, duration, failure and point. The run may still be under way.`,
		Example: `  parley export plant.state > evaluations.csv
  parley export plant.state --block boiler`,
		Args: arguments("DIR"),
	}
	block := cmd.Flags().String("block", "", "only the block of this `NAME`, with its variables' names as headings")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := state.Export(cmd.OutOrStdout(), args[0], *block)
		if err != nil && !errors.Is(err, state.ErrRefused) {
			return runError{err}
		}
		return err
	}
	return cmd
}
