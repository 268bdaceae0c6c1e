package hub

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/status"
)

// finding is where one start ended.
type finding struct {
	status.Ending
	point       []float64
	objective   float64
	multipliers []float64
	// joint is nil in a plain problem, and at a point that was not evaluated.
	joint *jointFinding
}

func (f *finding) code(c *codec.Codec) {
	f.Code(c)
	c.Floats(&f.point)
	c.Float(&f.objective)
	c.Floats(&f.multipliers)
}

// finish ends the current start, and opens the next if there is to be one.
func (h *Hub) finish(found finding) {
	h.findings = append(h.findings, found)
	h.phase = done
	if !math.IsNaN(found.objective) {
		h.figures.Objective = found.objective
	}
	if !found.endsRun() && len(h.findings) < h.config.Starts {
		h.open(h.randomStart())
	}
}

// endsRun reports whether no other start could change the run's status.
func (f *finding) endsRun() bool {
	return f.Status.Resumable() || f.Status == Infeasible && f.joint == nil || f.Status == Unbounded
}

func (h *Hub) randomStart() []float64 {
	x := slices.Clone(h.layout.Start)
	for j := range x {
		low, high, spread := h.layout.Lower[j], h.layout.Upper[j], startSpread*h.region.Unit[j]
		if low < x[j]-farthest*spread {
			low = x[j] - spread
		}
		if high > x[j]+farthest*spread {
			high = x[j] + spread
		}
		x[j] = h.random.Between(low, high)
	}
	return x
}
