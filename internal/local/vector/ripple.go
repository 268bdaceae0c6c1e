package vector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// examineRipple asks whether the centre is only a dip in a ripple, which close up is a smooth minimum. It
// looks at the Lagrangian along one line, and then at each output. It reports whether it has found one.
func (s *survey) examineRipple(advice *model.Advice, hessians []float64) (found bool, err error) {
	triangle := model.Triangle(s.store.Size())
	lagrangian := make([]float64, triangle)
	var size, noise float64
	for o, weight := range advice.Lagrangian {
		floats.AddScaled(lagrangian, weight, hessians[o*triangle:][:triangle])
		size, noise = size+math.Abs(weight)*s.size(o), math.Hypot(noise, weight*s.noise[o])
	}
	line, least := rippleLine{survey: s, direction: s.rippleDirection(lagrangian, size)}, clearRipple*max(advice.Share, noise)
	if verdict.MostRipple*size < least || !(model.Energy(lagrangian, line.direction) > least) {
		return false, nil
	}
	ripple, err := line.ripple(func(change []float64) float64 { return floats.Dot(advice.Lagrangian, change) }, lagrangian, least)
	for o := 0; o < len(s.ripples) && ripple > 0 && err == nil; o++ {
		var own float64
		own, err = line.ripple(func(change []float64) float64 { return change[o] }, hessians[o*triangle:][:triangle], clearRipple*s.noise[o])
		if own > s.noise[o] && own < verdict.MostRipple*s.size(o) {
			s.ripples[o], found = own/s.size(o), true
		}
	}
	return found, err
}

// rippleDirection returns a random move that keeps within the bounds both ways, and over which a
// Hessian bends by no more than a part of the values' size.
func (s *survey) rippleDirection(hessian []float64, size float64) []float64 {
	store := s.store
	direction := make([]float64, store.Size())
	for _, j := range s.free {
		x := store.Centre.X[j]
		bent := math.Sqrt(verdict.RippleRise * size / math.Abs(hessian[model.Diagonal(len(direction), j)]))
		if reach := min(bent, verdict.RippleSpan*store.Scale(j, x), store.Upper[j]-x, x-store.Lower[j]); reach > s.widths[j] {
			direction[j] = reach * store.Random.Sign() * store.Random.Between(0.5, 1)
		}
	}
	return direction
}

// rippleLine is a line through the centre. It keeps its batches, since every output reads the same ones.
type rippleLine struct {
	*survey
	direction []float64
	batches   []batch
}

// ripple returns the deviation of a ripple in one reading of the outputs' changes, or 0.
func (l *rippleLine) ripple(read func(change []float64) float64, hessian []float64, noise float64) (float64, error) {
	exam := verdict.Examination{Random: l.store.Random, Noise: noise, Values: func(places ...float64) ([]float64, error) {
		changes, err := l.at(places)
		values := slices.Repeat([]float64{math.NaN()}, len(places))
		for k, change := range changes {
			if change != nil {
				values[k] = read(change)
			}
		}
		return values, err
	}}
	return exam.Ripple(0, model.Energy(hessian, l.direction))
}

func (l *rippleLine) at(places []float64) ([][]float64, error) {
	if k := slices.IndexFunc(l.batches, func(b batch) bool { return slices.Equal(b.places, places) }); k >= 0 {
		return l.batches[k].changes, nil
	}
	points := make([][]float64, len(places))
	for k, t := range places {
		points[k] = l.store.Along(l.store.Centre.X, l.direction, t)
	}
	changes, err := l.changes(points)
	l.batches = append(l.batches, batch{places, changes})
	return changes, err
}
