package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Company returns how many samples go with each trial, where parallel points take no longer
// than one. More than a slope's worth would save little time. Beside a cliff or a steep
// penalty there are none, since those that land just across it would spoil the fit.
func (r *Model) Company(parallel int) int {
	if parallel <= 1 || r.besideCliff() {
		return 0
	}
	return min(parallel-1, len(r.free))
}

func (r *Model) besideCliff() bool {
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	for k := range r.store.Len() {
		if s := r.store.At(k); !math.IsNaN(s.Value) && r.store.Beyond(s) && r.length(w, s.X) <= nearby {
			return true
		}
	}
	return false
}

// Accompany returns a trial, and after it the samples to take in the same batch. They lie
// around it in orthogonal directions, so that if it is accepted, the next fit has a fresh slope.
func (r *Model) Accompany(trial []float64, parallel int) [][]float64 {
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	distance := exploration * min(max(r.length(w, trial), leastReach), 1)
	points := [][]float64{trial}
	var places [][]float64
	for range r.Company(parallel) {
		place := r.orthogonalTo(places)
		apply(w.vector[0], r.metric.basis, place)
		x := slices.Clone(trial)
		for a, j := range r.free {
			x[j] = r.store.Offset(j, x[j], distance*w.vector[0][a])
		}
		points, places = append(points, x), append(places, place)
	}
	return points
}

// orthogonalTo returns a random place at one radius, orthogonal to others like it.
func (r *Model) orthogonalTo(others [][]float64) []float64 {
	place := make([]float64, len(r.free))
	for a := range place {
		place[a] = r.store.Random.Sign() * r.store.Random.Between(leastShare, 1)
	}
	for _, other := range others {
		floats.AddScaled(place, -floats.Dot(place, other), other)
	}
	floats.Scale(1/floats.Norm(place, 2), place)
	return place
}
