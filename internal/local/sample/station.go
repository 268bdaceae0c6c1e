package sample

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
)

// Station is a point that the hub has named.
type Station struct {
	X []float64
	// Value may be a model's, and off by Doubt. It is NaN if the point failed.
	Value, Doubt float64
	// Actual is an evaluation at X or, if that failed, right next to X. It is empty
	// if the value is a model's.
	Actual Sample
}

// Evaluated reports whether the station's value was paid for.
func (s *Station) Evaluated() bool { return len(s.Actual.X) > 0 || len(s.X) == 0 }

// Real reports whether the station's value was evaluated at its very point.
func (s *Station) Real() bool { return slices.Equal(s.X, s.Actual.X) }

// Guess places the station at x, with a value that was not evaluated.
func (s *Station) Guess(x []float64, value, doubt float64) {
	*s = Station{X: append(s.X[:0], x...), Value: value, Doubt: doubt, Actual: Sample{X: s.Actual.X[:0]}}
}

// Code writes or reads a station of n variables, or an empty one.
func (s *Station) Code(c *codec.Codec, n int) {
	c.Optional(&s.X, n)
	c.Float(&s.Value)
	c.Float(&s.Doubt)
	s.Actual.Code(c, n)
}

// Settle gives a station a real value. A failure may be chance, so it tries up to so
// many points next to one that fails.
func (s *Store) Settle(at *Station, retries int) error {
	point := at.X
	for try := 0; !at.Evaluated(); try++ {
		value, err := s.Value(point)
		switch {
		case err != nil:
			return err
		case !math.IsNaN(value):
			at.Actual, at.Value, at.Doubt = Sample{append(at.Actual.X, point...), value}, value, 0
			for j, x := range point {
				at.Doubt += s.Ceiling.Pull(j) * math.Abs(x-at.X[j])
			}
		case try == retries:
			return ErrUndefined
		default:
			point = slices.Clone(at.X)
			for j, x := range point {
				point[j] = s.Offset(j, x, nudge*s.Scale(j, x)*s.Random.Between(-1, 1))
			}
		}
	}
	return nil
}
