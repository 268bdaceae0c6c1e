package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/front/problemfile"
	"github.com/parley-opt/parley/problem"
)

func newHubCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "hub FILE",
		Short: "Run the hub alone, for agents in other processes",
		Long: `Hub waits for an agent for each block, solves the problem with them, and prints
the result as solve does. Its file needs no objectives, and it runs none.

It runs a NATS server of its own (--listen), or joins one (--nats).`,
		Example: `  parley hub plant.yaml --listen 127.0.0.1:4222 --run plant
  parley hub plant.yaml --listen :4222 --keys keys/hub.keys --state hub.state`,
		Args: arguments("FILE"),
	}
	var connection connectionFlags
	connection.addHubFlags(cmd)
	connection.addSharedFlags(cmd)
	flags := addRunFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := problemfile.Read(args[0])
		if err != nil {
			return err
		}
		return connection.runHub(cmd, flags, job{title: file.Name(), problem: file.Problem, settings: file.Settings})
	}
	return cmd
}

// runHub does a job as its hub alone.
func (f *connectionFlags) runHub(cmd *cobra.Command, flags *runFlags, j job) (err error) {
	switch {
	case (f.listen == "") == (f.server.URL == ""):
		return withHelpHint(cmd, errors.New("a hub needs either --listen HOST:PORT or --nats URL"))
	case f.listen == "":
		err = refuseFlags(cmd, "is for the hub's own server: use it with --listen", "keys", "insecure")
	default:
		err = refuseFlags(cmd, "is for an outside server: use it with --nats", "creds", "nkey", "tlsca", "tlscert")
	}
	if err != nil {
		return err
	}
	hub := parley.Hub{Wait: f.wait}
	var keys *bus.HubKeys
	if f.keys != "" {
		if keys, err = bus.ReadHubKeys(f.keys); err != nil {
			return err
		}
		if err := adopt("run", &f.run, keys.Run()); err != nil {
			return err
		}
		if hub.Permit, err = permits(keys, j.problem); err != nil {
			return fmt.Errorf("%s: %w", f.keys, err)
		}
	}
	if err := f.requireRun(); err != nil {
		return err
	}
	hub.Run = f.run
	j.solve = func(ctx context.Context, p *problem.Problem, settings parley.Settings) (*parley.Result, error) {
		if f.listen == "" {
			return f.joinServer(ctx, p, hub, settings)
		}
		return f.beServer(ctx, keys, p, hub, settings)
	}
	return flags.run(cmd, j)
}

func (f *connectionFlags) joinServer(ctx context.Context, p *problem.Problem, hub parley.Hub, settings parley.Settings) (*parley.Result, error) {
	conn, err := f.dial(ctx, settings.Logger)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return parley.RunHub(ctx, conn, p, hub, settings)
}

func (f *connectionFlags) beServer(ctx context.Context, keys *bus.HubKeys, p *problem.Problem, hub parley.Hub, settings parley.Settings) (*parley.Result, error) {
	server, err := bus.Listen(bus.ServerConfig{Address: f.listen, Keys: keys, Insecure: f.insecure, Logger: settings.Logger})
	if errors.Is(err, bus.ErrInsecure) {
		err = fmt.Errorf("%w: make them with 'parley keys' and pass --keys, or pass --insecure to let anyone in", err)
	}
	if err != nil {
		return nil, inputError(err)
	}
	defer server.Close()
	warnIfExposed(f.keys, settings.Logger)
	settings.Logger.Info("listening", "url", server.URL(), "run", hub.Run)
	return parley.RunHub(ctx, server.Conn(), p, hub, settings)
}

// permits lets each site host what its keys grant. A block that is granted to no
// site would be waited for in vain.
func permits(keys *bus.HubKeys, p *problem.Problem) (func(site, block string) bool, error) {
	names := blockNames(p)
	granted := make(map[string][]string, len(names))
	for _, site := range keys.Sites() {
		grant, err := parseGrant(keys.Grant(site))
		if err != nil {
			return nil, fmt.Errorf("site %s: %w", site, err)
		}
		for i, name := range names {
			if grant.includes(i, name) {
				granted[name] = append(granted[name], site)
			}
		}
	}
	for _, name := range names {
		if granted[name] == nil {
			return nil, fmt.Errorf("no site may host block %q: make keys with a --site for it", name)
		}
	}
	return func(site, block string) bool { return slices.Contains(granted[block], site) }, nil
}
