package edge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/sample"
)

// relocate locates the chosen walls again, straight out from the centre. One that is not
// found there is forgotten.
func (w *Walls) relocate(chosen func(*wall) bool) error {
	centre := w.store.Centre.X
	for _, old := range slices.Clone(w.walls) {
		same := func(a wall) bool { return &a.origin[0] == &old.origin[0] }
		if !slices.ContainsFunc(w.walls, same) || !chosen(&old) {
			continue
		}
		if err := w.store.Settle(&w.store.Centre, sample.Retries); err != nil {
			return err
		}
		_, square := old.at(centre)
		for reach := min(max(math.Sqrt(square)*outgrown, leastReach), mostReach); reach < 1; reach /= outgrown {
			x := w.store.Along(centre, old.outward(), reach)
			value, err := w.store.Value(x)
			if err == nil && w.store.Beyond(sample.Sample{X: x, Value: value}) {
				reach = 1
				_, err = w.Find(x)
			}
			if err != nil {
				return err
			}
		}
		w.walls = slices.DeleteFunc(w.walls, same)
	}
	return nil
}

// Find locates the edge between the centre and a point beyond it, and reports whether
// there is one. The line to that point and its n − 1 parallels each cross the edge, and
// the crossings give its plane.
func (w *Walls) Find(outside []float64) (bool, error) {
	store, n := w.store, w.store.Size()
	found := wall{length: make([]float64, n), normal: make([]float64, n)}
	for j, x := range store.Centre.X {
		found.length[j] = store.Scale(j, x)
	}
	inside := w.retreat(found.span(store.Centre.X, outside), 0.5)
	first := line{store: store, from: inside, direction: floats.SubTo(make([]float64, n), outside, inside)}
	found.reach = found.span(inside, outside)
	crossing, err := first.cross(0.5, 0.5)
	if err != nil || math.IsNaN(crossing) {
		return false, err
	}
	// The slopes of the crossing's place against each variable are the normal's entries.
	pivot, rest := floats.MaxIdx(sizes(first.direction, found.length)), 1.0
	for j, length := range found.length {
		if j == pivot || !store.Free(j) {
			continue
		}
		middle := store.Inside(j, inside[j]+crossing*first.direction[j])
		by := store.Offset(j, middle, math.Copysign(offset*found.reach*length, w.inward(j))) - middle
		parallel := line{store: store, from: sample.With(inside, j, inside[j]+by), direction: first.direction}
		shifted, err := parallel.cross(crossing, precision)
		if err != nil || math.IsNaN(shifted) {
			return false, err
		}
		if math.Abs(shifted-crossing) > 2*precision {
			found.normal[j] = (crossing - shifted) / by * length
		}
		rest -= found.normal[j] * first.direction[j] / length
	}
	if math.Abs(rest) > 2*tilt*float64(n) {
		found.normal[pivot] = rest / first.direction[pivot] * found.length[pivot]
	}
	floats.Scale(1/floats.Norm(found.normal, 2), found.normal)
	found.origin = first.at(crossing)
	if sound, err := w.confirm(&found); err != nil || !sound {
		return false, err
	}
	found.origin = store.Along(found.origin, found.outward(), -tilt*found.reach)
	found.bend = leap * tilt / found.reach // so that a step of its reach clears the error in its normal
	w.keep(found)
	return true, nil
}

func sizes(v, length []float64) []float64 {
	v = floats.DivTo(make([]float64, len(v)), v, length)
	for j := range v {
		v[j] = math.Abs(v[j])
	}
	return v
}

// retreat returns a point near the centre that is a part of span clear of the walls within
// span. A line from it meets an edge squarely, and not in a corner.
func (w *Walls) retreat(span, part float64) []float64 {
	x := slices.Clone(w.store.Centre.X)
	for k := range w.walls {
		if a := &w.walls[k]; a.depth(x) < span {
			x = w.store.Along(x, a.outward(), -span*part)
		}
	}
	return x
}

// confirm tests a plane at a place that had no part in making it. Chance failures, a
// corner or a smooth rise give crossings too, but none that lie in a plane.
func (w *Walls) confirm(a *wall) (bool, error) {
	aside, outward := slices.Clone(a.origin), a.outward()
	for j, length := range a.length {
		aside[j] = w.store.Offset(j, aside[j], offset*a.reach*length*w.store.Random.Between(-1, 1))
	}
	height, _ := a.at(aside)
	margin := offset * a.reach * confirmation
	points := [][]float64{w.store.Along(aside, outward, -height-margin), w.store.Along(aside, outward, -height+margin)}
	values, err := w.store.Evaluate(points...)
	if err != nil {
		return false, err
	}
	in, out := sample.Sample{X: points[0], Value: values[0]}, sample.Sample{X: points[1], Value: values[1]}
	return !w.store.Beyond(in) && leaps(w.store, in, out), nil
}

// leaps reports whether the value rises by more than the forces could explain.
func leaps(store *sample.Store, from, to sample.Sample) bool {
	return !(to.Value-from.Value <= leap*store.Work(from.X, to.X))
}

// line is the points from + t·direction.
type line struct {
	store           *sample.Store
	from, direction []float64
}

func (l line) at(t float64) []float64 { return l.store.Along(l.from, l.direction, t) }

func (l line) sample(t float64) (sample.Sample, error) {
	x := l.at(t)
	value, err := l.store.Value(x)
	return sample.Sample{X: x, Value: value}, err
}

// cross returns the last t before the edge, or NaN if there is none. It looks within
// width of the guess first.
func (l line) cross(guess, width float64) (float64, error) {
	low, high := guess-width, guess+width
	in, err := l.sample(low)
	if err != nil {
		return 0, err
	}
	out, err := l.sample(high)
	for step := max(2*width, offset); err == nil && (l.store.Beyond(in) || !leaps(l.store, in, out)); step *= gallop {
		if step > gallop {
			return math.NaN(), nil
		}
		if low, high = guess-step, guess+step; width > precision {
			return math.NaN(), nil
		}
		if in, err = l.sample(low); err == nil {
			out, err = l.sample(high)
		}
	}
	for mild := 0; err == nil && high-low > 2*precision; {
		var middle sample.Sample
		if middle, err = l.sample((low + high) / 2); err == nil && leaps(l.store, in, middle) {
			high, out = (low+high)/2, middle
		} else {
			low, in = (low+high)/2, middle
		}
		if mild++; !(out.Value-in.Value <= 2*leap*l.store.Work(in.X, out.X)) {
			mild = 0
		} else if err == nil && mild == smoothBisections && high-low > thinEdge && width > precision { // the rise fades with the spacing, so it is smooth
			return math.NaN(), nil
		}
	}
	return low, err
}
