package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

// connectionFlags say how a hub and its agents find each other.
type connectionFlags struct {
	run, keys string
	wait      time.Duration
	server    bus.DialConfig

	// listen and insecure are the hub's.
	listen   string
	insecure bool
	// site and blocks are an agent's.
	site   string
	blocks selection
}

var (
	sharedFlagNames = []string{"run", "nats", "keys", "wait", "creds", "nkey", "tlsca", "tlscert", "tlskey"}
	hubFlagNames    = []string{"listen", "insecure"}
	agentFlagNames  = []string{"block", "shard", "site"}
)

func (f *connectionFlags) addHubFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.listen, "listen", "", "run a NATS server for agents and workers at `HOST:PORT`")
	cmd.Flags().BoolVar(&f.insecure, "insecure", false, "listen beyond loopback with no --keys, open to anyone")
}

func (f *connectionFlags) addAgentFlags(cmd *cobra.Command) {
	addParsed(cmd, "block", "host the blocks of these `NAMES`, as in a,b", f.blocks.withNames, &f.blocks)
	addParsed(cmd, "shard", "host every N-th block from the K-th: `K/N`", parseShard, &f.blocks)
	addParsed(cmd, "site", "the `NAME` in this process's subjects (default from --keys or the blocks)", parseName, &f.site)
	cmd.MarkFlagsMutuallyExclusive("block", "shard")
}

func (f *connectionFlags) addSharedFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	f.wait = defaultWait
	addParsed(cmd, "run", "the `NAME` that the processes of a run share (default from --keys)", parseName, &f.run)
	flags.StringVar(&f.server.URL, "nats", "", "connect to the NATS server at `URL`; commas join those of a cluster")
	flags.StringVar(&f.keys, "keys", "", "this process's `FILE` from 'parley keys'")
	addParsed(cmd, "wait", "give up on an absent hub, agent or worker after a `DURATION`; 0 for never (default 1h)", parseDuration, &f.wait)
	flags.StringVar(&f.server.CredsFile, "creds", "", "the credentials `FILE` for an outside NATS server")
	flags.StringVar(&f.server.NkeyFile, "nkey", "", "the nkey seed `FILE` for an outside NATS server")
	flags.StringVar(&f.server.CAFile, "tlsca", "", "trust the authorities in this PEM `FILE`")
	flags.StringVar(&f.server.CertFile, "tlscert", "", "the client certificate's PEM `FILE`")
	flags.StringVar(&f.server.KeyFile, "tlskey", "", "the PEM `FILE` of that certificate's key")
	cmd.MarkFlagsRequiredTogether("tlscert", "tlskey")
}

func parseName(text string) (string, error) { return text, subject.CheckName(text) }

// refuseFlags returns an error if any of the named flags was given.
func refuseFlags(cmd *cobra.Command, why string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	return nil
}

// adopt takes a name from the keys, unless a flag contradicts it.
func adopt(flag string, given *string, fromKeys string) error {
	if *given = cmp.Or(*given, fromKeys); *given != fromKeys {
		return fmt.Errorf("the keys are for --%s %s, not %s", flag, fromKeys, *given)
	}
	return nil
}

func (f *connectionFlags) requireRun() error {
	if f.run == "" {
		return errors.New("--run NAME is missing: give the hub and its agents the same one")
	}
	return nil
}

// dial waits for the server as long as --wait does for a hub or an agent.
func (f *connectionFlags) dial(ctx context.Context, logger *slog.Logger) (*nats.Conn, error) {
	if f.wait > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.wait)
		defer cancel()
	}
	config := f.server
	config.Logger = logger
	conn, err := bus.Dial(ctx, config)
	switch denied := errors.Is(err, bus.ErrDenied); {
	case err == nil:
		return conn, nil
	case denied && f.keys != "":
		err = fmt.Errorf("%w\nCheck that %s and the hub's keys come from the same 'parley keys'", err, f.keys)
	case denied && f.server == bus.DialConfig{URL: f.server.URL}:
		err = fmt.Errorf("%w\nA hub that has --keys needs each agent's too, and each worker's. For another server, see --creds and --tlsca", err)
	}
	return nil, inputError(err)
}

// inputError makes a fault in opening the connection count as bad input, unless it
// is only that the wait ended.
func inputError(err error) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return badInputError{err}
}

type badInputError struct{ error }

func (badInputError) Is(target error) bool { return target == parley.ErrInvalid }

// warnIfExposed points out keys that a copy has left readable by other users.
func warnIfExposed(path string, logger *slog.Logger) {
	if info, err := os.Stat(path); err == nil && os.PathSeparator == '/' && info.Mode().Perm()&0o077 != 0 {
		logger.Warn("other users can read the keys: run chmod 600 on them", "file", path)
	}
}
