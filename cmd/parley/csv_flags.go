package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/dataset"
)

// addCSVFlags adds the flags that say how to read a CSV file.
func addCSVFlags(cmd *cobra.Command) *dataset.Options {
	options := new(dataset.Options)
	flags := cmd.Flags()
	flags.StringVar(&options.Label, "label", "", "the `COLUMN` of classes (default the last)")
	flags.StringSliceVar(&options.Columns, "columns", nil, "the features' `COLUMNS`, as in a,b,c (default all the others)")
	flags.BoolVar(&options.Header, "header", false, "the file has a header, though it may look like data")
	addParsed(cmd, "decimal", "the decimal `MARK`: point or comma (default what the file shows)", parseDecimal, &options.Decimal)
	return options
}

func parseDecimal(text string) (dataset.Decimal, error) {
	if mark := dataset.Decimal(text); mark == dataset.Point || mark == dataset.Comma {
		return mark, nil
	}
	return "", errors.New("want point or comma")
}
