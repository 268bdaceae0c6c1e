package hub

import (
	"cmp"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/method/region"
)

// ranking compares the ends of a run's starts.
type ranking struct {
	region *region.Region
	tol    float64
}

// best returns the lowest point of all starts. It keeps the status of its own
// start, unless the last start ended the run.
func (r ranking) best(findings []finding) finding {
	last := findings[len(findings)-1]
	best := slices.MinFunc(findings, r.rank)
	if last.endsRun() {
		best.Ending = last.Ending
	}
	if last.Status == Interrupted && len(findings) > 1 {
		best.Message = "The run was interrupted. This is the best of the starts that had ended."
	}
	return best
}

// rank orders findings by their excess and then by objective, the unevaluated last. Of two at the same
// minimum, a success comes first.
func (r ranking) rank(a, b finding) int {
	if a.Status.Success() != b.Status.Success() && r.same(&a, &b) {
		if a.Status.Success() {
			return -1
		}
		return 1
	}
	return cmp.Or(cmp.Compare(a.excess(), b.excess()), cmp.Compare(-b.objective, -a.objective)) // NaN compares lowest
}

// same reports whether two findings are one minimum. At a singular minimum the
// point is only as exact as the square root of the tolerance.
func (r ranking) same(a, b *finding) bool {
	return r.region.Distance(a.point, b.point) <= math.Sqrt(r.tol)
}

func (r ranking) minima(findings []finding) []Minimum {
	var minima []Minimum
	for _, found := range slices.SortedStableFunc(slices.Values(findings), r.rank) {
		if !found.Status.Success() {
			continue
		}
		k := slices.IndexFunc(minima, func(m Minimum) bool { return r.same(&found, &finding{point: m.Point}) })
		if k < 0 {
			k, minima = len(minima), append(minima, Minimum{Point: found.point, Objective: found.objective})
		}
		minima[k].Starts++
	}
	return minima
}
