package vector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/local/edge"
	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// survey measures the outputs' slopes and curvatures at the centre, on real values alone.
type survey struct {
	store *sample.Store
	walls *edge.Walls
	free  []int
	// declaredNoisy is the user's word.
	declaredNoisy bool
	model.Findings
	// widths are the latest spacings. noise has each output's deviation, where it had the size in noiseAt.
	widths, noise, noiseAt []float64
	// slopes and hessians are the latest that were kept, and hold at anchor.
	anchor, slopes, hessians []float64
}

// axis is the parabola of each output along one variable.
type axis struct {
	// side is 0 to straddle the centre, or else the side to keep to.
	side float64
	// The outputs have changed by change where the variable is at to.
	to                       float64
	change, slope, curvature []float64
}

func newSurvey(store *sample.Store, noisy bool) survey {
	outputs := len(store.Outputs.Used)
	s := survey{store: store, walls: edge.New(store), declaredNoisy: noisy, widths: make([]float64, store.Size()), noise: make([]float64, outputs), noiseAt: make([]float64, outputs)}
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
	if paired && len(v.Hessians) > 0 {
		return s.measurePairs(axes, v.Hessians)
	}
	return nil
}

// examine sets the findings and the noise, from a mixture of the outputs along one line.
func (s *survey) examine(advice *model.Advice) error {
	store := s.store
	var known, size float64
	mixture := make([]float64, len(s.noise))
	for o, entry := range store.Outputs.Used {
		s.noiseAt[o], s.noise[o] = s.size(o), max(model.Roundoff*s.size(o), store.Grain(entry))
		mixture[o] = advice.Sensitivities[o] * store.Random.Sign() * store.Random.Between(0.5, 1)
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
		x, width := store.Centre.X[j], s.widths[j]*store.Random.Between(0.5, 1)
		if min(x-store.Lower[j], store.Upper[j]-x) >= width {
			direction[j] = width * store.Random.Sign()
		} else {
			inward[j] = store.Offset(j, x, width) - x
		}
	}
	if floats.Norm(direction, 1) == 0 {
		return inward, [4]float64{0, 0.5, 1, 0.25}
	}
	return direction, [4]float64{-1, 0, 1, store.Random.Between(0.3, 0.5)}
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

// measureAxes takes two points along each variable. It moves a spacing until the slopes are
// clear of both noise and curvature, unless advice is nil, and away from points that fail.
func (s *survey) measureAxes(advice *model.Advice) ([]axis, error) {
	axes, open := make([]axis, s.store.Size()), slices.Clone(s.free)
	for round := 1; len(open) > 0 && round <= mostRounds; round++ {
		var points [][]float64
		for _, j := range open {
			points = append(points, s.straddle(j, axes[j].side)...)
		}
		changes, err := s.changes(points)
		if err != nil {
			return nil, err
		}
		var again []int
		for k, j := range open {
			a, pair, at := &axes[j], changes[2*k:], points[2*k:]
			if pair[0] == nil || pair[1] == nil {
				s.avoid(j, a, pair[0] != nil, pair[1] != nil)
				again = append(again, j)
				continue
			}
			a.fit(s.store.Centre.X[j], at[0][j], at[1][j], pair[0], pair[1])
			if advice != nil && round < mostRounds && s.respace(j, a, advice, round) {
				again = append(again, j)
			}
		}
		open = again
	}
	if slices.ContainsFunc(s.free, func(j int) bool { return axes[j].change == nil }) {
		return nil, sample.ErrUndefined
	}
	return axes, nil
}

// straddle returns a point on each side of the centre in variable j, or else two on one.
func (s *survey) straddle(j int, side float64) [][]float64 {
	centre := s.store.Centre.X
	x, width := centre[j], s.widths[j]
	first, second := s.store.Offset(j, x, math.Copysign(width, side)), x-width
	if side != 0 || first != x+width || second < s.store.Lower[j] {
		second = (x + first) / 2
	}
	return [][]float64{sample.With(centre, j, first), sample.With(centre, j, second)}
}

// avoid keeps an axis to the side that has not failed, or else comes closer.
func (s *survey) avoid(j int, a *axis, above, below bool) {
	switch {
	case a.side == 0 && above:
		a.side = 1
	case a.side == 0 && below:
		a.side = -1
	default:
		a.side, s.widths[j] = 0, max(s.widths[j]*leastKept, s.leastWidth(j))
	}
}

func (s *survey) leastWidth(j int) float64 {
	return leastUlps * model.Roundoff * max(math.Abs(s.store.Centre.X[j]), model.Roundoff*s.store.Unit[j])
}

func (a *axis) fit(x, first, second float64, atFirst, atSecond []float64) {
	a.to, a.change, a.slope, a.curvature = first, atFirst, make([]float64, len(atFirst)), make([]float64, len(atFirst))
	for o := 0; o < len(atFirst) && second != x && second != first; o++ {
		a.curvature[o] = 2 * (atFirst[o]/(first-x) - atSecond[o]/(second-x)) / (first - second)
		a.slope[o] = atFirst[o]/(first-x) - a.curvature[o]*(first-x)/2
	}
}

// respace moves a variable's spacing if its axis shows that it should, and reports whether it did.
func (s *survey) respace(j int, a *axis, advice *model.Advice, round int) bool {
	x, before := s.store.Centre.X[j], s.widths[j]
	width := math.Abs(a.to - x)
	var change, bend, noise float64
	for o, weight := range advice.Sensitivities {
		change, bend = math.Hypot(change, weight*a.slope[o]*width), math.Hypot(bend, weight*a.curvature[o]*width*width)
		noise = math.Hypot(noise, weight*max(s.noise[o], model.Roundoff*math.Abs(a.slope[o]*x)))
	}
	switch signal := verdict.Signal(advice.Share, noise, false); {
	case bend > mostBend*change && bend > tooClear*signal:
		s.widths[j] = max(width*max(math.Sqrt(signal/bend), mostBend*leastKept*change/bend, 1/mostNarrowing), s.leastWidth(j))
		return s.widths[j] < before*shrinkage
	case bend < clearBend*noise && change < exactChange*noise && a.side == 0 && round < mostRounds/2:
		factor := min(growth*math.Sqrt(clearBend*noise/bend), mostWidening)
		if wider := min(factor*width, widestWidth*s.store.Scale(j, x)); wider >= growth*before {
			s.widths[j] = wider
			return true
		}
	}
	return false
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

// measurePairs sets the Hessians' other entries, from one more point for each.
func (s *survey) measurePairs(axes []axis, hessians []float64) error {
	centre, n := s.store.Centre.X, s.store.Size()
	var points [][]float64
	for a, i := range s.free {
		for _, j := range s.free[a+1:] {
			point := sample.With(centre, i, axes[i].to)
			point[j] = axes[j].to
			points = append(points, point)
		}
	}
	changes, err := s.changes(points)
	if err != nil {
		return err
	}
	for a, i := range s.free {
		for _, j := range s.free[a+1:] {
			for o, change := range changes[0] {
				mixed := above(change-axes[i].change[o]-axes[j].change[o], verdict.Margin(s.noise[o]))
				hessians[o*model.Triangle(n)+model.Diagonal(n, i)+j-i] = mixed / (axes[i].to - centre[i]) / (axes[j].to - centre[j])
			}
			changes = changes[1:]
		}
	}
	return nil
}

// keep notes v as what was last measured.
func (s *survey) keep(v *model.Vector) {
	s.anchor, s.slopes, s.hessians = slices.Clone(s.store.Centre.X), slices.Clone(v.Slopes), slices.Clone(v.Hessians)
}

func (s *survey) code(c *codec.Codec) {
	n, outputs := s.store.Size(), len(s.noise)
	c.Fixed(s.widths, s.noise, s.noiseAt)
	s.walls.Code(c)
	c.Optional(&s.anchor, n)
	c.Optional(&s.slopes, outputs*n)
	c.Optional(&s.hessians, outputs*model.Triangle(n))
	c.Require(len(s.anchor) == 0 || len(s.slopes) == outputs*n)
	for _, flag := range [...]*bool{&s.Noisy, &s.Nonsmooth, &s.Jumps} {
		c.Bool(flag)
	}
}
