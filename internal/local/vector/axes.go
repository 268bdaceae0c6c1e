package vector

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// axis is the parabola of each output along one variable.
type axis struct {
	// side is 0 to straddle the centre, or else the side to keep to.
	side float64
	// The outputs have changed by change where the variable is at to.
	to                       float64
	change, slope, curvature []float64
}

func (a *axis) fit(x, first, second float64, atFirst, atSecond []float64) {
	a.to, a.change, a.slope, a.curvature = first, atFirst, make([]float64, len(atFirst)), make([]float64, len(atFirst))
	for o := 0; o < len(atFirst) && second != x && second != first; o++ {
		a.curvature[o] = 2 * (atFirst[o]/(first-x) - atSecond[o]/(second-x)) / (first - second)
		a.slope[o] = atFirst[o]/(first-x) - a.curvature[o]*(first-x)/2
	}
}

// measureAxes takes two points along each variable. It moves a spacing until the slopes are
// clear of both noise and curvature, unless advice is nil, and away from points that fail.
func (s *survey) measureAxes(advice *model.Advice) ([]axis, error) {
	axes, open := make([]axis, s.store.Size()), slices.Clone(s.free)
	for round := 1; len(open) > 0 && round <= mostRounds; round++ {
		var points [][]float64
		for _, j := range open {
			points = append(points, s.straddle(j, axes[j].side)...)
		}
		changes, err := s.changes(points)
		if err != nil {
			return nil, err
		}
		var again []int
		for k, j := range open {
			a, pair, at := &axes[j], changes[2*k:], points[2*k:]
			if pair[0] == nil || pair[1] == nil {
				s.avoid(j, a, pair[0] != nil, pair[1] != nil)
				again = append(again, j)
				continue
			}
			a.fit(s.store.Centre.X[j], at[0][j], at[1][j], pair[0], pair[1])
			if advice != nil && round < mostRounds && s.respace(j, a, advice, round) {
				again = append(again, j)
			}
		}
		open = again
	}
	if slices.ContainsFunc(s.free, func(j int) bool { return axes[j].change == nil }) {
		return nil, sample.ErrUndefined
	}
	return axes, nil
}

// straddle returns a point on each side of the centre in variable j, or else two on one.
func (s *survey) straddle(j int, side float64) [][]float64 {
	centre := s.store.Centre.X
	x, width := centre[j], s.widths[j]
	first, second := s.store.Offset(j, x, math.Copysign(width, side)), x-width
	if side != 0 || first != x+width || second < s.store.Lower[j] {
		second = (x + first) / 2
	}
	return [][]float64{sample.With(centre, j, first), sample.With(centre, j, second)}
}

// avoid keeps an axis to the side that has not failed, or else comes closer.
func (s *survey) avoid(j int, a *axis, above, below bool) {
	switch {
	case a.side == 0 && above:
		a.side = 1
	case a.side == 0 && below:
		a.side = -1
	default:
		a.side, s.widths[j] = 0, max(s.widths[j]*leastKept, s.leastWidth(j))
	}
}

func (s *survey) leastWidth(j int) float64 {
	return leastUlps * model.Roundoff * max(math.Abs(s.store.Centre.X[j]), model.Roundoff*s.store.Unit[j])
}

// respace moves a variable's spacing if its axis shows that it should, and reports whether it did.
func (s *survey) respace(j int, a *axis, advice *model.Advice, round int) bool {
	x, before := s.store.Centre.X[j], s.widths[j]
	width := math.Abs(a.to - x)
	var change, bend, noise float64
	for o, weight := range advice.Sensitivities {
		change, bend = math.Hypot(change, weight*a.slope[o]*width), math.Hypot(bend, weight*a.curvature[o]*width*width)
		noise = math.Hypot(noise, weight*max(s.noise[o], model.Roundoff*math.Abs(a.slope[o]*x)))
	}
	switch signal := verdict.Signal(advice.Share, noise, false); {
	case bend > mostBend*change && bend > tooClear*signal:
		s.widths[j] = max(width*max(math.Sqrt(signal/bend), mostBend*leastKept*change/bend, 1/mostNarrowing), s.leastWidth(j))
		return s.widths[j] < before*shrinkage
	case bend < clearBend*noise && change < exactChange*noise && a.side == 0 && round < mostRounds/2:
		factor := min(growth*math.Sqrt(clearBend*noise/bend), mostWidening)
		if wider := min(factor*width, widestWidth*s.store.Scale(j, x)); wider >= growth*before {
			s.widths[j] = wider
			return true
		}
	}
	return false
}

// measurePairs sets the Hessians' other entries, from one more point for each.
func (s *survey) measurePairs(axes []axis, hessians []float64) error {
	centre, n := s.store.Centre.X, s.store.Size()
	var points [][]float64
	for a, i := range s.free {
		for _, j := range s.free[a+1:] {
			point := sample.With(centre, i, axes[i].to)
			point[j] = axes[j].to
			points = append(points, point)
		}
	}
	changes, err := s.changes(points)
	if err != nil {
		return err
	}
	for a, i := range s.free {
		for _, j := range s.free[a+1:] {
			for o, change := range changes[0] {
				mixed := above(change-axes[i].change[o]-axes[j].change[o], verdict.Margin(s.noise[o]))
				hessians[o*model.Triangle(n)+model.Diagonal(n, i)+j-i] = mixed / (axes[i].to - centre[i]) / (axes[j].to - centre[j])
			}
			changes = changes[1:]
		}
	}
	return nil
}
