package vector

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// differences measures every output's slope at each new centre, in one batch, and follows its
// Hessian by symmetric secants of rank one. It goes on from what the survey has kept.
type differences struct {
	store  *sample.Store
	survey *survey
	radius []float64
}

func newDifferences(store *sample.Store, measured *survey) *differences {
	d := &differences{store: store, survey: measured}
	for _, unit := range store.Unit {
		d.radius = append(d.radius, firstRadius*unit)
	}
	return d
}

func (d *differences) Learn(trial *sample.Station, accepted bool, advice *model.Advice) error {
	centre := d.store.Centre.X
	var length float64
	for j, x := range centre {
		length = max(length, math.Abs(trial.X[j]-x)/d.radius[j])
	}
	for j, x := range centre {
		switch {
		case advice.Misfit >= poorFit:
			d.radius[j] = max(d.radius[j]*max(shrinkage*min(length, 1), leastKept), d.survey.leastWidth(j))
		case accepted && advice.Misfit < goodFit:
			d.radius[j] = max(d.radius[j], growth*math.Abs(trial.X[j]-x))
		}
	}
	return nil
}

func (d *differences) Reopen(radii []float64) {
	for j, radius := range radii {
		if radius > 0 {
			d.radius[j] = radius
		}
	}
}

func (d *differences) FitOutputs(_ *model.Advice, v *model.Vector) error {
	s := d.survey
	if !slices.Equal(s.anchor, d.store.Centre.X) {
		slopes, spacings, err := d.measure()
		if err != nil {
			return err
		}
		if len(s.anchor) > 0 && model.Curved(len(s.noise), len(s.anchor)) {
			d.bend(slopes, spacings)
		}
		s.anchor, s.slopes = slices.Clone(d.store.Centre.X), slopes
	}
	v.Set(&model.Vector{Slopes: s.slopes, Hessians: s.hessians, Radius: d.radius})
	return nil
}

// measure returns the slopes at the centre, and their spacings. One side serves for exact values.
func (d *differences) measure() (slopes, spacings []float64, err error) {
	s, centre, n := d.survey, d.store.Centre.X, d.store.Size()
	slopes, spacings = make([]float64, len(s.noise)*n), make([]float64, n)
	var points, changes [][]float64
	for _, j := range s.free {
		if s.widths[j] == 0 || len(s.hessians) == 0 && !s.Noisy {
			s.widths[j] = firstWidth * d.store.Scale(j, centre[j])
		}
		spacing := max(forwardPart*s.widths[j], forwardPart*firstWidth*leastKept*math.Abs(centre[j]))
		points = append(points, sample.With(centre, j, d.store.Offset(j, centre[j], spacing)))
	}
	if !s.Noisy {
		if changes, err = s.changes(points); err != nil {
			return nil, nil, err
		}
	}
	if s.Noisy || slices.ContainsFunc(changes, func(change []float64) bool { return change == nil }) {
		axes, err := s.measureAxes(nil)
		for j, a := range axes {
			for o, slope := range a.slope {
				slopes[o*n+j] = slope
			}
		}
		return slopes, s.widths, err
	}
	for k, j := range s.free {
		by := points[k][j] - centre[j]
		spacings[j] = math.Abs(by)
		for o, change := range changes[k] {
			if slopes[o*n+j] = change / by; len(s.hessians) > 0 {
				slopes[o*n+j] -= s.hessians[o*model.Triangle(n)+model.Diagonal(n, j)] * by / 2
			}
		}
	}
	return slopes, spacings, nil
}

// bend makes each Hessian explain how its slope has changed since the anchor, beyond its error.
func (d *differences) bend(slopes, spacings []float64) {
	s, n := d.survey, d.store.Size()
	size, step, surprise := model.Triangle(n), make([]float64, n), make([]float64, n)
	for j, x := range d.store.Centre.X {
		step[j] = x - s.anchor[j]
	}
	if len(s.hessians) == 0 {
		s.hessians = make([]float64, len(s.noise)*size)
	}
	for o, noise := range s.levels() {
		hessian, rounded := s.hessians[o*size:][:size], s.size(o)
		for j, x := range d.store.Centre.X {
			rounded += math.Abs(slopes[o*n+j] * x)
		}
		blur := verdict.Margin(max(noise, model.Roundoff*rounded))
		model.Multiply(surprise, hessian, step)
		var along, surpriseNorm, stepNorm float64
		for j, radius := range d.radius {
			surprise[j] = above(slopes[o*n+j]-s.slopes[o*n+j]-surprise[j], blur/spacings[j])
			along += surprise[j] * step[j]
			surpriseNorm, stepNorm = math.Hypot(surpriseNorm, surprise[j]*radius), math.Hypot(stepNorm, step[j]/radius)
		}
		for i := 0; i < n && math.Abs(along) > leastCosine*surpriseNorm*stepNorm; i++ {
			for j := i; j < n && surprise[i] != 0; j++ {
				hessian[model.Diagonal(n, i)+j-i] += surprise[i] / along * surprise[j]
			}
		}
	}
}

func (d *differences) Code(c *codec.Codec) { c.Fixed(d.radius) }
