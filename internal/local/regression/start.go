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
	if err := r.narrow(parts, rises); err != nil {
		return err
	}
	return r.widen(parts, rises)
}

// sampleAxes moves each of the chosen variables alone, by its part of its radius, and sets
// the size of the change in the value.
func (r *Model) sampleAxes(chosen []int, parts, rises []float64) error {
	centre, points := &r.store.Centre, make([][]float64, len(chosen))
	for m, k := range chosen {
		j := r.free[k]
		points[m] = sample.With(centre.X, j, r.store.Offset(j, centre.X[j], parts[k]*r.metric.chord(k)))
	}
	effects, err := r.effects(points)
	for m, effect := range effects {
		rises[chosen[m]] = effect
	}
	return err
}

// narrow brings in the variables whose first samples change the value many times over. Their
// starts were far from 0, not large. Then no start is to be trusted, and any other variable
// comes in too if its slope is much steeper nearby.
func (r *Model) narrow(parts, rises []float64) error {
	size, least := r.size(), 1.0
	factors, limit := slices.Repeat([]float64{1}, len(rises)), overwhelming*size
	for round := 0; round < mostNarrowings && size > 0; round++ {
		var wide []int
		for k, rise := range rises {
			if rise > limit && (round == 0 || factors[k] < 1) {
				factor := max(math.Sqrt(size/rise), 1/overwhelming)
				r.rescale(k, factor)
				wide, factors[k] = append(wide, k), factors[k]*factor
				least = min(least, factors[k])
			}
		}
		if err := r.sampleAxes(wide, parts, rises); err != nil {
			return err
		}
		limit = math.Sqrt(overwhelming) * size
	}
	var others []int
	nearer, before := slices.Clone(parts), slices.Clone(rises)
	for k, factor := range factors {
		if nearer[k] *= least; factor == 1 && least < 1/overwhelming {
			others = append(others, k)
		}
	}
	err := r.sampleAxes(others, nearer, rises)
	for _, k := range others {
		if rises[k] > math.Sqrt(overwhelming)*least*before[k] {
			r.rescale(k, least)
		} else {
			rises[k] = before[k]
		}
	}
	return err
}

func (r *Model) rescale(k int, factor float64) {
	r.store.Unit[r.free[k]] *= factor
	r.metric.stretch(k, factor)
}

// widen samples further out the variables that change the value much less than another does,
// or imperceptibly. One whose effect then grows in proportion had a start that said nothing at all.
func (r *Model) widen(parts, rises []float64) error {
	size := r.size()
	factors, straight := make([]float64, len(rises)), make([]bool, len(rises))
	for {
		typical := max(floats.Max(rises), sample.Imperceptible*size)
		var changed []int
		for k, j := range r.free {
			effect := rises[k]
			if straight[k] && effect < size {
				effect = 0
			}
			if factors[k] = r.store.Widen(j, effect, typical); factors[k] > 1 {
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
				r.metric.stretch(k, 1/factors[k])
			}
		}
	}
}

// unseenPairs counts the pairs of variables that no force holds, and that no sample nearby
// moves together. Samples along the bounds of a corner are many, but show no coupling.
func (r *Model) unseenPairs(w *workspace, widths []float64) (count int) {
	var loose []int
	for a, j := range r.free {
		if len(widths) > 0 && math.Abs(r.slope[j]) <= math.Abs(r.hessian[model.Diagonal(r.store.Size(), j)])*widths[j] {
			loose = append(loose, a)
		}
	}
	n, step := len(r.free), w.vector[0]
	seen := make([]bool, n*n)
	for k := range r.store.Len() {
		r.locate(w.vector[1], r.store.At(k).X, step)
		moved := slices.DeleteFunc(slices.Clone(loose), func(a int) bool {
			return math.Abs(step[a]) <= leastShare*max(floats.Norm(w.vector[1], 2), 1)*r.metric.chord(a)
		})
		for _, a := range moved {
			for _, b := range moved {
				seen[a*n+b] = true
			}
		}
	}
	for k, a := range loose {
		for _, b := range loose[:k] {
			if !seen[a*n+b] {
				count++
			}
		}
	}
	return count
}

// Rebuild samples in random directions until a fit has as many points as a quadratic
// has coefficients, since a saddle can hide between fewer.
func (r *Model) Rebuild(advice *model.Advice) error {
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	n := len(r.free)
	if n > 0 {
		r.gather(w)
		points := make([][]float64, max(min(model.Triangle(n+1), capacity(n))-w.k, r.unseenPairs(w, advice.Widths)))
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
