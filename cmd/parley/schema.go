package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/problemfile"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of problem files",
		Long: `Schema prints the JSON Schema with which an editor can complete and check a
problem file. Many YAML editors find it through a first line such as

  # yaml-language-server: $schema=parley.schema.json`,
		Example: "  parley schema > parley.schema.json",
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), problemfile.Schema)
			return err
		},
	}
}
