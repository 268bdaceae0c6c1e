package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/nats-io/nats.go"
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
func (f *connectionFlags) runHub(cmd *cobra.Command, flags *runFlags, j job) error {
	hub, keys, err := f.prepareHub(cmd, j.problem)
	if err != nil {
		return err
	}
	j.solve = f.onServer(keys, hub, parley.RunHub)
	return flags.run(cmd, j)
}

// prepareHub checks the flags of a hub for p's blocks, and returns its keys if there are any.
func (f *connectionFlags) prepareHub(cmd *cobra.Command, p *problem.Problem) (hub parley.Hub, keys *bus.HubKeys, err error) {
	if (f.listen == "") == (f.server.URL == "") {
		return hub, nil, withHelpHint(cmd, errors.New("a hub needs either --listen HOST:PORT or --nats URL"))
	}
	if keys, err = f.prepareServer(cmd, p); err != nil {
		return hub, nil, err
	}
	hub = parley.Hub{Run: f.run, Wait: f.wait}
	if keys != nil {
		if hub.Permit, err = permits(keys, p); err != nil {
			return hub, nil, fmt.Errorf("%s: %w", f.keys, err)
		}
		keys.PermitPools(hub.Permit)
	}
	return hub, keys, nil
}

// prepareServer checks the flags for a server, and returns the hub's keys if there are any.
func (f *connectionFlags) prepareServer(cmd *cobra.Command, p *problem.Problem) (keys *bus.HubKeys, err error) {
	if f.listen == "" {
		err = refuseFlags(cmd, "is for the hub's own server: use it with --listen", "keys", "insecure")
	} else {
		err = refuseFlags(cmd, "is for an outside server: use it with --nats", "creds", "nkey", "tlsca", "tlscert")
	}
	if err != nil || f.keys == "" {
		return nil, cmp.Or(err, f.requireRun())
	}
	if keys, err = bus.ReadHubKeys(f.keys); err != nil {
		return nil, err
	}
	served := keys.Pools()
	for _, name := range pooledBlocks(p) {
		if !slices.Contains(served, name) {
			return nil, fmt.Errorf("%s: no worker may work for block %q: make keys with a --worker for it", f.keys, name)
		}
	}
	return keys, adopt("run", &f.run, keys.Run())
}

// connectedSolver is parley.RunHub or parley.SolveOn.
type connectedSolver func(context.Context, *nats.Conn, *problem.Problem, parley.Hub, parley.Settings) (*parley.Result, error)

// onServer returns a job's way to solve, on the server that the flags name.
func (f *connectionFlags) onServer(keys *bus.HubKeys, hub parley.Hub, solve connectedSolver) func(context.Context, *problem.Problem, parley.Settings) (*parley.Result, error) {
	return func(ctx context.Context, p *problem.Problem, settings parley.Settings) (*parley.Result, error) {
		conn, hangUp, err := f.connect(ctx, keys, settings.Logger)
		if err != nil {
			return nil, err
		}
		defer hangUp()
		return solve(ctx, conn, p, hub, settings)
	}
}

// connect joins the server that the flags name, or starts it.
func (f *connectionFlags) connect(ctx context.Context, keys *bus.HubKeys, logger *slog.Logger) (conn *nats.Conn, hangUp func(), err error) {
	if f.listen == "" {
		conn, err = f.dial(ctx, logger)
		return conn, conn.Close, err
	}
	server, err := f.beServer(keys, logger)
	if err != nil {
		return nil, nil, err
	}
	return server.Conn(), server.Close, nil
}

func (f *connectionFlags) beServer(keys *bus.HubKeys, logger *slog.Logger) (*bus.Server, error) {
	server, err := bus.Listen(bus.ServerConfig{Address: f.listen, Keys: keys, Insecure: f.insecure, Logger: logger})
	if errors.Is(err, bus.ErrInsecure) {
		err = fmt.Errorf("%w: make them with 'parley keys' and pass --keys, or pass --insecure to let anyone in", err)
	}
	if err != nil {
		return nil, inputError(err)
	}
	warnIfExposed(f.keys, logger)
	logger.Info("listening", "url", server.URL(), "run", f.run)
	return server, nil
}

// permits lets each site host what its keys grant. A block that is granted to no
// site would be waited for in vain.
func permits(keys *bus.HubKeys, p *problem.Problem) (func(site, block string) bool, error) {
	names := blockNames(p)
	granted := make(map[string][]string, len(names))
	idle := "" // A site with no block was probably meant to have one.
	for _, site := range keys.Sites() {
		grant, err := parseGrant(keys.Grant(site))
		if err != nil {
			return nil, fmt.Errorf("site %s: %w", site, err)
		}
		busy := false
		for i, name := range names {
			if grant.includes(i, name) {
				granted[name], busy = append(granted[name], site), true
			}
		}
		if !busy {
			idle = cmp.Or(idle, site)
		}
	}
	for _, name := range names {
		if granted[name] == nil {
			return nil, fmt.Errorf("no site may host block %q: make new keys that grant it, as with --site %s=%s", name, cmp.Or(idle, "NAME"), name)
		}
	}
	return func(site, block string) bool { return slices.Contains(granted[block], site) }, nil
}
