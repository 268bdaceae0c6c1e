package main

import (
	"bytes"
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/parley-opt/parley/bench/internal/trial"
)

// profilePanel draws the data profile of one form of values, at the finest accuracy.
func profilePanel(form string, solvers []string, runs [][]trial.History) (*plot.Plot, error) {
	accuracy := accuracies[len(accuracies)-1]
	panel := plot.New()
	panel.Title.Text, panel.X.Label.Text, panel.Y.Label.Text = form, "Evaluations ÷ (n + 1)", fmt.Sprintf("Runs solved to τ = %s, in %%", accuracy.name)
	panel.Y.Min, panel.Y.Max = 0, 100
	for s, solver := range solvers {
		shares := make(plotter.XYs, trial.Gradients+1)
		for budget := range shares {
			shares[budget] = plotter.XY{X: float64(budget), Y: 100 * solvedShare(runs, s, accuracy.tau, budget)}
		}
		line, err := plotter.NewLine(shares)
		if err != nil {
			return nil, err
		}
		line.StepStyle, line.Color, line.Dashes, line.Width = plotter.PostStep, plotutil.DarkColors[s], plotutil.Dashes(s), vg.Points(1.2)
		if solver == trial.Parley {
			line.Color, line.Width = color.Black, vg.Points(2)
		}
		panel.Add(line)
		panel.Legend.Add(solver, line)
	}
	return panel, nil
}

// inARow returns a PNG image of the panels, side by side.
func inARow(panels []*plot.Plot) ([]byte, error) {
	const side, gap = 3.3 * vg.Inch, vg.Inch / 5
	image := vgimg.New(side*vg.Length(len(panels)), side)
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: gap, PadTop: gap / 2, PadBottom: gap / 2, PadLeft: gap / 2, PadRight: gap}
	for k, canvas := range plot.Align([][]*plot.Plot{panels}, tiles, draw.New(image))[0] {
		panels[k].Draw(canvas)
	}
	var file bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(&file)
	return file.Bytes(), err
}
