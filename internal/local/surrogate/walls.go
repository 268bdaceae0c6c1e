package surrogate

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

const (
	// wallStrikes is how many trials must fail, net of those that succeed, before
	// stepping back is not enough and the edge of the domain is worth locating.
	wallStrikes = 3
	// After wallLife such trials a wall is forgotten. It was placed only roughly,
	// and may be holding the run back.
	wallLife = 20
	// bisections locate a wall along one variable to about 3e-4 of its distance.
	bisections = 14
	// leastTilt covers the error that this leaves in a wall's direction.
	leastTilt = 5e-4
)

// walls are where the black box stops having values, though no bound says so.
type walls struct {
	strikes float64
	// age counts the trials with a value since the planes were located.
	age int
	// Each plane is negative inside, as a function of the step from origin.
	origin []float64
	planes []model.Plane
	// tilt is the angle at which a step must lead away from a wall that it
	// follows, since the wall may curve.
	tilt float64
}

// learnWalls takes note of whether a trial had a value. It reports whether it
// has found walls that account for a failure.
func (s *Surrogate) learnWalls(failed bool) (located bool, err error) {
	w := &s.walls
	if !failed {
		w.strikes, w.tilt = max(w.strikes-0.25, 0), max(w.tilt/2, leastTilt)
		if w.age++; w.age > wallLife {
			w.planes = nil
		}
		return false, nil
	}
	if w.strikes+1 < wallStrikes {
		w.strikes, w.tilt = w.strikes+1, min(4*w.tilt, 0.25)
		return false, nil
	}
	if err := s.locateWalls(4 * s.longestStride(s.centre.x, s.trial.x)); err != nil {
		return false, err
	}
	w.strikes = 1
	return len(w.planes) > 0, nil
}

// crossing brackets the distance along one variable at which values end.
type crossing struct {
	j               int
	inside, outside float64
}

// locateWalls finds the walls within reach of the centre, in natural lengths.
// From a point a little further inside, it finds where each variable crosses a
// wall. A plane is known by where it cuts the axes.
func (s *Surrogate) locateWalls(reach float64) error {
	origin := slices.Clone(s.centre.x)
	crossings, err := s.findCrossings(origin, s.scales.spacings(origin, reach))
	if err != nil {
		return err
	}
	for k, c := range crossings {
		origin[c.j] = s.inside(c.j, origin[c.j]-c.outside/100)
		crossings[k] = crossing{c.j, c.outside / 200, c.outside * 1.02}
	}
	if err := s.narrowCrossings(origin, crossings); err != nil {
		return err
	}
	var planes []model.Plane
	for len(crossings) > 0 {
		var plane model.Plane
		if plane, crossings, err = s.takeWall(origin, crossings); err != nil {
			return err
		}
		planes = append(planes, plane)
	}
	s.walls.age = 0
	s.walls.origin, s.walls.planes, s.walls.tilt = origin, planes, max(s.walls.tilt/4, leastTilt)
	return nil
}

// findCrossings returns the moves of one variable, either way, that fail.
func (s *Surrogate) findCrossings(x, distances []float64) ([]crossing, error) {
	var moves []crossing
	var points [][]float64
	for j, distance := range distances {
		for _, to := range [...]float64{s.inside(j, x[j]+distance), s.inside(j, x[j]-distance)} {
			if to != x[j] {
				moves, points = append(moves, crossing{j: j, outside: to - x[j]}), append(points, along(x, j, to))
			}
		}
	}
	values, err := s.sample(points)
	var crossings []crossing
	for k, value := range values {
		if math.IsNaN(value) {
			crossings = append(crossings, moves[k])
		}
	}
	return crossings, err
}

// narrowCrossings bisects the crossings' logarithms, side by side.
func (s *Surrogate) narrowCrossings(origin []float64, crossings []crossing) error {
	middle := func(c crossing) float64 { return c.inside * math.Sqrt(c.outside/c.inside) }
	points := make([][]float64, len(crossings))
	for range bisections {
		for k, c := range crossings {
			points[k] = along(origin, c.j, s.inside(c.j, origin[c.j]+middle(c)))
		}
		values, err := s.sample(points)
		if err != nil {
			return err
		}
		for k, value := range values {
			if c := &crossings[k]; math.IsNaN(value) {
				c.outside = middle(*c)
			} else {
				c.inside = middle(*c)
			}
		}
	}
	return nil
}

// takeWall returns the plane through the first crossing and all others of the
// same wall, and the crossings that are left. Two are of one wall if going most
// of the way to both at once fails.
func (s *Surrogate) takeWall(origin []float64, crossings []crossing) (model.Plane, []crossing, error) {
	first, others := crossings[0], crossings[1:]
	points := make([][]float64, len(others))
	for k, c := range others {
		points[k] = along(origin, first.j, s.inside(first.j, origin[first.j]+0.9*first.inside))
		points[k][c.j] = s.inside(c.j, points[k][c.j]+0.9*c.inside)
	}
	values, err := s.sample(points)
	plane := model.Plane{Normal: make([]float64, len(origin)), Gap: 1}
	plane.Normal[first.j] = 1 / first.inside
	var left []crossing
	for k, value := range values {
		if c := others[k]; math.IsNaN(value) && plane.Normal[c.j] == 0 {
			plane.Normal[c.j] = 1 / c.inside
		} else {
			left = append(left, c)
		}
	}
	return plane, left, err
}

// describeWalls gives m the walls as seen from the centre. A wall across several
// variables becomes a cone of tilted planes.
func (s *Surrogate) describeWalls(m *model.Local) {
	m.Walls = m.Walls[:0]
	for _, plane := range s.walls.planes {
		var size float64
		crossed := 0
		for j, normal := range plane.Normal {
			s.step[j] = s.centre.x[j] - s.walls.origin[j]
			size = max(size, math.Abs(normal)*s.scales.length[j])
			if normal != 0 {
				crossed++
			}
		}
		gap := max(-plane.At(s.step), 0)
		if crossed == 1 {
			m.Walls = model.AppendPlane(m.Walls, plane.Normal, gap)
			continue
		}
		for j, normal := range plane.Normal {
			for sign := -1.0; sign <= 1 && normal != 0; sign += 2 {
				m.Walls = model.AppendPlane(m.Walls, plane.Normal, gap)
				m.Walls[len(m.Walls)-1].Normal[j] += sign * s.walls.tilt * size / s.scales.length[j]
			}
		}
	}
}

// crosses reports whether a wall lies across variable j.
func (w *walls) crosses(j int) bool {
	return slices.ContainsFunc(w.planes, func(plane model.Plane) bool { return plane.Normal[j] != 0 })
}

func (w *walls) code(c *codec.Codec, n int) {
	c.Float(&w.strikes)
	c.Int(&w.age)
	c.Optional(&w.origin, n)
	model.CodePlanes(c, &w.planes)
	for _, plane := range w.planes {
		c.Require(len(plane.Normal) == n && len(w.origin) == n)
	}
	c.Float(&w.tilt)
}
