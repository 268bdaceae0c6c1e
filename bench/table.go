package main

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/parley-opt/parley/internal/text/numeral"
)

// table is a Markdown table. It may come with a PNG picture.
type table struct {
	strings.Builder
	picture []byte
}

func newTable(headings ...string) *table {
	t := new(table)
	t.row(headings...)
	t.WriteString("|" + strings.Repeat(" --- |", len(headings)) + "\n")
	return t
}

func (t *table) row(cells ...string) {
	t.WriteString("| " + strings.Join(cells, " | ") + " |\n")
}

func marker(name string) string { return "<!-- bench: " + name + " -->\n" }

// pageOf returns the page that has a table's marker: the given one, or one beside it.
func pageOf(given, name string) (string, error) {
	beside, err := fs.Glob(os.DirFS(filepath.Dir(given)), "*.md")
	if err != nil {
		return "", err
	}
	for _, page := range append([]string{filepath.Base(given)}, beside...) {
		page = filepath.Join(filepath.Dir(given), page)
		text, err := os.ReadFile(page)
		if err != nil || strings.Contains(string(text), marker(name)) {
			return page, err
		}
	}
	return "", fmt.Errorf("neither %s nor a page beside it has the line %q", given, strings.TrimSpace(marker(name)))
}

// replaceIn puts t in place of the table that follows its marker, in the page at path or
// one beside it. Its picture goes beside the page, under its name.
func (t *table) replaceIn(path, name string) error {
	path, err := pageOf(path, name)
	if err != nil {
		return err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if t.picture != nil {
		if err := os.WriteFile(filepath.Join(filepath.Dir(path), name+".png"), t.picture, 0o666); err != nil {
			return err
		}
	}
	before, after, _ := strings.Cut(string(text), marker(name))
	for strings.HasPrefix(after, "|") {
		_, after, _ = strings.Cut(after, "\n")
	}
	return os.WriteFile(path, []byte(before+marker(name)+t.String()+after), 0o666)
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
