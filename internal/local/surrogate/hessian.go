package surrogate

import "math"

// adoptDiagonal brings the Hessian's diagonal into line with the axes.
func (s *Surrogate) adoptDiagonal(axes []axis) {
	for j, a := range axes {
		s.adoptEntry(axes, j, j, a.curvature, a.curvatureError)
	}
}

// adoptEntry moves an entry of the Hessian just far enough to agree with a
// measurement. The secants came from longer steps, and may know it better.
func (s *Surrogate) adoptEntry(axes []axis, i, j int, measured, unitError float64) {
	place, length := diagonal(len(axes), i)+j-i, s.scales.length
	margin := 2 * s.scales.noise() * unitError
	if s.Begun() { // the third derivative's part
		margin += math.Sqrt(s.scales.curvature[i]*s.scales.curvature[j]) * min(axes[i].width/length[i]+axes[j].width/length[j], 0.01)
	}
	s.hessian[place] = min(max(s.hessian[place], measured-margin), measured+margin)
}

// corner is a point that completes a rectangle with point a of axis i, point b
// of axis j, and the base.
type corner struct{ i, j, a, b int }

// surveyPairs measures the Hessian's entries off the diagonal. In place of a
// corner that fails it tries another, since one stale entry can hide a valley.
func (s *Surrogate) surveyPairs(base sample, axes []axis) error {
	var corners []corner
	for i := range axes {
		for j := i + 1; j < len(axes); j++ {
			for k := range min(len(axes[i].offsets), len(axes[j].offsets), s.repeats) {
				corners = append(corners, corner{i, j, k, k})
			}
		}
	}
	n := len(axes)
	twists, areas := make([]float64, len(s.hessian)), make([]float64, len(s.hessian))
	for try := 0; len(corners) > 0 && try < 4; try++ {
		points := make([][]float64, len(corners))
		for k, c := range corners {
			points[k] = along(base.x, c.i, s.inside(c.i, base.x[c.i]+axes[c.i].offsets[c.a]))
			points[k][c.j] = s.inside(c.j, base.x[c.j]+axes[c.j].offsets[c.b])
		}
		values, err := s.sample(points)
		if err != nil {
			return err
		}
		var failed []corner
		for k, c := range corners {
			first, second, place := &axes[c.i], &axes[c.j], diagonal(n, c.i)+c.j-c.i
			// Between level axes, a product is lower at another corner. The rim of a level region never is.
			if math.IsNaN(values[k]) || values[k] > base.value && first.signal() == 0 && second.signal() == 0 {
				failed = append(failed, corner{c.i, c.j, (c.a + 1 - try%2) % len(first.offsets), (c.b + try%2) % len(second.offsets)})
				continue
			}
			area := first.offsets[c.a] * second.offsets[c.b]
			twists[place] += area * (values[k] - base.value - first.rises[c.a] - second.rises[c.b])
			areas[place] += area * area
		}
		corners = failed
	}
	for i := range n {
		for j := i + 1; j < n; j++ {
			if place := diagonal(n, i) + j - i; areas[place] > 0 {
				s.adoptEntry(axes, i, j, twists[place]/areas[place], 2/math.Sqrt(areas[place]))
			}
		}
	}
	return nil
}

// noteLag weighs a trial as a sign that secants are too slow to mend the
// Hessian: steps keep beating the model, or fail by many times their promise.
func (s *Surrogate) noteLag(misfit float64, accepted bool) {
	switch {
	case misfit > 5:
		s.lag += 4
	case misfit > 0.1:
		s.lag = max(s.lag-1, 0)
	case misfit < -0.1 && accepted:
		s.lag++
	}
}

// lagging reports whether the Hessian is worth measuring again.
func (s *Surrogate) lagging() bool { return s.lag >= len(s.radius)+2 && !s.scales.noisy() }
