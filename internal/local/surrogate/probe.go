package surrogate

import (
	"math"
	"slices"
)

// probePoints leaves a cubic three residuals from which to judge the scatter.
const probePoints = 7

// scatter is how far values along a line stray from the cubic that fits them.
type scatter struct {
	// spread is the range of the values.
	deviation, spread float64
	// distinct counts the different values, of the count that did not fail.
	distinct, count int
}

// stepped reports whether values repeat, as on a staircase or a flat piece.
func (s scatter) stepped() bool { return s.distinct < s.count-1 }

// direction returns a random step of about the given widths, uphill in each variable
// so that it crosses a ridge rather than follows it. It leaves out the
// variables on a bound or at a wall, where many functions are singular.
func (s *Surrogate) direction(x, widths []float64) []float64 {
	direction := make([]float64, len(x))
	for j, width := range widths {
		if s.room(x, j) > width/1000 && !s.walls.crosses(j) {
			direction[j] = math.Copysign(min(width, s.room(x, j)/2), s.anchor.slope[j]) * s.random.Between(0.5, 1)
		}
	}
	if slices.ContainsFunc(direction, func(d float64) bool { return d != 0 }) {
		return direction
	}
	return nil
}

// inward returns a step of about the given widths that leads away from bounds.
func (s *Surrogate) inward(x, widths []float64) []float64 {
	direction := make([]float64, len(x))
	for j, width := range widths {
		direction[j] = (s.offset(x, j, 2*width) - x[j]) / 2
	}
	return direction
}

// aside is how many widths from a point a probe is clear of whatever is there.
const aside = 30

// probe evaluates x + t·direction for t within 1 of middle. It moves the whole
// line as far as it must to stay within the bounds.
func (s *Surrogate) probe(x, direction []float64, middle float64) (scatter, error) {
	const ticks = 64 // in each half of the line
	centre, tick := slices.Clone(x), slices.Clone(direction)
	for j, d := range direction {
		if d == 0 {
			continue
		}
		centre[j] += middle * d
		if margin := math.Abs(d); centre[j]-margin < s.box.Lower[j] || centre[j]+margin > s.box.Upper[j] {
			margin = min(aside*margin, (s.box.Upper[j]-s.box.Lower[j])/2)
			centre[j] = min(max(centre[j], s.box.Lower[j]+margin), s.box.Upper[j]-margin)
		}
		// On this grid the points are exactly in line, so their rounding adds no scatter.
		_, exponent := math.Frexp(math.Abs(centre[j]) + math.Abs(d))
		grid := math.Ldexp(roundoff, exponent)
		centre[j], tick[j] = grid*math.Round(centre[j]/grid), grid*math.Trunc(d/ticks/grid)
	}
	places, points := make([]float64, probePoints), make([][]float64, probePoints)
	for k := range points {
		places[k] = math.Round(ticks * ((2*float64(k)+s.random.Between(0.5, 1.5))/probePoints - 1))
		points[k] = make([]float64, len(x))
		for j := range x {
			points[k][j] = s.inside(j, centre[j]+places[k]*tick[j])
		}
	}
	values, err := s.sample(points)
	if err != nil {
		return scatter{}, err
	}
	var t, y []float64
	for k, value := range values {
		if !math.IsNaN(value) {
			t, y = append(t, places[k]), append(y, value)
		}
	}
	if len(y) == 0 {
		return scatter{}, nil
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(y)))
	return scatter{deviationFromCubic(t, y), distinct[len(distinct)-1] - distinct[0], len(distinct), len(y)}, nil
}

// deviationFromCubic estimates the noise in y from the residuals of its
// regression on a cubic in t. It overwrites y.
func deviationFromCubic(t, y []float64) float64 {
	const terms = 4
	if len(t) <= terms {
		return 0
	}
	for k := len(y) - 1; k >= 0; k-- {
		y[k] -= y[0] // keeps an offset from swamping the residuals
	}
	var basis [][]float64
	next := slices.Repeat([]float64{1}, len(t))
	for range terms {
		for _, earlier := range basis {
			removeComponent(next, earlier)
		}
		removeComponent(y, next)
		basis, next = append(basis, next), slices.Clone(next)
		for k := range next {
			next[k] *= t[k]
		}
	}
	var norm float64
	for _, residual := range y {
		norm = math.Hypot(norm, residual)
	}
	return norm / math.Sqrt(float64(len(t)-terms))
}

func removeComponent(v, direction []float64) {
	var dot, norm float64
	for k, d := range direction {
		dot += v[k] * d
		norm += d * d
	}
	for k, d := range direction {
		v[k] -= dot / norm * d
	}
}
