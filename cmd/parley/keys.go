package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/subject"
)

func newKeysCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "keys",
		Short: "Make the credentials for a run across hosts",
		Long: `Keys writes a file for the hub and one for each site, which only their owner can
read. With them the connection is encrypted, and a site can use its own subjects
and host its own blocks, and no others. Hand each site its file in private.

A site is NAME=BLOCK,BLOCK or NAME=K/N for a shard. NAME alone is a site that
hosts the block of that name.`,
		Example: `  parley keys --run plant --site north=boiler,turbine --site mill
  parley keys --run big --site a=1/2 --site b=2/2 -o big.keys`,
		Args: arguments(),
	}
	run, dir, grants := "", "keys", map[string]string{}
	cmd.Flags().SortFlags = false
	addParsed(cmd, "run", "the run's `NAME`", parseName, &run)
	cmd.Flags().Func("site", "a `SITE` and its blocks; repeat it for each", func(text string) error { return addGrant(grants, text) })
	cmd.Flags().StringVarP(&dir, "output", "o", dir, "write the files in `DIR`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if run == "" || len(grants) == 0 {
			return withHelpHint(cmd, errors.New("keys needs --run NAME, and a --site for each process that hosts blocks"))
		}
		return writeKeys(cmd.OutOrStdout(), dir, run, grants)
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

// writeKeys writes all the files or none, and replaces none.
func writeKeys(out io.Writer, dir, run string, grants map[string]string) error {
	hub, sites, err := bus.NewKeys(run, grants)
	if err != nil {
		return err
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
