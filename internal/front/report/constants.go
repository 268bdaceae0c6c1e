package report

import "gonum.org/v1/plot/vg"

// Charts.
const (
	// Two charts of this size fill a row of the page.
	chartWidth, chartHeight vg.Length = 350, 196
	// A chart keeps the lowest and the highest point in each of so many columns.
	chartColumns = 300
	// A curve of so few points shows each as a dot.
	mostDots = 60
	// shades is the number of colours from blue to red.
	shades = 24
)

// Axes.
const (
	// logarithmicFall is the factor of fall from which a linear axis would hide most of a run.
	logarithmicFall = 1e3
	// mostSteps between marks leave room for their labels.
	mostSteps = 6
	// decadeRounding keeps a power of ten from opening a further decade.
	decadeRounding = 1e-9
	// resolution is the least relative span. Finer ones would need labels wider than the chart.
	resolution = 1e-9
	// leastSize leaves a span's marks above underflow.
	leastSize = 1e-290
	// A ratio of 1 is a perfect prediction, and one below 0 a rise. Further out, size says little.
	lowestRatio, highestRatio = -1, 2
)

// The page's size does not grow with the problem.
const (
	// The map of couplings merges neighbours beyond so many cells.
	// The map of the coupling has at most so many cells. Beyond that, a cell stands
	// for several variables, blocks or constraints.
	mapColumns        = 60
	mapBlockRows      = 30
	mapConstraintRows = 10
	// The page lists so many blocks in a ranking, and so many rows in a table.
	rankingRows = 8
	tableRows   = 24
)
