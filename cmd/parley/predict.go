package main

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/dataset"
	"github.com/parley-opt/parley/internal/front/train"
	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/numeral"
)

func newPredictCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "predict MODEL CSV",
		Short: "Apply a saved model to the rows of a file",
		Long: `Prints CSV with a line for each row: its number in the file, the --id columns, and
the class with each class's probability, or the predicted number. A model of
'run federated' gives the class and its output, which aims at -1 or +1.

Features are found by their headings, or by position if model or file has none.
Standard error gets warnings, and the accuracy if rows have their labels.`,
		Example: `  parley train north.csv south.csv --ignore id --save model.json
  parley predict model.json new.csv --id id > predictions.csv`,
		Args: arguments("MODEL", "CSV"),
	}
	options := addCSVFlags(cmd)
	cmd.Flags().StringSliceVar(&options.IDs, "id", nil, "`COLUMNS` to repeat beside each prediction")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		stored, err := dataset.OpenModel(args[0], train.Format)
		if err != nil {
			return err
		}
		predict := predictByNetwork
		if stored.Format == train.Format {
			predict = predictByModel
		}
		predictions, err := predict(stored, *options, args[1])
		if err != nil {
			return err
		}
		return printPredictions(cmd.OutOrStdout(), cmd.ErrOrStderr(), predictions)
	}
	return cmd
}

func predictByModel(stored *dataset.Stored, options dataset.Options, path string) (*train.Predictions, error) {
	model, err := train.Load(stored)
	if err != nil {
		return nil, err
	}
	return model.Predict(options, path)
}

// predictByNetwork applies a model of "run federated".
func predictByNetwork(stored *dataset.Stored, options dataset.Options, path string) (*train.Predictions, error) {
	model, err := stored.Model()
	if err != nil {
		return nil, err
	}
	table, err := model.Read(options, path)
	if err != nil {
		return nil, err
	}
	p := &train.Predictions{Lines: table.Lines, IDs: table.IDs, Headings: []string{"class", "output"}}
	var labelled, right int
	for i, row := range table.Rows {
		class, output := model.Network.Predict(row.Features)
		if math.IsNaN(output) || math.IsInf(output, 0) {
			return nil, fmt.Errorf("%s: row %d is too large for the network", table.Path, table.Lines[i])
		}
		p.Rows = append(p.Rows, []string{class, strconv.FormatFloat(output, 'g', -1, 64)})
		if row.Class != "" {
			labelled++
		}
		if row.Class == class {
			right++
		}
	}
	if labelled > 0 {
		p.Notes = []string{fmt.Sprintf("accuracy %.1f%% of %s", 100*float64(right)/float64(labelled), numeral.Of(labelled, "labelled row"))}
	}
	for j, mean := range model.Network.Mean {
		values := make([]float64, len(table.Rows))
		for i, row := range table.Rows {
			values[i] = row.Features[j]
		}
		if scale := model.Network.Scale[j]; mean != 0 || scale != 1 { // Under --raw, nothing was measured.
			p.Inspect(model.Title(j), values, mean, scale)
		}
	}
	return p, nil
}

func printPredictions(out, log io.Writer, p *train.Predictions) error {
	header := []string{"row"}
	for _, id := range p.IDs {
		header = append(header, cmp.Or(id.Name, "column_"+strconv.Itoa(id.Place)))
	}
	records := [][]string{append(header, p.Headings...)}
	for i, cells := range p.Rows {
		record := []string{strconv.Itoa(p.Lines[i])}
		for _, id := range p.IDs {
			record = append(record, id.Words[i])
		}
		records = append(records, append(record, cells...))
	}
	for _, record := range records {
		for j, cell := range record {
			record[j] = text.Cell(printable(cell))
		}
	}
	if err := csv.NewWriter(out).WriteAll(records); err != nil {
		return runError{fmt.Errorf("printing the predictions: %w", err)}
	}
	for _, note := range p.Notes {
		fmt.Fprintln(log, printable(note))
	}
	for _, warning := range p.Warnings {
		fmt.Fprintln(log, "warning:", printable(warning))
	}
	return nil
}
