package hub

import (
	"cmp"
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

// best returns the lowest point of all starts. It keeps the status of its own
// start, unless the last start ended the run.
func (h *Hub) best() finding {
	last := h.findings[len(h.findings)-1]
	best := slices.MinFunc(h.findings, h.rank)
	if last.endsRun() {
		best.Ending = last.Ending
	}
	if last.Status == Interrupted && len(h.findings) > 1 {
		best.Message = "The run was interrupted. This is the best of the starts that had ended."
	}
	return best
}

// rank orders findings by their excess and then by objective, the unevaluated last. Of two at the same
// minimum, a success comes first.
func (h *Hub) rank(a, b finding) int {
	if a.Status.Success() != b.Status.Success() && h.same(&a, &b) {
		if a.Status.Success() {
			return -1
		}
		return 1
	}
	return cmp.Or(cmp.Compare(a.excess(), b.excess()), cmp.Compare(-b.objective, -a.objective)) // NaN compares lowest
}

// same reports whether two findings are one minimum. At a singular minimum the
// point is only as exact as the square root of the tolerance.
func (h *Hub) same(a, b *finding) bool {
	return h.region.Distance(a.point, b.point) <= math.Sqrt(h.config.Tol)
}

func (h *Hub) minima() []Minimum {
	var minima []Minimum
	for _, found := range slices.SortedStableFunc(slices.Values(h.findings), h.rank) {
		if !found.Status.Success() {
			continue
		}
		k := slices.IndexFunc(minima, func(m Minimum) bool { return h.same(&found, &finding{point: m.Point}) })
		if k < 0 {
			k, minima = len(minima), append(minima, Minimum{Point: found.point, Objective: found.objective})
		}
		minima[k].Starts++
	}
	return minima
}
