package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Learn fits the trust region to how a trial went.
func (r *Model) Learn(trial *sample.Station, accepted bool, advice *model.Advice) error {
	w := r.takeWorkspace()
	defer workspaces.Put(w)
	length, failed, least := r.length(w, trial.X), math.IsNaN(trial.Value), shrinkage
	if !r.alone {
		least = sharedShrinkage
	}
	atFault := advice.Misfit >= poorFit
	r.surprised = r.surprised || atFault
	switch {
	case length == 0 || !accepted && !atFault: // the step was another block's fault
	case !trial.Evaluated() && !failed:
		r.resize(min(max(growth*length, 1), growth))
	case advice.Misfit < goodFit:
		r.favour(trial.X)
		r.resize(min(max(growth*length, least), growth))
	case !atFault:
		r.resize(min(max(length, least), 1))
	default:
		return r.mend(w, trial.X, min(length, 1), failed)
	}
	return nil
}

// mend follows a bad trial. Either the samples near the centre leave some direction open,
// and it pays for a point there, or the radius is at fault.
func (r *Model) mend(w *workspace, trial []float64, length float64, failed bool) error {
	reach := max(length, leastReach)
	open := r.openDirection(w, trial, reach)
	if open == nil || failed {
		r.resize(shrinkage * max(length, 2*leastReach))
		return nil
	}
	err := r.explore(w, open, exploration*reach)
	if err == nil {
		r.resize(openShrinkage * math.Sqrt(reach))
	}
	return err
}

// favour stretches a box, at a constant volume, in the variables that a good step took furthest.
// One that stays put, as on a bound, must still be able to leave.
func (r *Model) favour(trial []float64) {
	if r.alone {
		return
	}
	used := func(k int) float64 {
		return math.Abs(trial[r.free[k]]-r.store.Centre.X[r.free[k]]) / r.metric.extent(k)
	}
	relative := func(k int) float64 { return r.metric.extent(k) / r.store.Scale(r.free[k], trial[r.free[k]]) }
	var mean, widest float64
	for k := range r.free {
		widest = max(widest, relative(k))
		mean += used(k) / float64(len(r.free))
	}
	for k := range r.free {
		factor := math.Exp(favourRate * (used(k) - mean))
		r.metric.stretch(k, max(factor, min(widest/mostFavour/relative(k), growth)))
	}
}

// length returns the part of the trust region that a step to x took.
func (r *Model) length(w *workspace, x []float64) float64 {
	r.locate(w.vector[1], x, w.vector[0])
	if r.alone {
		return floats.Norm(w.vector[1], 2)
	}
	var longest float64
	for k, d := range w.vector[0] {
		longest = max(longest, math.Abs(d)/r.metric.extent(k))
	}
	return longest
}

// limit returns the extent that the region's shape alone may give a variable.
func (r *Model) limit(k int) float64 {
	return mostExtent * r.store.Scale(r.free[k], r.store.Centre.X[r.free[k]])
}

// resize multiplies the radius, as far as floating point can tell the region from a point.
func (r *Model) resize(factor float64) {
	for k, j := range r.free {
		factor = max(factor, min(1, model.Roundoff*math.Abs(r.store.Centre.X[j])/r.metric.extent(k)))
	}
	r.metric.scale(factor)
}

// openDirection returns the place, at one radius, of a direction that the samples near
// the centre leave open for steps of the given length, or nil. The trial does not count.
func (r *Model) openDirection(w *workspace, trial []float64, length float64) []float64 {
	n, spread, place := len(r.free), w.square[0], w.vector[1]
	clear(spread)
	for k := range r.store.Len() {
		s := r.store.At(k)
		if r.locate(place, s.X, w.vector[0]); floats.Dot(place, place) <= nearby*nearby && !floats.Equal(s.X, trial) && !r.store.Beyond(s) {
			for a := range n {
				floats.AddScaled(spread[a*n:(a+1)*n], place[a], place)
			}
		}
	}
	if values := w.eigen(spread, n); values == nil || values[0] >= leastSpread*length*length {
		return nil
	}
	for a := range n {
		place[a] = spread[a*n]
	}
	return place
}

// explore samples at the given distance along a place, on the side that bounds leave
// more room on, or else downhill. If that lies beyond an edge, it tries the other.
func (r *Model) explore(w *workspace, place []float64, distance float64) error {
	centre, direction := r.store.Centre.X, make([]float64, r.store.Size())
	apply(w.vector[0], r.metric.basis, place)
	for k, j := range r.free {
		direction[j] = w.vector[0][k]
	}
	distance = -math.Copysign(distance, floats.Dot(direction, r.slope))
	sides := [2][]float64{r.store.Along(centre, direction, distance), r.store.Along(centre, direction, -distance)}
	var reached [2]float64
	for side, x := range sides {
		r.locate(w.square[1][:len(place)], x, w.vector[0])
		reached[side] = math.Abs(floats.Dot(w.square[1][:len(place)], place))
	}
	if reached[0] < reached[1]/2 {
		sides[0], sides[1] = sides[1], sides[0]
	}
	for _, x := range sides {
		if value, err := r.store.Value(x); err != nil || !r.store.Beyond(sample.Sample{X: x, Value: value}) {
			return err
		}
	}
	return nil
}
