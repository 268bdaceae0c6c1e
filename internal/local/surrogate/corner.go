package surrogate

import (
	"math"
	"slices"
)

// cornered returns the variables that lie on or next to a bound, if there are
// several. No probe moves them, so a kink between them needs a test of its own.
func (s *Surrogate) cornered(x []float64) []int {
	var bound []int
	for j, width := range s.scales.spacings(x, 2*s.scales.wide(1)) {
		if s.free(j) && s.room(x, j) <= width {
			bound = append(bound, j)
		}
	}
	if len(bound) < 2 {
		return nil
	}
	return bound
}

// room returns the distance to the nearer bound of variable j.
func (s *Surrogate) room(x []float64, j int) float64 {
	return min(s.box.Upper[j]-x[j], x[j]-s.box.Lower[j])
}

// ridgeInCorner reports whether moving the cornered variables together costs
// less than moving each alone. On a smooth function that saving shrinks with
// the square of the distance, and on a ridge with the distance itself.
func (s *Surrogate) ridgeInCorner(base sample, axes []axis) (bool, error) {
	bound := s.cornered(base.x)
	if bound == nil {
		return false, nil
	}
	together, closer := slices.Clone(base.x), slices.Clone(base.x)
	var points [][]float64
	apart, least := 0.0, math.Inf(1)
	for _, j := range bound {
		offset, rise := axes[j].offsets[0], axes[j].rises[0]
		together[j], closer[j] = s.inside(j, base.x[j]+offset), base.x[j]+offset/distinctly
		points = append(points, along(base.x, j, closer[j]))
		apart, least = apart+rise, min(least, math.Abs(rise))
	}
	values, err := s.sample([][]float64{together})
	if err != nil {
		return false, err
	}
	blur, saving := 4*float64(len(bound))*s.scales.noise(), apart-(values[0]-base.value)
	if !(saving > least/100+blur) {
		return false, nil
	}
	if values, err = s.sample(append(points, closer)); err != nil {
		return false, err
	}
	closerSaving := base.value - values[len(bound)]
	for _, value := range values[:len(bound)] {
		closerSaving += value - base.value
	}
	return closerSaving > saving/distinctly/5+blur, nil
}
