package paper

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/layout"
)

// Settings mean what those of package trustregion do. The zero value works.
type Settings struct {
	Lower, Upper, Scale []float64
	Radius, Tol         float64
	MaxEvals            int
	Nonsmooth           bool
	Seed                uint64
}

// complete checks the settings against start, and fills in the defaults.
func (s Settings) complete(start []float64) (Settings, error) {
	n := len(start)
	if n > layout.MaxWidth {
		return s, fmt.Errorf("trustregion: the start has %d variables, and the limit is %d", n, layout.MaxWidth)
	}
	for _, list := range []struct {
		name   string
		values []float64
	}{{"Lower", s.Lower}, {"Upper", s.Upper}, {"Scale", s.Scale}} {
		if list.values != nil && len(list.values) != n {
			return s, fmt.Errorf("trustregion: %s has %d values, but the start has %d", list.name, len(list.values), n)
		}
	}
	s.Radius = cmp.Or(s.Radius, defaultRadius)
	if !isLength(s.Radius) || !isLength(s.tol()) || s.MaxEvals < 0 {
		return s, errors.New("trustregion: Radius, Tol and MaxEvals must be finite and not negative")
	}
	if s.Lower == nil {
		s.Lower = slices.Repeat([]float64{math.Inf(-1)}, n)
	}
	if s.Upper == nil {
		s.Upper = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	scale := make([]float64, n)
	for i, x := range start {
		lower, upper := s.Lower[i], s.Upper[i]
		inside := min(max(x, lower), upper)
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0):
			return s, fmt.Errorf("trustregion: variable %d starts at %g", i, x)
		case !(lower <= upper) || math.IsInf(inside, 0):
			return s, fmt.Errorf("trustregion: variable %d has no value between its bounds %g and %g", i, lower, upper)
		case s.Scale == nil:
			scale[i] = layout.Unit(inside, lower, upper)
		case isLength(s.Scale[i]):
			scale[i] = s.Scale[i]
		default:
			return s, fmt.Errorf("trustregion: variable %d has the scale %g, which must be finite and positive", i, s.Scale[i])
		}
	}
	s.Scale = scale
	return s, nil
}

func (s Settings) tol() float64 { return cmp.Or(s.Tol, defaultTol) }

func isLength(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
