package report

import (
	"cmp"
	"html/template"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/parley-opt/parley"
	"github.com/parley-opt/parley/internal/front/trace"
	"github.com/parley-opt/parley/internal/text/numeral"
)

// chart is a figure of the page. Its Picture is empty if no round had the value.
type chart struct {
	Title, Note string
	Picture     template.HTML
}

// measure picks one figure of each round, and says how to draw it.
type measure struct {
	title, note   string
	value         func(*trace.Round) numeral.Float
	scale         func([]float64) scale
	byEvaluations bool
}

var (
	progressMeasures = []measure{
		{"Objective", "as the agents estimate it", func(r *trace.Round) numeral.Float { return r.Objective }, valueScale, true},
		{"Distance", "must fall below the tolerance", func(r *trace.Round) numeral.Float { return r.Distance }, logScale, false},
	}
	stepMeasures = []measure{
		{"Predicted gain", "what the models promise of the step", func(r *trace.Round) numeral.Float { return r.Gain }, logScale, false},
		{"Ratio", "real gain over predicted gain", func(r *trace.Round) numeral.Float { return r.Ratio }, ratioScale, false},
		{"Radius", "the least, relative to its variable's scale", func(r *trace.Round) numeral.Float { return r.Radius }, logScale, false},
		{"Violation", "the largest of any constraint", func(r *trace.Round) numeral.Float { return r.Violation }, logScale, false},
	}
	paperMeasures = []measure{
		{"Augmented Lagrangian", "", func(r *trace.Round) numeral.Float { return r.Lagrangian }, valueScale, false},
		{"ε₁", "dual residual of the blocks", func(r *trace.Round) numeral.Float { return r.Epsilon1 }, logScale, false},
		{"ε₂", "dual residual of the hub", func(r *trace.Round) numeral.Float { return r.Epsilon2 }, logScale, false},
		{"ε₃", "primal residual", func(r *trace.Round) numeral.Float { return r.Epsilon3 }, logScale, false},
	}
	slackMeasures = []measure{
		{"‖z‖", "the slack between the copies and the hub", func(r *trace.Round) numeral.Float { return r.Slack.Float }, logScale, false},
		{"β", "the factor on the blocks' own penalties", func(r *trace.Round) numeral.Float { return r.Beta.Float }, logScale, false},
	}
)

// methodMeasures returns the figures that decide under the trace's method, and what
// the method calls the rounds' Outer. An older trace has residuals under any method.
func methodMeasures(t *trace.Trace) (measures []measure, outer string) {
	has := func(value func(trace.Round) numeral.Float) bool {
		return slices.ContainsFunc(t.Rounds, func(r trace.Round) bool { return !math.IsNaN(float64(value(r))) })
	}
	switch {
	case t.Run.Method == parley.ADMM:
		return slices.Concat(paperMeasures, slackMeasures), "outer iteration"
	case t.Run.Method == parley.Paper:
		return paperMeasures, "outer iteration"
	case has(func(r trace.Round) numeral.Float { return r.Epsilon3 }) && !has(func(r trace.Round) numeral.Float { return r.Gain }):
		return paperMeasures, "step"
	default:
		return stepMeasures, "step"
	}
}

type point struct {
	x, y  float64
	shade int
}

func drawCharts(measures []measure, rounds []trace.Round) []chart {
	charts := make([]chart, len(measures))
	for i, m := range measures {
		charts[i] = chart{Title: m.title, Note: m.note}
		if points := m.points(rounds); len(points) > 0 {
			charts[i].Picture = m.draw(points)
		}
	}
	return charts
}

// outerRange gives the first and the last outer iteration, counted from 1.
func outerRange(rounds []trace.Round) (first, last int) {
	byOuter := func(a, b trace.Round) int { return cmp.Compare(a.Outer, b.Outer) }
	return slices.MinFunc(rounds, byOuter).Outer + 1, slices.MaxFunc(rounds, byOuter).Outer + 1
}

func (m measure) points(rounds []trace.Round) []point {
	first, last := outerRange(rounds)
	var points []point
	for i := range rounds {
		r := &rounds[i]
		p := point{x: float64(r.Number), y: float64(m.value(r)), shade: (r.Outer + 1 - first) * (shades - 1) / max(last-first, 1)}
		if m.byEvaluations {
			p.x = float64(r.Evaluations.Total)
		}
		if !math.IsNaN(p.y) && !math.IsInf(p.y, 0) {
			points = append(points, p)
		}
	}
	return points
}

func (m measure) draw(points []point) template.HTML {
	values, right := make([]float64, len(points)), 0.0
	for i, p := range points {
		values[i], right = p.y, max(right, p.x)
	}
	x, y := countScale(right), m.scale(values)
	for i, p := range points {
		points[i].x, points[i].y = x.place(p.x), y.place(p.y)
	}
	p := newPlot(x.ticks, y.ticks)
	p.X.Label.Text = "round"
	if m.byEvaluations {
		p.X.Label.Text = "evaluations of all blocks"
	}
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: ruling, Width: 0.75}}, curve(thin(points)))
	return inline(p, chartWidth, chartHeight)
}

// thin keeps what can be seen of the points: the two ends, and the extremes in
// each column, so that no spike is lost.
func thin(points []point) []point {
	column := func(p point) int { return int(p.x * chartColumns) }
	kept := []int{0}
	for from, to := 0, 0; from < len(points); from = to {
		low, high := from, from
		for ; to < len(points) && column(points[to]) <= column(points[from]); to++ {
			if points[to].y < points[low].y {
				low = to
			} else if points[to].y > points[high].y {
				high = to
			}
		}
		kept = append(kept, min(low, high), max(low, high))
	}
	var thinned []point
	for _, i := range slices.Compact(append(kept, len(points)-1)) {
		thinned = append(thinned, points[i])
	}
	return thinned
}

// curve is a line whose colour changes along it.
type curve []point

// Plot implements plot.Plotter.
func (points curve) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var stretch []vg.Point
	for i, pt := range points {
		at, colour := vg.Point{X: x(pt.x), Y: y(pt.y)}, shadeColour(pt.shade)
		stretch = append(stretch, at)
		if i+1 == len(points) || points[i+1].shade != pt.shade {
			c.StrokeLines(draw.LineStyle{Color: colour, Width: 1.3}, stretch)
			stretch = append(stretch[:0], at)
		}
		if len(points) <= mostDots {
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: colour, Radius: 1.8, Shape: draw.CircleGlyph{}}, at)
		}
	}
}

func shadeColour(shade int) color.Color {
	mix := func(from, to uint8) uint8 { return uint8(int(from) + (int(to)-int(from))*shade/(shades-1)) }
	return color.RGBA{mix(blue.R, red.R), mix(blue.G, red.G), mix(blue.B, red.B), 0xff}
}
