package state

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text"
)

// Export writes a folder's evaluations as CSV, in the order in which they finished:
// those of one block, or of all if block is empty. It changes nothing and takes no
// lock, so the run may be under way.
func Export(w io.Writer, dir, block string) error {
	manifest, err := readEvaluator(dir)
	var columns *columns
	if err == nil {
		columns, err = exportColumns(manifest, block)
	}
	if err != nil {
		return fmt.Errorf("%w %s: %w", ErrRefused, dir, err)
	}
	file, err := os.Open(filepath.Join(dir, journalName))
	if err != nil {
		return err
	}
	defer file.Close()
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}

	table := csv.NewWriter(w)
	if err := table.Write(columns.header); err != nil {
		return err
	}
	_, _, err = scan(file, size, remembered(manifest.Forgotten, func(r *record, _ int64) error {
		if block != "" && r.block != block {
			return nil
		}
		return table.Write(columns.row(r))
	}))
	table.Flush()
	return errors.Join(err, table.Error())
}

var fixedColumns = []string{"block", "evaluation", "value", "seconds", "failure"}

// columns are the fixed ones, those of the point, and one for each name of an output.
type columns struct {
	header []string
	// outputs gives, by block, the column of each of its values.
	outputs map[string][]int
}

func exportColumns(manifest *Manifest, block string) (*columns, error) {
	c := &columns{header: slices.Clone(fixedColumns), outputs: map[string][]int{}}
	if block != "" {
		k := slices.IndexFunc(manifest.Blocks, func(b Block) bool { return b.Name == block })
		if k < 0 {
			return nil, fmt.Errorf("it has no block %q", block)
		}
		for _, name := range manifest.Blocks[k].Variables {
			c.header = append(c.header, text.Cell(name))
		}
		c.addOutputs(manifest.Blocks[k : k+1])
		return c, nil
	}
	widest := 0
	for _, b := range manifest.Blocks {
		widest = max(widest, len(b.Variables))
	}
	for j := range widest {
		c.header = append(c.header, "x"+strconv.Itoa(j))
	}
	c.addOutputs(manifest.Blocks)
	return c, nil
}

func (c *columns) addOutputs(blocks []Block) {
	taken, places := map[string]bool{}, map[string]int{}
	for _, name := range c.header {
		taken[name] = true
	}
	for _, b := range blocks {
		outputs := make([]layout.Output, len(b.Outputs))
		for k, output := range b.Outputs {
			outputs[k] = layout.Output(output)
		}
		for _, name := range layout.EntryNames(outputs) {
			if taken[name] {
				name = "output." + name
			}
			if places[name] == 0 {
				places[name], c.header = len(c.header), append(c.header, text.Cell(name))
			}
			c.outputs[b.Name] = append(c.outputs[b.Name], places[name])
		}
	}
}

func (c *columns) row(r *record) []string {
	number := func(x float64) string {
		if math.IsNaN(x) {
			return ""
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	value, outputs := number(r.Value), []float64(nil)
	if r.Outputs != nil {
		value, outputs = "", *r.Outputs
	}
	row := []string{text.Cell(r.block), strconv.Itoa(r.index + 1), value, number(r.Took.Seconds()), text.Cell(r.Failure)}
	for _, x := range r.x {
		row = append(row, number(x))
	}
	row = append(row, make([]string, max(len(c.header)-len(row), 0))...)
	for k, column := range c.outputs[r.block] {
		if k < len(outputs) {
			row[column] = number(outputs[k])
		}
	}
	return row
}
