package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/parley-opt/parley/internal/front/report"
	"github.com/parley-opt/parley/internal/front/trace"
)

func newReportCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "report TRACE",
		Short: "Draw a traced run as an HTML page",
		Long: `Report draws the run that --trace recorded as one HTML file, which needs no
network. The run may be finished, interrupted, killed or still going.`,
		Example: `  parley run dispatch --trace run.jsonl
  parley report run.jsonl -o run.html`,
		Args: arguments("TRACE"),
		RunE: func(_ *cobra.Command, args []string) error {
			if path == "" {
				path = strings.TrimSuffix(args[0], filepath.Ext(args[0])) + ".html"
			}
			return drawReport(args[0], path)
		},
	}
	cmd.Flags().StringVarP(&path, "output", "o", "", "write the page to `FILE` (default: the trace's name, with .html)")
	return cmd
}

func drawReport(tracePath, pagePath string) error {
	file, err := os.Open(tracePath)
	if err != nil {
		return err
	}
	defer file.Close()
	record, err := trace.Read(tracePath, file)
	if err != nil {
		return err
	}
	page, err := openOutput("--output", pagePath, tracePath)
	if err != nil {
		return err
	}
	err = page.replace(func(w io.Writer) error { return report.Write(w, record) })
	if err = errors.Join(err, page.close()); err != nil {
		return runError{err}
	}
	return nil
}
