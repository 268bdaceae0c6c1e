package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/parley-opt/parley/internal/text/spelling"
)

// arguments demands one positional argument for each name.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return withHelpHint(cmd, fmt.Errorf("%s needs the argument %s", cmd.Name(), names[len(args)]))
		case len(args) > len(names):
			return withHelpHint(cmd, fmt.Errorf("unexpected argument %q", args[len(names)]))
		}
		return nil
	}
}

func withHelpHint(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}

// explainFlagError suggests the flag that a misspelt one may have meant.
func explainFlagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var known []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { known = append(known, "--"+f.Name) })
		err = fmt.Errorf("%w%s", err, spelling.Hint("--"+unknown.GetSpecifiedName(), slices.Values(known)))
	}
	return withHelpHint(cmd, err)
}
