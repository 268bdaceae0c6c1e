package report

import (
	"html/template"
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The colours, which page.html has too.
var (
	blue   = color.RGBA{0x21, 0x66, 0xc4, 0xff}
	red    = color.RGBA{0xd6, 0x2f, 0x2f, 0xff}
	amber  = color.RGBA{0xd9, 0x8a, 0x0b, 0xff}
	grey   = color.RGBA{0xa6, 0xb0, 0xbd, 0xff}
	muted  = color.RGBA{0x5b, 0x65, 0x73, 0xff}
	ruling = color.RGBA{0xe4, 0xe7, 0xec, 0xff}
	wash   = color.RGBA{0xf5, 0xf6, 0xf8, 0xff}
)

// newPlot returns a plain plot of the unit square.
func newPlot(xTicks, yTicks plot.ConstantTicks) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Tick.Marker, p.Y.Tick.Marker = xTicks, yTicks
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Min, axis.Max = 0, 1
		axis.Width, axis.Tick.Width, axis.Tick.Length = 0, 0, 0
		axis.Padding = 6
		axis.Label.Padding = 3
		for _, text := range []*draw.TextStyle{&axis.Label.TextStyle, &axis.Tick.Label} {
			text.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
			text.Color = muted
		}
	}
	return p
}

// inline draws p as an element of the page.
func inline(p *plot.Plot, width, height vg.Length) template.HTML {
	const margin = 4
	canvas := vgsvg.New(width, height)
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var text strings.Builder
	_, _ = canvas.WriteTo(&text) // A Builder never fails.
	_, element, _ := strings.Cut(text.String(), "<svg")
	// vgsvg escapes the text that it draws, so users' names stay text.
	return template.HTML("<svg" + element)
}
