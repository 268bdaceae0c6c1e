package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// tableFlags are those that "train" and "run federated" share.
type tableFlags struct {
	files            []string
	csv              *dataset.Options
	agents, features int
	train            dataset.Portion
	save             string
}

// openSaved opens the file of --save. It is nil without that flag.
func (f *tableFlags) openSaved(others *scenarioFlags) (*output, error) {
	if f.save == "" {
		return nil, nil
	}
	return openOutput("--save", f.save, slices.Concat(f.files, []string{others.trace, others.report})...)
}

func checkFileCount(files, agents int) error {
	if files > 1 && files != agents {
		return fmt.Errorf("%d --data files do not fit %s: give one file, or one for each", files, numeral.Of(agents, "agent"))
	}
	return nil
}

// addCSVFlags adds the flags that say how to read a CSV file.
func addCSVFlags(cmd *cobra.Command) *dataset.Options {
	options := new(dataset.Options)
	flags := cmd.Flags()
	flags.StringVar(&options.Label, "label", "", "the `COLUMN` to predict (default the last)")
	flags.StringSliceVar(&options.Columns, "columns", nil, "the features' `COLUMNS`, as in a,b,c or 3-20 (default all the others)")
	flags.StringSliceVar(&options.Ignore, "ignore", nil, "`COLUMNS` that are not features")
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
