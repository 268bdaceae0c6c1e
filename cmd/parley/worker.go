package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/internal/run/subject"
	"github.com/parley-opt/parley/problem"
)

func newWorkerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker FILE",
		Short: "Evaluate points for a block with pool: true",
		Long: `Worker evaluates the points that a block's agent deals to it, and exits when the
run ends. Any number may join and leave, at any time. Its file needs only its
blocks and their variables, and it runs nothing but what that file says.

By default it works for the blocks of its --keys, or for all with pool: true.`,
		Example: `  parley worker wing.yaml --nats nats://127.0.0.1:4222 --run wing --block cfd
  parley worker wing.yaml --nats hub.example.org:4222 --keys worker-nodes.keys --workers 4`,
		Args: arguments("FILE"),
	}
	var connection connectionFlags
	var worker parley.Worker
	var quiet bool
	cmd.Flags().SortFlags = false
	connection.addAgentFlags(cmd)
	cmd.Flags().Lookup("site").Usage = "this worker's `NAME` in logs (default the machine's)"
	connection.addSharedFlags(cmd)
	addParsed(cmd, "workers", "evaluate `N` points at once (default 1)", parseCount(1), &worker.Workers)
	cmd.Flags().BoolVarP(&quiet, "quiet", "q", false, "show no log")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := connection.prepareWorker(); err != nil {
			return err
		}
		file, err := problemfile.ReadBlocks(args[0])
		if err != nil {
			return err
		}
		defer closeFile(cmd, file)
		if worker.Blocks, err = employ(file, connection.blocks); err != nil {
			return err
		}
		screen := newConsole(cmd.ErrOrStderr(), quiet)
		worker.Run, worker.Name, worker.Wait, worker.Logger = connection.run, connection.site, connection.wait, screen.logger()
		worker.ID = strconv.Itoa(os.Getpid())
		warnIfExposed(connection.keys, worker.Logger)

		ctx, release := interruptible(cmd.Context(), screen, file)
		defer release()
		conn, err := connection.dial(ctx, worker.Logger)
		if err != nil {
			return classify(err)
		}
		defer conn.Close()
		return classify(parley.RunWorker(ctx, conn, file.Problem, worker))
	}
	return cmd
}

// prepareWorker checks a worker's flags, and fills in what they leave out.
func (f *connectionFlags) prepareWorker() error {
	if f.server.URL == "" {
		return errors.New("--nats URL is missing: give the address of the hub, or of the server that it uses")
	}
	if f.site == "" {
		f.site = machineName()
	}
	if f.keys == "" {
		return f.requireRun()
	}
	keys, err := bus.ReadWorkerKeys(f.keys)
	if err != nil {
		return err
	}
	granted := keys.Blocks()
	if f.server.WorkerKeys = keys; f.blocks.empty() {
		f.blocks.names = granted
	}
	for _, name := range f.blocks.names {
		if !slices.Contains(granted, name) {
			return fmt.Errorf("the keys are for --block %s, not %s", strings.Join(granted, ","), name)
		}
	}
	return adopt("run", &f.run, keys.Run())
}

// machineName returns the first label of the host's name, or "" if that is unfit for a subject.
func machineName() string {
	host, _ := os.Hostname()
	if host, _, _ = strings.Cut(host, "."); subject.CheckName(host) != nil {
		return ""
	}
	return host
}

// employ looks for the programs of the selected blocks, or else of those with a pool, and returns their names.
func employ(file *problemfile.File, blocks selection) (names []string, err error) {
	if blocks.empty() {
		blocks.names = pooledBlocks(file.Problem)
	}
	if blocks.empty() {
		return nil, errors.New("no block of this file has pool: true, so say which to work for, with --block NAMES")
	}
	chosen, err := blocks.choose(blockNames(file.Problem))
	if err != nil {
		return nil, err
	}
	for i, here := range chosen {
		if !here {
			continue
		}
		if err := file.HostWorker(i); err != nil {
			return nil, err
		}
		names = append(names, file.Problem.Blocks[i].Name)
	}
	return names, nil
}

func pooledBlocks(p *problem.Problem) (names []string) {
	for i := range p.Blocks {
		if p.Blocks[i].Pool {
			names = append(names, p.Blocks[i].Name)
		}
	}
	return names
}
