package vector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// examine sets the findings and the noise, from a mixture of the outputs along one line.
func (s *survey) examine(advice *model.Advice) error {
	store := s.store
	var known, size float64
	mixture := make([]float64, len(s.noise))
	for o, entry := range store.Outputs.Used {
		s.noiseAt[o], s.noise[o] = s.size(o), max(max(model.Roundoff, s.ripples[o])*s.size(o), store.Grain(entry))
		mixture[o] = advice.Sensitivities[o] * store.Random.Sign() * verdict.Uneven(store.Random)
		known, size = math.Hypot(known, mixture[o]*s.noise[o]), size+math.Abs(mixture[o])*s.size(o)
	}
	direction, places := s.line()
	origin := s.walls.Skirt(direction)
	var batches []batch
	exam := verdict.Examination{Random: store.Random, Noise: max(known, model.Roundoff*size), Slight: advice.Share, Scattered: s.Noisy || s.declaredNoisy}
	exam.Values = func(places ...float64) ([]float64, error) {
		points, values := make([][]float64, len(places)), slices.Repeat([]float64{math.NaN()}, len(places))
		for k, t := range places {
			points[k] = store.Along(origin, direction, t)
		}
		changes, err := s.changes(points)
		for k, change := range changes {
			if change != nil {
				values[k] = size + floats.Dot(mixture, change)
			}
		}
		batches = append(batches, batch{places, changes})
		return values, err
	}
	found, err := exam.Run(places)
	if err == nil && found.Scatter > 0 {
		s.shareScatter(batches, mixture, found.Scatter)
	}
	s.Nonsmooth, s.Jumps = found.Shape == verdict.Kink, found.Shape == verdict.Jump
	return err
}

// line returns a direction through the centre that keeps within the bounds, and the places to try on it.
func (s *survey) line() (direction []float64, places [4]float64) {
	store := s.store
	direction, inward := make([]float64, store.Size()), make([]float64, store.Size())
	for _, j := range s.free {
		x, width := store.Centre.X[j], s.widths[j]*verdict.Uneven(store.Random)
		if min(x-store.Lower[j], store.Upper[j]-x) >= width {
			direction[j] = width * store.Random.Sign()
		} else {
			inward[j] = store.Offset(j, x, width) - x
		}
	}
	if floats.Norm(direction, 1) == 0 {
		return inward, verdict.OneSide()
	}
	return direction, verdict.BothSides(store.Random)
}

// batch is some places on a line, and the outputs' changes there.
type batch struct {
	places  []float64
	changes [][]float64
}

// shareScatter divides the mixture's scatter among the outputs, as they miss their parabolas
// in the two batches that lie closest together.
func (s *survey) shareScatter(batches []batch, mixture []float64, scatter float64) {
	width := func(b batch) float64 { return slices.Max(b.places) - slices.Min(b.places) }
	slices.SortStableFunc(batches, func(a, b batch) int { return int(math.Copysign(1, width(a)-width(b))) })
	own := make([]float64, len(mixture))
	var mixed float64
	for o := range own {
		for _, b := range batches[:2] {
			values := slices.Repeat([]float64{math.NaN()}, len(b.places))
			for k, change := range b.changes {
				if change != nil {
					values[k] = change[o]
				}
			}
			own[o] = math.Hypot(own[o], verdict.Deviation(b.places, values)/math.Sqrt2)
		}
		mixed = math.Hypot(mixed, mixture[o]*own[o])
	}
	for o := range own {
		if own[o] > 0 {
			s.noise[o] = max(s.noise[o], own[o]*min(verdict.Margin(scatter)/mixed, 1))
		}
	}
}

// assessNoise adds what rounding the variables should cause, and finds whether the noise is more than rounding.
func (s *survey) assessNoise(axes []axis, sensitivities []float64) {
	var noise, terms float64
	for o, weight := range sensitivities {
		rounded, size := s.size(o), s.size(o)
		for _, j := range s.free {
			x := s.store.Centre.X[j]
			scale := s.store.Scale(j, x)
			rounded, size = rounded+math.Abs(axes[j].slope[o]*x), size+(math.Abs(axes[j].slope[o])+math.Abs(axes[j].curvature[o])*scale)*scale
		}
		s.noise[o] = max(s.noise[o], model.Roundoff*rounded)
		noise, terms = noise+weight*s.noise[o], terms+weight*size
	}
	s.Noisy = noise > roundingMargin*model.Roundoff*terms
}

// levels returns each output's deviation at the centre. Noise is often relative, and too low
// a guess is the safe one, so it is taken to fall with the value.
func (s *survey) levels() []float64 {
	levels := slices.Clone(s.noise)
	for o, then := range s.noiseAt {
		if now := s.size(o); now < then {
			levels[o] *= now / then
		}
	}
	return levels
}
