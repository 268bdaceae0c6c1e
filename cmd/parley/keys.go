package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

func newKeysCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "keys",
		Short: "Make the credentials for a run across hosts",
		Long: `Keys writes a file for the hub and one for each site and worker, which only their
owner can read. With them the connection is encrypted, and each can use its own
subjects and blocks, and no others. Hand each its file in private.

A site is NAME=BLOCK,BLOCK or NAME=K/N for a shard. NAME alone is a site that
hosts the block of that name. A worker is NAME=BLOCK,BLOCK or NAME alone, and any
number of processes may share its file.`,
		Example: `  parley keys --run plant --site north=boiler,turbine --site mill
  parley keys --run big --site a=1/2 --site b=2/2 -o big.keys
  parley keys --run wing --worker nodes=cfd`,
		Args: arguments(),
	}
	run, dir, grants, workers := "", "keys", map[string]string{}, map[string][]string{}
	cmd.Flags().SortFlags = false
	addParsed(cmd, "run", "the run's `NAME`", parseName, &run)
	cmd.Flags().Func("site", "a `SITE` and its blocks; repeat it for each", func(text string) error { return addGrant(grants, text) })
	cmd.Flags().Func("worker", "a `WORKER` and its blocks; repeat it for each", func(text string) error { return addWorker(workers, text) })
	cmd.Flags().StringVarP(&dir, "output", "o", dir, "write the files in `DIR`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if run == "" || len(grants)+len(workers) == 0 {
			return withHelpHint(cmd, errors.New("keys needs --run NAME, and a --site for each process that hosts blocks, or a --worker"))
		}
		return writeKeys(cmd.OutOrStdout(), dir, run, grants, workers)
	}
	return cmd
}

func addGrant(grants map[string]string, text string) error {
	site, grant, explicit := strings.Cut(text, "=")
	if !explicit {
		grant = site
	}
	if err := subject.CheckName(site); err != nil {
		return err
	}
	if _, repeated := grants[site]; repeated {
		return fmt.Errorf("site %s is given twice", site)
	}
	grants[site] = grant
	_, err := parseGrant(grant)
	return err
}

func addWorker(workers map[string][]string, text string) error {
	name, blocks, explicit := strings.Cut(text, "=")
	if !explicit {
		blocks = name
	}
	if _, repeated := workers[name]; repeated {
		return fmt.Errorf("worker %s is given twice", name)
	}
	granted, err := parseGrant(blocks)
	if granted.n > 0 {
		return errors.New("a worker's blocks are given by name, and not as a shard")
	}
	workers[name] = granted.names
	return cmp.Or(subject.CheckName(name), err)
}

// writeKeys writes all the files or none, and replaces none.
func writeKeys(out io.Writer, dir, run string, grants map[string]string, workers map[string][]string) error {
	hub, sites, err := bus.NewKeys(run, grants)
	if err != nil {
		return err
	}
	var employed []*bus.WorkerKeys
	for _, name := range slices.Sorted(maps.Keys(workers)) {
		keys, err := hub.AddWorker(name, workers[name])
		if err != nil {
			return err
		}
		employed = append(employed, keys)
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	var written []string
	write := func(name string, keys interface{ Write(path string) error }) {
		if path := filepath.Join(dir, name+".keys"); err == nil {
			if err = keys.Write(path); err == nil {
				written = append(written, path)
			}
		}
	}
	write("hub", hub)
	for _, site := range sites {
		write("site-"+site.Site(), site)
	}
	for _, worker := range employed {
		write("worker-"+worker.Worker(), worker)
	}
	if errors.Is(err, fs.ErrExist) {
		err = fmt.Errorf("%w: keys are never replaced, so choose another folder with -o", err)
	}
	for _, path := range written {
		if err != nil {
			err = errors.Join(err, os.Remove(path))
		} else {
			fmt.Fprintln(out, path)
		}
	}
	return err
}
