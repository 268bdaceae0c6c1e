package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// table is a Markdown table.
type table struct{ strings.Builder }

func newTable(headings ...string) *table {
	t := new(table)
	t.row(headings...)
	t.WriteString("|" + strings.Repeat(" --- |", len(headings)) + "\n")
	return t
}

func (t *table) row(cells ...string) {
	t.WriteString("| " + strings.Join(cells, " | ") + " |\n")
}

// replaceIn puts t in place of the table that follows its marker in the file.
func (t *table) replaceIn(path, name string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	marker := "<!-- bench: " + name + " -->\n"
	before, after, found := strings.Cut(string(text), marker)
	if !found {
		return fmt.Errorf("%s has no line %q", path, strings.TrimSpace(marker))
	}
	for strings.HasPrefix(after, "|") {
		_, after, _ = strings.Cut(after, "\n")
	}
	return os.WriteFile(path, []byte(before+marker+t.String()+after), 0o666)
}

// figure rounds x to three significant digits, and writes no exponent.
func figure(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	if 1000 <= x && x < math.MaxInt32 {
		return numeral.Count(int(x))
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func duration(d time.Duration) string {
	if d < time.Second {
		return figure(d.Seconds()*1000) + " ms"
	}
	return figure(d.Seconds()) + " s"
}

func objective(f numeral.Float) string { return numeral.Real(float64(f), 2) }
