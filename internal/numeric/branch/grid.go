package branch

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/lattice"
)

// grid is the moves that take a variable from its origin to a member of its set.
type grid struct {
	lattice.Set
	origin float64
}

func (g grid) nearest(move float64) float64 { return g.Nearest(g.origin+move) - g.origin }

// miss returns a move's distance from the grid, in gaps. What rounding explains is 0.
func (g grid) miss(move float64) float64 {
	x := g.origin + move
	if distance, gap := math.Abs(g.nearest(move)-move), g.Ceil(x)-g.Floor(x); distance > g.blur(x) && gap > 0 {
		return max(distance/gap, onGrid)
	}
	return 0
}

func (g grid) blur(x float64) float64 { return onGrid * g.Gap(g.Nearest(x)) }

// walk visits a grid's moves between two bounds, the nearest to its centre first.
type walk struct {
	grid
	centre, lower, upper float64
	// ahead has the next member below, and above. It is infinite on a side that is closed.
	ahead [2]float64
	// at is the latest move, which was on the given side.
	at   float64
	side int
}

func (g grid) outward(move, lower, upper float64) *walk {
	x := g.origin + move
	below := g.Floor(x)
	return &walk{grid: g, centre: x, lower: lower, upper: upper, ahead: [2]float64{below, g.Next(below, 1)}}
}

// next goes to the next move, and reports whether there is one.
func (w *walk) next() bool {
	for {
		if w.side = 0; w.ahead[1]-w.centre < w.centre-w.ahead[0] {
			w.side = 1
		}
		member := w.ahead[w.side]
		if math.IsInf(member, 0) {
			return false
		}
		if w.at = member - w.origin; w.lower <= w.at && w.at <= w.upper {
			w.ahead[w.side] = w.Next(member, float64(2*w.side-1))
			return true
		}
		w.closeSide()
	}
}

// closeSide rules out all that lies beyond the latest move.
func (w *walk) closeSide() { w.ahead[w.side] = math.Inf(2*w.side - 1) }

// inward returns the outermost moves of the grid between two bounds.
func (g grid) inward(lower, upper float64) (float64, float64) {
	if !math.IsInf(lower, 0) {
		lower = g.Ceil(g.origin+lower-g.blur(g.origin+lower)) - g.origin
	}
	if !math.IsInf(upper, 0) {
		upper = g.Floor(g.origin+upper+g.blur(g.origin+upper)) - g.origin
	}
	return lower, upper
}
