package state

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/parley-opt/parley/internal/text"
)

// Export writes a folder's evaluations as CSV, in the order in which they finished:
// those of one block, or of all if block is empty. It changes nothing and takes no
// lock, so the run may be under way.
func Export(w io.Writer, dir, block string) error {
	header, err := exportHeader(dir, block)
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
	if err := table.Write(header); err != nil {
		return err
	}
	_, _, err = scan(file, size, func(r *record, _ int64) error {
		if block != "" && r.block != block {
			return nil
		}
		return table.Write(r.row(len(header)))
	})
	table.Flush()
	return errors.Join(err, table.Error())
}

func exportHeader(dir, block string) ([]string, error) {
	manifest, err := readManifest(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("it is not a state folder")
	case err != nil:
		return nil, err
	case manifest.Role == Hub:
		return nil, errors.New("it is a hub's, and evaluations are in the agents' folders")
	}
	header := []string{"block", "evaluation", "value", "seconds", "failure"}
	if block != "" {
		k := slices.IndexFunc(manifest.Blocks, func(b Block) bool { return b.Name == block })
		if k < 0 {
			return nil, fmt.Errorf("it has no block %q", block)
		}
		for _, name := range manifest.Blocks[k].Variables {
			header = append(header, text.Cell(name))
		}
		return header, nil
	}
	widest := 0
	for _, b := range manifest.Blocks {
		widest = max(widest, len(b.Variables))
	}
	for j := range widest {
		header = append(header, "x"+strconv.Itoa(j))
	}
	return header, nil
}

func (r *record) row(width int) []string {
	number := func(x float64) string {
		if math.IsNaN(x) {
			return ""
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	row := []string{text.Cell(r.block), strconv.Itoa(r.index + 1), number(r.Value), number(r.Took.Seconds()), text.Cell(r.Failure)}
	for _, x := range r.x {
		row = append(row, number(x))
	}
	return append(row, make([]string, max(width-len(row), 0))...)
}
