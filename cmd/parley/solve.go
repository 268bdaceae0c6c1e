package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/problemfile"
)

func newSolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a problem file",
		Long: `Solve minimises the problem in a YAML or JSON file, in one process that opens no
port. A flag overrides the file's settings. Ctrl-C prints the result so far.
With - as FILE, the problem comes from standard input.`,
		Example: `  parley solve examples/dispatch.yaml
  parley solve plant.yaml --max-evals 500 --state plant.state --json`,
		Args: arguments("FILE"),
	}
	flags := addRunFlags(cmd)
	flags.addOneProcessFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := problemfile.Load(args[0])
		if err != nil {
			return err
		}
		defer closeFile(cmd, file)
		return flags.run(cmd, job{
			title: file.Name(), problem: file.Problem, settings: file.Settings,
			solve: parley.Solve, kill: file.Kill,
		})
	}
	return cmd
}

// closeFile ends the file's programs, and passes on what they did wrong.
func closeFile(cmd *cobra.Command, file *problemfile.File) {
	if err := file.Close(); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", printable(err.Error()))
	}
}
