package surrogate

import (
	"math"
	"slices"
)

// retries is how many points next to a failed one are tried before the failure
// is put down to the place rather than to chance.
const retries = 2

// sample evaluates a batch of points.
func (s *Surrogate) sample(points [][]float64) ([]float64, error) {
	values := make([]float64, len(points))
	if err := s.oracle.Evaluate(points, values); err != nil {
		return nil, err
	}
	s.spent += len(points)
	s.wary = s.wary || slices.ContainsFunc(values, math.IsNaN)
	return values, nil
}

// evaluate gives a station a real value.
func (s *Surrogate) evaluate(at *station) error {
	if at.evaluated() {
		return nil
	}
	found, err := s.sampleNear(at.x, 0)
	if err != nil {
		return err
	}
	if miss := math.Abs(found.value-at.value) - 3*s.scales.noise(); at == &s.centre && miss > 3*at.doubt {
		s.modesty = min(s.modesty*10*miss/at.doubt, 1/roundoff)
	}
	at.actual, at.value, at.doubt = found, found.value, 0
	if !slices.Equal(found.x, at.x) {
		at.value += s.valueOf(&s.anchor, s.hessian, at.x) - s.valueOf(&s.anchor, s.hessian, found.x)
		at.doubt = s.scales.variation * s.span(found.x, at.x) * min(1, s.span(at.x, s.anchor.x)+s.scales.narrow())
	}
	return nil
}

// sampleNear evaluates a random point at about the given distance from x, in
// natural lengths. If that fails, it tries a few more.
func (s *Surrogate) sampleNear(x []float64, distance float64) (sample, error) {
	point, tries := slices.Clone(x), 1+retries
	switch {
	case distance > 0:
		s.scatterAbout(point, distance)
	case len(s.walls.planes) > 0:
		tries = 1
	}
	for range tries {
		values, err := s.sample([][]float64{point})
		if err != nil {
			return sample{}, err
		}
		if !math.IsNaN(values[0]) {
			return sample{point, values[0]}, nil
		}
		copy(point, x)
		distance = max(distance/100, leastNudge)
		s.scatterAbout(point, distance)
	}
	return sample{}, ErrUndefined
}

// leastNudge is a distance that changes a point's digits and little else.
const leastNudge = 1e-10

// scatterAbout moves x at random by about the given distance, within the bounds
// and away from walls.
func (s *Surrogate) scatterAbout(x []float64, distance float64) {
	for j, spacing := range s.scales.spacings(x, distance) {
		sign := s.random.Sign()
		for _, wall := range s.walls.planes {
			if wall.Normal[j] != 0 {
				sign = -math.Copysign(1, wall.Normal[j])
			}
		}
		x[j] = s.offset(x, j, spacing*sign*s.random.Between(0.3, 1))
	}
}

// offset returns x[j] + by or, if a bound is in the way, the best stand-in: the
// same distance on the other side, or else the bound that is further away.
func (s *Surrogate) offset(x []float64, j int, by float64) float64 {
	lower, upper := s.box.Lower[j], s.box.Upper[j]
	for _, moved := range [...]float64{x[j] + by, x[j] - by} {
		if lower <= moved && moved <= upper {
			return moved
		}
	}
	if upper-x[j] > x[j]-lower {
		return upper
	}
	return lower
}

// along returns a copy of x whose entry j is to.
func along(x []float64, j int, to float64) []float64 {
	point := slices.Clone(x)
	point[j] = to
	return point
}

func (s *Surrogate) inside(j int, x float64) float64 {
	return min(max(x, s.box.Lower[j]), s.box.Upper[j])
}
