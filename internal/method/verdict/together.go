package verdict

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/random"
)

// Together returns directions that move several variables at once, each by about its scale, as xyz
// needs at 0. The first leads away from the bounds, and the second is its opposite. A product changes its
// sign with any one factor, so a third turns one round, if a bound allows. There are none for a single variable.
func (j *Judge) Together(entries []int) [][]float64 {
	if len(entries) < 2 {
		return nil
	}
	inward, opposite := make([]float64, len(j.centre)), make([]float64, len(j.centre))
	for k, e := range entries {
		x, share := j.centre[e], (1+random.Scattered(k))/2
		inward[e] = math.Copysign(j.region.Scale(e, x)*share, j.region.Upper[e]-x-min(x-j.region.Lower[e], math.MaxFloat64))
		opposite[e] = -inward[e]
	}
	for _, e := range entries {
		if to := j.centre[e] + AcrossFlat*opposite[e]; j.region.Inside(e, to) == to {
			turned := slices.Clone(inward)
			turned[e] = opposite[e]
			return [][]float64{inward, opposite, turned}
		}
	}
	return [][]float64{inward, opposite}
}

// Tied lists the variables that show no effect, and that rows keep from moving alone.
func (j *Judge) Tied() (entries []int) {
	for e, l := range j.axes {
		if l.purpose == gauge && len(l.points) > 0 && !slices.ContainsFunc(l.points, func(p point) bool { return math.Abs(p.rise) > l.margin }) {
			entries = append(entries, e)
		}
	}
	return entries
}
