package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/problemfile"
)

func newSolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a problem file",
		Long: `Solve minimises the problem in a YAML or JSON file, in one process. A flag
overrides the file's settings. Ctrl-C prints the result so far. With - as FILE,
the problem comes from standard input.

It opens no port unless told to: the workers of a block with pool: true join
through a NATS server of its own (--listen), or through another (--nats).`,
		Example: `  parley solve examples/dispatch.yaml
  parley solve plant.yaml --max-evals 500 --state plant.state --json
  parley solve wing.yaml --listen 127.0.0.1:4222 --run wing`,
		Args: arguments("FILE"),
	}
	flags := addRunFlags(cmd)
	flags.addOneProcessFlags(cmd)
	var connection connectionFlags
	connection.addHubFlags(cmd)
	connection.addSharedFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := problemfile.Load(args[0])
		if err != nil {
			return err
		}
		defer closeFile(cmd, file)
		return connection.runSolve(cmd, flags, job{
			title: file.Name(), problem: file.Problem, settings: file.Settings,
			solve: parley.Solve, file: file,
		})
	}
	return cmd
}

// runSolve does a job in this process, with a server for its workers if the flags name one.
func (f *connectionFlags) runSolve(cmd *cobra.Command, flags *runFlags, j job) error {
	switch pooled, connected := pooledBlocks(j.problem), f.listen != "" || f.server.URL != ""; {
	case f.listen != "" && f.server.URL != "":
		return withHelpHint(cmd, errors.New("give either --listen HOST:PORT or --nats URL, and not both"))
	case !connected && pooled != nil:
		return fmt.Errorf("block %q has pool: true, so its workers need a way in: give --listen HOST:PORT or --nats URL, and --run NAME", pooled[0])
	case !connected:
		if err := refuseFlags(cmd, "needs --listen or --nats", slices.Concat(sharedFlagNames, hubFlagNames)...); err != nil {
			return err
		}
		return flags.run(cmd, j)
	case pooled == nil:
		newConsole(cmd.ErrOrStderr(), flags.quiet).logger().Warn("no block has pool: true, so no worker will get a point")
	}
	keys, err := f.prepareServer(cmd, j.problem)
	if err != nil {
		return err
	}
	j.solve = f.onServer(keys, parley.Hub{Run: f.run, Wait: f.wait}, parley.SolveOn)
	return flags.run(cmd, j)
}

// closeFile ends the file's programs, and passes on what they did wrong.
func closeFile(cmd *cobra.Command, file *problemfile.File) {
	if err := file.Close(); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", printable(err.Error()))
	}
}
