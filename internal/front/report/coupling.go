package report

import (
	"html/template"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/parley-opt/parley/internal/front/structure"
	"github.com/parley-opt/parley/internal/layout"
)

// cell says how a row of the map uses a column. Where uses meet, the greatest shows.
type cell uint8

const (
	unused cell = iota
	private
	shared
	constrained
)

var cellColours = [...]color.Color{private: grey, shared: blue, constrained: amber}

// couplingMap has a column for each variable, and a row for each block and each
// constraint.
type couplingMap struct {
	layout *layout.Layout
	cells  [][]cell
	// names has the first block or constraint of each row.
	names []string
}

func newCouplingMap(l *layout.Layout) *couplingMap {
	m := &couplingMap{layout: l}
	users := structure.Users(l)
	for i, b := range l.Blocks {
		row := m.row(i*min(len(l.Blocks), mapBlockRows)/len(l.Blocks), b.Name)
		for _, j := range b.Entries {
			use := private
			if users[j] > 1 {
				use = shared
			}
			row[m.column(j)] = max(row[m.column(j)], use)
		}
	}
	blockRows := len(m.cells)
	for i, r := range l.Rows {
		row := m.row(blockRows+i*min(len(l.Rows), mapConstraintRows)/len(l.Rows), r.Name)
		for _, j := range r.Entries {
			row[m.column(j)] = constrained
		}
	}
	return m
}

func (m *couplingMap) columns() int { return min(len(m.layout.Lower), mapColumns) }

func (m *couplingMap) column(entry int) int { return entry * m.columns() / len(m.layout.Lower) }

// row returns row i, which it adds under that name if it is the next.
func (m *couplingMap) row(i int, name string) []cell {
	if i == len(m.cells) {
		m.cells, m.names = append(m.cells, make([]cell, m.columns())), append(m.names, name)
	}
	return m.cells[i]
}

// merged tells whether a cell stands for more than one pair.
func (m *couplingMap) merged() bool {
	l := m.layout
	return m.columns() < len(l.Lower) || len(m.cells) < len(l.Blocks)+len(l.Rows)
}

func (m *couplingMap) draw() template.HTML {
	const (
		namedRows, namedColumns, nameLength = 14, 12, 18
		rowHeight, margins                  = 16, 18
	)
	rows, columns := len(m.cells), m.columns()
	var xTicks, yTicks plot.ConstantTicks
	// Counting from the last row names the constraints first.
	for i := rows - 1; i >= 0; i -= ceilDiv(rows, namedRows) {
		yTicks = append(yTicks, plot.Tick{Value: 1 - (float64(i)+0.5)/float64(rows), Label: clip(m.names[i], nameLength)})
	}
	for k := 0; k < columns; k += ceilDiv(columns, namedColumns) {
		name := m.layout.EntryName(ceilDiv(k*len(m.layout.Lower), columns))
		xTicks = append(xTicks, plot.Tick{Value: (float64(k) + 0.5) / float64(columns), Label: clip(name, nameLength)})
	}
	p := newPlot(xTicks, yTicks)
	p.Add(m)
	return inline(p, chartWidth, fitLabels(&p.X, xTicks)+vg.Length(margins+rowHeight*min(rows, namedRows)))
}

// fitLabels slants an axis's labels if they would touch, and returns their height.
func fitLabels(axis *plot.Axis, ticks plot.ConstantTicks) (height vg.Length) {
	const leastAxis = 0.6 * chartWidth // what the longest names of rows leave
	style := &axis.Tick.Label
	if slices.ContainsFunc(ticks, func(t plot.Tick) bool { return style.Width(t.Label+" ")*vg.Length(len(ticks)) > leastAxis }) {
		style.Rotation, style.XAlign, style.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	}
	for _, tick := range ticks {
		height = max(height, style.Rectangle(tick.Label).Size().Y)
	}
	return height
}

// Plot implements plot.Plotter, with one path for each colour.
func (m *couplingMap) Plot(c draw.Canvas, p *plot.Plot) {
	const gap = 0.4
	x, y := p.Transforms(&c)
	rows, columns := float64(len(m.cells)), float64(m.columns())
	tenth := func(l vg.Length) vg.Length { return vg.Length(math.Round(10*float64(l)) / 10) }
	var paths [len(cellColours)]vg.Path
	for i, row := range m.cells {
		for k, use := range row {
			paths[use] = append(paths[use], vg.Rectangle{
				Min: vg.Point{X: tenth(x(float64(k)/columns) + gap), Y: tenth(y(1-float64(i+1)/rows) + gap)},
				Max: vg.Point{X: tenth(x(float64(k+1)/columns) - gap), Y: tenth(y(1-float64(i)/rows) - gap)},
			}.Path()...)
		}
	}
	c.SetColor(wash)
	c.Fill(c.Path())
	for use := private; use <= constrained; use++ {
		c.SetColor(cellColours[use])
		c.Fill(paths[use])
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// clip shortens a label in the middle, since names often differ at the end.
func clip(name string, most int) string {
	letters := []rune(name)
	if len(letters) <= most {
		return name
	}
	return string(letters[:(most-1)/2]) + "…" + string(letters[len(letters)-most/2:])
}
