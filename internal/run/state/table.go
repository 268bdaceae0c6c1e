package state

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/parley-opt/parley/internal/layout"
	"github.com/parley-opt/parley/internal/text"
	"github.com/parley-opt/parley/internal/text/grid"
)

var (
	// noValue is what people and spreadsheets write for an experiment that gave none.
	noValue = regexp.MustCompile(`(?i)^([+-]?(nan|inf(inity)?)|#.*|n/?a|fail(ed)?|error|[-–—])$`)
	// summing labels a row that a spreadsheet has computed from the others.
	summing = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum(me)?|gesamt|mean|average|avg|median|std(ev| dev)?)[.:]?$`)
	// headingUnit is the end of a heading such as "span (m)" or "span [m]".
	headingUnit = regexp.MustCompile(`\s*(\(.*\)|\[\D.*\])$`)
)

// table is a CSV file of evaluations: an export, or a user's own.
type table struct {
	header grid.Record
	rows   []grid.Record
	mark   grid.Decimal
	// columns has the places of each heading, as it is and then in its loose form.
	columns [2]map[string][]int
	// exported says that the first columns are Export's fixed ones.
	exported bool
}

// placement says where a block's numbers are. A value that has no column is at -1.
type placement struct {
	block         *Block
	point, values []int
}

func readTable(path string, want *Manifest, logger *slog.Logger) (Reusable, error) {
	data, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err
	}
	return parseTable(data, want.Blocks, func(words string) { logger.Warn(path + ": " + words) })
}

func parseTable(data []byte, blocks []Block, warn func(string)) (Reusable, error) {
	content, err := text.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("it is neither a state folder nor a CSV file: %w", err)
	}
	separator, rows := grid.Split(content)
	t, places, err := findHeader(rows, blocks)
	if err != nil {
		return nil, err
	}
	var numeric []int
	for _, p := range places {
		numeric = slices.Concat(numeric, p.point, slices.DeleteFunc(slices.Clone(p.values), func(column int) bool { return column < 0 }))
		if k := slices.Index(p.values, -1); k >= 0 {
			warn(fmt.Sprintf("no column has output %s of block %q, so the rows serve only if no formula uses it", p.block.entryNames()[k], p.block.Name))
		}
	}
	slices.Sort(numeric)
	var doubt *grid.Doubt
	if t.mark, doubt = grid.FindDecimal(separator, t.rows, slices.Compact(numeric)); doubt != nil {
		return nil, t.errorAt(doubt.Row, doubt.Column, fmt.Sprintf("may be %v or %v: save it without separators of thousands, or with more digits", doubt.AsPoint, doubt.AsComma))
	}
	found := Reusable{}
	for _, row := range t.rows {
		if label := t.summary(row); label != "" {
			warn(fmt.Sprintf("row %d is passed over, since %q is no experiment", row.Line, label))
			continue
		}
		named := places
		if column := t.fixed("block"); column >= 0 {
			k, known := slices.BinarySearchFunc(places, strings.TrimPrefix(row.Cell(column), "'"), func(p placement, name string) int { return cmp.Compare(p.block.Name, name) })
			if named = nil; known {
				named = places[k : k+1]
			}
		}
		for _, p := range named {
			if r, err := t.read(row, p); err != nil {
				return nil, err
			} else if r != nil {
				found[p.block.Name] = append(found[p.block.Name], *r)
			}
		}
	}
	if len(found) == 0 {
		warn("no row has an evaluation of a block that is here")
	}
	return found, nil
}

// summary returns the label of a row of totals or means, or "". In an export, that is a block's name.
func (t *table) summary(row grid.Record) string {
	first := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" })
	if first != t.fixed("block") && summing.MatchString(row.Cell(first)) {
		return row.Cell(first)
	}
	return ""
}

// findHeader takes the first row that has the columns of some block. The places are in
// the order of their blocks' names.
func findHeader(rows []grid.Record, blocks []Block) (*table, []placement, error) {
	lacks, most := errors.New("it has no rows"), -1
	for k, header := range rows[:min(len(rows), mostTitleRows)] {
		t := newTable(header, rows[k+1:])
		var places []placement
		for i := range blocks {
			p, err := t.place(&blocks[i])
			if err == nil {
				places = append(places, p)
			} else if len(p.point) > most {
				lacks, most = err, len(p.point)
			}
		}
		if len(places) > 0 {
			slices.SortFunc(places, func(a, b placement) int { return cmp.Compare(a.block.Name, b.block.Name) })
			return t, places, t.checkOwners(places)
		}
	}
	return nil, nil, lacks
}

func newTable(header grid.Record, rows []grid.Record) *table {
	t := &table{header: header, rows: rows, columns: [2]map[string][]int{{}, {}}}
	t.exported = len(header.Cells) > len(fixedColumns) && slices.EqualFunc(header.Cells[:len(fixedColumns)], fixedColumns, strings.EqualFold)
	for column, heading := range header.Cells {
		if heading = norm.NFC.String(strings.TrimPrefix(heading, "'")); !t.exported || column >= len(fixedColumns) {
			t.columns[0][heading] = append(t.columns[0][heading], column)
			t.columns[1][loose(heading)] = append(t.columns[1][loose(heading)], column)
		}
	}
	return t
}

func loose(heading string) string {
	return strings.Join(strings.Fields(strings.ToLower(headingUnit.ReplaceAllString(heading, ""))), "_")
}

// find returns the column of the first name that has any, or -1.
func (t *table) find(names ...string) (int, error) {
	for _, name := range names {
		columns := t.columns[0][name]
		if len(columns) == 0 {
			columns = t.columns[1][loose(name)]
		}
		if len(columns) > 1 {
			return -1, fmt.Errorf("row %d: columns %d and %d are both named %s", t.header.Line, columns[0]+1, columns[1]+1, name)
		} else if len(columns) == 1 {
			return columns[0], nil
		}
	}
	return -1, nil
}

// fixed returns the column of one of Export's fixed headings, or -1.
func (t *table) fixed(name string) int {
	if t.exported {
		return slices.Index(fixedColumns, name)
	}
	if columns := t.columns[1][name]; len(columns) == 1 {
		return columns[0]
	}
	return -1
}

// numbered returns the columns x0, x1, … of an export of all blocks, if there are n.
func (t *table) numbered(n int) (columns []int) {
	for j := range n {
		column, _ := t.find("x" + strconv.Itoa(j)) // One that is named twice is as good as none.
		if column < 0 || t.fixed("block") < 0 || j > 0 && column < columns[j-1] {
			return nil
		}
		columns = append(columns, column)
	}
	return columns
}

func (t *table) place(b *Block) (placement, error) {
	p := placement{block: b, point: t.numbered(len(b.Variables))}
	for _, name := range b.Variables[len(p.point):] {
		column, err := t.find(name)
		if column < 0 || slices.Contains(p.point, column) {
			return p, cmp.Or(err, fmt.Errorf("no column is named %s, a variable of block %q", name, b.Name))
		}
		p.point = append(p.point, column)
	}
	names := b.entryNames()
	for _, name := range names {
		column, err := t.find(b.Name+"."+name, "output."+name, name)
		if len(b.Outputs) == 0 && err == nil && (column < 0 || t.exported) {
			if column = t.fixed(name); column < 0 {
				column, err = t.find(b.Name)
			}
		}
		if err != nil {
			return p, err
		} else if slices.Contains(p.point, column) {
			column = -1
		}
		p.values = append(p.values, column)
	}
	if slices.Max(p.values) < 0 {
		return p, fmt.Errorf("no column is named %s or %s.%[1]s, for what block %[2]q gives", names[0], b.Name)
	}
	return p, nil
}

// checkOwners refuses a column of values that might be either of two blocks'.
func (t *table) checkOwners(places []placement) error {
	owners := map[int]string{}
	for _, p := range places {
		for k, column := range p.values {
			if other, taken := owners[column]; taken && column >= 0 && t.fixed("block") < 0 {
				return fmt.Errorf("column %q may belong to block %q or %q: name it as in %s.%s, or add a column named block",
					t.header.Cell(column), other, p.block.Name, p.block.Name, p.block.entryNames()[k])
			}
			owners[column] = p.block.Name
		}
	}
	return nil
}

func (b *Block) entryNames() []string {
	block := layout.Block{}
	for _, output := range b.Outputs {
		block.Outputs = append(block.Outputs, layout.Output(output))
	}
	return layout.EntryNames(block.Values())
}

// read returns nil for a note, a repeated header, or an experiment that is yet to be made.
func (t *table) read(row grid.Record, p placement) (*record, error) {
	isNumber := func(column int) bool {
		_, ok := grid.ParseEither(row.Cell(column))
		return ok
	}
	if !slices.ContainsFunc(p.point, isNumber) {
		return nil, nil
	}
	if more := t.numbered(len(p.point) + 1); more != nil && row.Cell(more[len(p.point)]) != "" {
		return nil, t.errorAt(row, more[len(p.point)], fmt.Sprintf("is a variable more than block %q has", p.block.Name))
	}
	r := &record{x: make([]float64, len(p.point))}
	for j, column := range p.point {
		var ok bool
		if r.x[j], ok = t.mark.Parse(row.Cell(column)); !ok {
			return nil, t.errorAt(row, column, "is not a number")
		}
	}
	if column := t.fixed("failure"); column >= 0 && !slices.Contains(p.values, column) && !slices.Contains(p.point, column) {
		r.Failure = row.Cell(column)
	}
	values, sound := slices.Repeat([]float64{math.NaN()}, len(p.values)), false
	var absent string
	for k, column := range p.values {
		if column < 0 || row.Cell(column) == "" {
			continue
		}
		switch value, ok := t.mark.Parse(row.Cell(column)); {
		case ok:
			values[k], sound = value, true
		case noValue.MatchString(row.Cell(column)):
			absent = fmt.Sprintf("a reused table has %q in row %d", row.Cell(column), row.Line)
		default:
			return nil, t.errorAt(row, column, "is not a number: leave it empty, or write NaN for a failure")
		}
	}
	switch {
	case !sound:
		if r.Value, r.Failure = math.NaN(), cmp.Or(r.Failure, absent); r.Failure == "" {
			return nil, nil
		}
	case len(p.block.Outputs) == 0:
		r.Value, r.Failure = values[0], ""
	case r.Failure != "":
		r.Value, r.Outputs = math.NaN(), &values
	default:
		r.Outputs = &values
	}
	return r, nil
}

func (t *table) errorAt(row grid.Record, column int, complaint string) error {
	return fmt.Errorf("row %d, column %q: %.40q %s", row.Line, t.header.Cell(column), row.Cell(column), complaint)
}
