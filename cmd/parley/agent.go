package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/problem"
)

func newAgentCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "agent FILE",
		Short: "Host some blocks for a hub in another process",
		Long: `Agent evaluates some of a problem's blocks for a hub, and exits when the run ends.
Its file needs only those blocks and their variables, and it runs nothing but
what that file says. It may start before the hub.`,
		Example: `  parley agent plant.yaml --nats nats://127.0.0.1:4222 --run plant --block boiler,turbine
  parley agent plant.yaml --nats hub.example.org:4222 --keys site-north.keys --state north.state`,
		Args: arguments("FILE"),
	}
	var connection connectionFlags
	var own agentOptions
	cmd.Flags().SortFlags = false
	connection.addAgentFlags(cmd)
	connection.addSharedFlags(cmd)
	addParsed(cmd, "workers", "let `N` blocks work at once (default one for each core)", parseCount(1), &own.settings.Workers)
	addParsed(cmd, "state", "keep the evaluations in `DIR`, so that the same command carries on", parsePath, &own.settings.StateDir)
	var earlier runFlags
	earlier.addEarlierFlags(cmd)
	cmd.Flags().BoolVarP(&own.quiet, "quiet", "q", false, "show no log")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := connection.prepareAgent(); err != nil {
			return err
		}
		file, err := problemfile.ReadBlocks(args[0])
		if err != nil {
			return err
		}
		defer closeFile(cmd, file)
		if err := host(file, &connection.blocks); err != nil {
			return err
		}
		own.settings, own.file = earlier.override(own.settings), file
		return connection.runAgents(cmd, file.Problem, own)
	}
	return cmd
}

// agentOptions are what an agent needs besides its connection.
type agentOptions struct {
	// Of the settings, it takes those that a parley.Site has.
	settings parley.Settings
	quiet    bool
	file     programOwner
}

// host looks for the programs of the selected blocks, and of no others.
func host(file *problemfile.File, blocks *selection) error {
	chosen, err := blocks.choose(blockNames(file.Problem))
	if err != nil {
		return err
	}
	for i, here := range chosen {
		if here {
			if err := file.HostAgent(i); err != nil {
				return err
			}
		}
	}
	return nil
}

// prepareAgent checks an agent's flags, and fills in from its keys what they leave out.
func (f *connectionFlags) prepareAgent() (err error) {
	if f.server.URL == "" {
		return errors.New("--nats URL is missing: give the address of the hub, or of the server that it uses")
	}
	if f.keys != "" {
		keys, err := bus.ReadSiteKeys(f.keys)
		if err != nil {
			return err
		}
		if err := errors.Join(adopt("run", &f.run, keys.Run()), adopt("site", &f.site, keys.Site())); err != nil {
			return err
		}
		if f.server.Keys = keys; f.blocks.empty() {
			if f.blocks, err = parseGrant(keys.Grant()); err != nil {
				return fmt.Errorf("%s: %w", f.keys, err)
			}
		}
	}
	if f.blocks.empty() {
		return errors.New("say which blocks to host, with --block NAMES or --shard K/N")
	}
	return f.requireRun()
}

// runAgents hosts the selected blocks until the run ends.
func (f *connectionFlags) runAgents(cmd *cobra.Command, p *problem.Problem, own agentOptions) error {
	chosen, err := f.blocks.choose(blockNames(p))
	if err != nil {
		return err
	}
	var names []string
	for i, block := range p.Blocks {
		if chosen[i] && block.Objective == nil && block.Function == nil && !block.Pool {
			return fmt.Errorf("block %q has no expr, command or process in this file, so it cannot be hosted here", block.Name)
		} else if chosen[i] {
			names = append(names, block.Name)
		}
	}
	return f.serve(cmd, own, func(ctx context.Context, conn *nats.Conn, site parley.Site) error {
		site.Blocks = names
		return parley.RunAgents(ctx, conn, p, site)
	})
}

// serve connects to the hub's server, and there runs the site that the flags describe, but for its blocks.
func (f *connectionFlags) serve(cmd *cobra.Command, own agentOptions, run func(context.Context, *nats.Conn, parley.Site) error) error {
	screen := newConsole(cmd.ErrOrStderr(), own.quiet)
	site := parley.Site{
		Run: f.run, Name: f.site, Wait: f.wait,
		Workers: own.settings.Workers, StateDir: own.settings.StateDir, Logger: screen.logger(),
		Reuse: own.settings.Reuse, RetryFailed: own.settings.RetryFailed, TrustEdits: own.settings.TrustEdits,
	}
	warnIfExposed(f.keys, site.Logger)

	ctx, release := interruptible(cmd.Context(), screen, own.file)
	defer release()
	conn, err := f.dial(ctx, site.Logger)
	if err != nil {
		return classify(err)
	}
	defer conn.Close()
	return classify(run(ctx, conn, site))
}
