package vector

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// pace is the size of each output's slope and curvature in each variable, by some model.
type pace struct{ slopes, curvatures []float64 }

func paceOf(v *model.Vector) pace {
	n, size := len(v.Radius), model.Triangle(len(v.Radius))
	p, sizes := pace{make([]float64, len(v.Slopes)), make([]float64, len(v.Slopes))}, make([]float64, min(len(v.Hessians), size))
	for e, slope := range v.Slopes {
		p.slopes[e] = math.Abs(slope)
	}
	for o := 0; o*size < len(v.Hessians); o++ {
		for e := range sizes {
			sizes[e] = math.Abs(v.Hessians[o*size+e])
		}
		// A mixed term counts for both its variables, as by Gershgorin.
		model.Multiply(p.curvatures[o*n:][:n], sizes, v.Radius)
		floats.Div(p.curvatures[o*n:][:n], v.Radius)
	}
	return p
}

func (p *pace) code(c *codec.Codec, size int) {
	c.Optional(&p.slopes, size)
	c.Optional(&p.curvatures, size)
	c.Require(len(p.slopes) == len(p.curvatures))
}

// weigh tells the store how much the outputs matter, and how fast they are known to change.
// A sample that differs from the centre by far more lies beyond an edge.
func (l *Learner) weigh(weights []float64) {
	store, n := l.store, l.store.Size()
	if store.Weigh(weights); len(l.proven.slopes) == 0 {
		return
	}
	pull, curvature := make([]float64, n), make([]float64, n)
	store.Noise.Rounding = floats.Dot(weights, l.survey.levels())
	if len(l.jitter) > 0 {
		store.Noise.Rounding += store.Outputs.Weighed(l.jitter)
	}
	for o, weight := range weights {
		store.Noise.Rounding += weight * model.Roundoff * l.survey.size(o)
		floats.AddScaled(pull, weight, l.proven.slopes[o*n:][:n])
		floats.AddScaled(curvature, weight, l.proven.curvatures[o*n:][:n])
	}
	if model.Finite(pull, n) && model.Finite(curvature, n) {
		store.Ceiling.Set(pull, curvature)
	}
}

// ruleOutNoise reports whether a trial that leapt lies beyond an edge. Noise that is yet to be
// measured leaps on the opposite side too, and is then allowed for until an inspection.
func (l *Learner) ruleOutNoise() (bool, error) {
	store, centre := l.store, l.store.Centre.X
	opposite := store.Along(centre, floats.SubTo(make([]float64, len(centre)), l.trial.X, centre), -1)
	changes, err := store.Changes(l.trial.X, opposite)
	if err != nil || changes[0] == nil || changes[1] == nil || !store.Beyond(sample.Sample{X: opposite, Value: store.Outputs.Weighed(changes[1])}) {
		return true, err
	}
	l.jitter = changes[0]
	for o, change := range changes[1] {
		l.jitter[o] = min(math.Abs(l.jitter[o]), math.Abs(change))
	}
	return false, nil
}
