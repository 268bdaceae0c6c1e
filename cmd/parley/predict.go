package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/numeral"
)

func newPredictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict MODEL CSV",
		Short: "Apply a saved federated model to the rows of a file",
		Long: `Prints CSV with a line for each row: its number in the file, the predicted class,
and the network's output, which aims at -1 for one class and +1 for the other.

Features are found by their headings if both model and file have them, and else
by position. If rows have their classes, the accuracy goes to standard error.`,
		Example: `  parley run federated --data notes.csv --save model.json
  parley predict model.json new.csv > predictions.csv`,
		Args: arguments("MODEL", "CSV"),
	}
	options := addCSVFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := dataset.LoadModel(args[0])
		if err != nil {
			return err
		}
		table, err := model.Read(*options, args[1])
		if err != nil {
			return err
		}
		return predict(cmd.OutOrStdout(), cmd.ErrOrStderr(), model, table)
	}
	return cmd
}

func predict(out, log io.Writer, model *dataset.Model, table *dataset.Table) error {
	records := [][]string{{"row", "class", "output"}}
	var labelled, right int
	for i, row := range table.Rows {
		class, output := model.Network.Predict(row.Features)
		if math.IsNaN(output) || math.IsInf(output, 0) {
			return fmt.Errorf("%s: row %d is too large for the network", table.Path, table.Lines[i])
		}
		records = append(records, []string{strconv.Itoa(table.Lines[i]), text.Cell(printable(class)), strconv.FormatFloat(output, 'g', -1, 64)})
		if row.Class != "" {
			labelled++
		}
		if row.Class == class {
			right++
		}
	}
	if err := csv.NewWriter(out).WriteAll(records); err != nil {
		return runError{fmt.Errorf("printing the predictions: %w", err)}
	}
	if labelled > 0 {
		fmt.Fprintf(log, "accuracy %.1f%% of %s\n", 100*float64(right)/float64(labelled), numeral.Of(labelled, "labelled row"))
	}
	return nil
}
