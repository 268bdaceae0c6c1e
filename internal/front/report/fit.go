package report

import (
	"html/template"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/parley-opt/parley/internal/front/structure"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// fit is the page's section on a sum of squares.
type fit struct {
	Picture   template.HTML
	Sentences []string
}

func newFit(f *trace.Fit) *fit {
	if f == nil {
		return nil
	}
	return &fit{drawResiduals(f.Residuals), structure.DescribeFit(f.Residuals, f.Note)}
}

func standardError(f *trace.Fit, name string, entry int) string {
	if slices.Contains(f.Undetermined, name) {
		return "not determined"
	}
	if slices.Contains(f.Held, name) {
		return "none: held"
	}
	return numeral.Real(f.StandardErrors[entry], 2)
}

// drawResiduals puts zero in the middle, so that a bias shows.
func drawResiduals(residuals []float64) template.HTML {
	var points []point
	size := 0.0
	for k, r := range residuals {
		if math.Abs(r) <= math.MaxFloat64 {
			points, size = append(points, point{x: float64(k), y: r}), max(size, math.Abs(r))
		}
	}
	if len(points) == 0 {
		return ""
	}
	x, y := countScale(float64(len(residuals)-1)), linearScale(-size, size)
	for i, p := range points {
		points[i].x, points[i].y = x.place(p.x), y.place(p.y)
	}
	p := newPlot(x.ticks, y.ticks)
	p.X.Label.Text = "residual, counted from 0"
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: ruling, Width: 0.75}}, stems{thin(points), y.place(0)})
	return inline(p, chartWidth, chartHeight)
}

// stems are lines from a level to each point.
type stems struct {
	points []point
	level  float64
}

// Plot implements plot.Plotter.
func (s stems) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var path vg.Path
	for _, pt := range s.points {
		path.Move(vg.Point{X: x(pt.x), Y: y(s.level)})
		path.Line(vg.Point{X: x(pt.x), Y: y(pt.y)})
	}
	c.SetLineStyle(draw.LineStyle{Color: blue, Width: 1})
	c.Stroke(path)
	c.StrokeLine2(draw.LineStyle{Color: muted, Width: 0.75}, x(0), y(s.level), x(1), y(s.level))
	if len(s.points) > mostDots {
		return
	}
	for _, pt := range s.points {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: blue, Radius: 1.8, Shape: draw.CircleGlyph{}}, vg.Point{X: x(pt.x), Y: y(pt.y)})
	}
}
