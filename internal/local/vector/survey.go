package vector

import (
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/edge"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// survey measures the outputs' slopes and curvatures at the centre, on real values alone.
// It finds their noise and smoothness in texture.go, and samples the variables in axes.go.
type survey struct {
	store *sample.Store
	walls *edge.Walls
	free  []int
	// declaredNoisy is the user's word.
	declaredNoisy bool
	model.Findings
	// widths are the latest spacings. noise has each output's deviation, where it had the size in noiseAt.
	widths, noise, noiseAt []float64
	// ripples has the scatter that only wide spacings show, as a part of each output.
	ripples []float64
	// slopes and hessians are the latest that were kept, and hold at anchor.
	anchor, slopes, hessians []float64
}

func newSurvey(store *sample.Store, noisy bool) survey {
	outputs := len(store.Outputs.Used)
	s := survey{store: store, walls: edge.New(store), declaredNoisy: noisy, widths: make([]float64, store.Size()), noise: make([]float64, outputs), noiseAt: make([]float64, outputs)}
	s.ripples = make([]float64, outputs)
	for j := range store.Size() {
		if store.Free(j) {
			s.free = append(s.free, j)
		}
	}
	return s
}

func (s *survey) size(output int) float64 {
	return math.Abs(s.store.Outputs.Centre[s.store.Outputs.Used[output]])
}

// changes returns the outputs' changes at each point, or nil where that fails or lies beyond a known edge.
func (s *survey) changes(points [][]float64) ([][]float64, error) {
	changes, err := s.store.Changes(points...)
	for k, change := range changes {
		if change != nil && s.walls.Hide(points[k]) && s.store.Beyond(sample.Sample{X: points[k], Value: s.store.Outputs.Weighed(change)}) {
			changes[k] = nil
		}
	}
	return changes, err
}

// run sets v's slopes and spacings, and the diagonals of its Hessians or, if paired, all of them.
func (s *survey) run(advice *model.Advice, paired bool, v *model.Vector) error {
	for _, j := range s.free {
		if !s.Noisy || s.widths[j] == 0 {
			s.widths[j] = firstWidth * s.store.Scale(j, s.store.Centre.X[j]) * s.store.Random.Between(leastJitter, 1)
		}
	}
	first := slices.Clone(s.widths)
	if err := s.examine(advice); err != nil {
		return err
	}
	axes, err := s.measureAxes(advice)
	if err == nil && (s.Nonsmooth || s.Jumps) && !slices.Equal(first, s.widths) { // it may only have looked so from afar
		err = s.examine(advice)
	}
	if err != nil {
		return err
	}
	s.assessNoise(axes, advice.Sensitivities)
	s.describe(axes, v)
	if !paired || len(v.Hessians) == 0 {
		return nil
	}
	if err := s.measurePairs(axes, v.Hessians); err != nil || s.Nonsmooth || s.Jumps || s.walls.Known() || slices.Max(s.ripples) > 0 {
		return err
	}
	if found, err := s.examineRipple(advice, v.Hessians); !found || err != nil {
		return err
	}
	return s.run(advice, paired, v) // the slopes were the ripple's
}

// describe puts the axes into v. What noise could explain is 0.
func (s *survey) describe(axes []axis, v *model.Vector) {
	n, outputs := s.store.Size(), len(s.noise)
	v.Slopes, v.Radius, v.Shape = make([]float64, outputs*n), slices.Clone(s.widths), nil
	if len(v.Hessians) == 0 && model.Curved(outputs, n) {
		v.Hessians = make([]float64, outputs*model.Triangle(n))
	}
	for _, j := range s.free {
		a := &axes[j]
		width := math.Abs(a.to - s.store.Centre.X[j])
		for o, noise := range s.noise {
			if v.Slopes[o*n+j] = above(a.slope[o], noise/width); len(v.Hessians) > 0 {
				v.Hessians[o*model.Triangle(n)+model.Diagonal(n, j)] = above(a.curvature[o], verdict.Margin(noise)/width/width)
			}
		}
	}
}

// above returns value, or 0 if it is within blur of that.
func above(value, blur float64) float64 {
	if math.Abs(value) > blur {
		return value
	}
	return 0
}

// keep notes v as what was last measured.
func (s *survey) keep(v *model.Vector) {
	s.anchor, s.slopes, s.hessians = slices.Clone(s.store.Centre.X), slices.Clone(v.Slopes), slices.Clone(v.Hessians)
}

func (s *survey) code(c *codec.Codec) {
	n, outputs := s.store.Size(), len(s.noise)
	c.Fixed(s.widths, s.noise, s.noiseAt, s.ripples)
	s.walls.Code(c)
	c.Optional(&s.anchor, n)
	c.Optional(&s.slopes, outputs*n)
	c.Optional(&s.hessians, outputs*model.Triangle(n))
	c.Require(len(s.anchor) == 0 || len(s.slopes) == outputs*n)
	for _, flag := range [...]*bool{&s.Noisy, &s.Nonsmooth, &s.Jumps} {
		c.Bool(flag)
	}
}
