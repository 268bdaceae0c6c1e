package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// span samples one point along each variable, unless the store has samples that span
// them. Where one fails, it tries the other side, and then closer.
func (r *Model) span() error {
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	if len(r.free) == 0 || r.store.Len() > len(r.free) && r.openDirection(w, nil, 1) == nil {
		return nil
	}
	missing, parts, rises := make([]int, len(r.free)), make([]float64, len(r.free)), make([]float64, len(r.free))
	for k := range missing {
		missing[k], parts[k] = k, r.store.Random.Between(leastJitter, 1)
	}
	for try := 0; len(missing) > 0; try++ {
		if try == spanTries {
			return sample.ErrUndefined
		}
		if err := r.sampleAxes(missing, parts, rises); err != nil {
			return err
		}
		missing = slices.DeleteFunc(missing, func(k int) bool { return !math.IsNaN(rises[k]) })
		for _, k := range missing {
			if parts[k] = -parts[k]; try%2 == 1 {
				r.metric.stretch(k, leastReach)
			}
		}
	}
	return r.correctUnits(parts, rises)
}

// sampleAxes moves each of the chosen variables alone, by its part of its radius, and sets
// the size of the change in the value.
func (r *Model) sampleAxes(chosen []int, parts, rises []float64) error {
	centre, points := &r.store.Centre, make([][]float64, len(chosen))
	for m, k := range chosen {
		j := r.free[k]
		points[m] = sample.With(centre.X, j, r.store.Offset(j, centre.X[j], parts[k]*r.metric.chord(k)))
	}
	values, err := r.store.Evaluate(points...)
	for m, value := range values {
		rises[chosen[m]] = math.Abs(value - centre.Value)
	}
	return err
}

// correctUnits samples again the variables whose first samples show their units to be far off.
func (r *Model) correctUnits(parts, rises []float64) error {
	size := math.Abs(r.store.Centre.Value)
	factors, straight := make([]float64, len(rises)), make([]bool, len(rises))
	for round := 0; ; round++ {
		typical := max(floats.Max(rises), sample.Imperceptible*size)
		narrowing := typical > overwhelming*size && size > 0 && round < mostNarrowings
		var changed []int
		for k, j := range r.free {
			switch factors[k] = 1; {
			case narrowing && rises[k] > overwhelming*size:
				factors[k] = max(math.Sqrt(size/rises[k]), 1/overwhelming)
				r.store.Unit[j] *= factors[k]
			case narrowing:
			case straight[k] && rises[k] < size: // its start said nothing at all
				factors[k] = r.store.Widen(j, 0, typical)
			default:
				factors[k] = r.store.Widen(j, rises[k], typical)
			}
			if factors[k] != 1 {
				r.metric.stretch(k, factors[k])
				changed = append(changed, k)
			}
		}
		before := slices.Clone(rises)
		if err := r.sampleAxes(changed, parts, rises); err != nil || len(changed) == 0 {
			return err
		}
		for _, k := range changed {
			inProportion := math.Abs(rises[k]/before[k]/factors[k]-1) < straightness
			if straight[k] = inProportion && (straight[k] || before[k] < sample.Imperceptible*size); math.IsNaN(rises[k]) {
				rises[k] = typical
				r.metric.stretch(k, min(1/factors[k], 1))
			}
		}
	}
}

// Rebuild samples in random directions until a fit has as many points as a quadratic
// has coefficients, since a saddle can hide between fewer.
func (r *Model) Rebuild(advice *model.Advice) error {
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	n := len(r.free)
	if n > 0 {
		r.gather(w)
		points := make([][]float64, max(min(model.Triangle(n+1), capacity(n))-w.k, 0))
		for k := range points {
			points[k] = append(points[k], r.store.Centre.X...)
			for a, j := range r.free {
				points[k][j] = r.store.Offset(j, points[k][j], r.metric.chord(a)*r.store.Random.Between(-1, 1))
			}
		}
		if _, err := r.store.Evaluate(points...); err != nil {
			return err
		}
	}
	return r.Renew(advice)
}
