package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Inspect is the agent's part of a verdict. It finds out from real values, at the spacings
// of the coming brackets, whether the block is as smooth and as exact at the centre as it
// was taken for. Then it makes the model fit for a claim.
func (l *Learner) Inspect(advice *model.Advice) error {
	if err := l.settle(); err != nil {
		return err
	}
	l.wary, l.suspicion, l.findings.Jumps = math.MaxInt32, firstSuspicion, false
	if err := l.walls.Renew(); err != nil {
		return err
	}
	centre, direction, cornered := l.store.Centre.X, make([]float64, l.store.Size()), []int(nil)
	for j, width := range advice.Widths {
		if l.inward(j, width) != 0 {
			cornered = append(cornered, j)
		} else if l.store.Free(j) { // uphill, so as to cross a ridge rather than follow it
			direction[j] = math.Copysign(width, l.model.Slope[j]) * verdict.Uneven(l.store.Random)
		}
	}
	places := verdict.BothSides(l.store.Random)
	if floats.Norm(direction, 1) == 0 {
		places = verdict.OneSide()
		for _, j := range cornered {
			direction[j] = l.inward(j, advice.Widths[j]) * advice.Widths[j]
		}
	}
	shape, err := l.examine(l.walls.Skirt(direction), direction, places, advice.Share)
	if err == nil && shape == verdict.Smooth && !l.walls.Known() {
		shape, err = l.examineCorner(cornered, advice)
	}
	if err != nil {
		return err
	}
	l.findings.Nonsmooth = l.profile.Nonsmooth || shape == verdict.Kink
	l.findings.Jumps = shape == verdict.Jump
	if err := l.examineRipple(advice.Share); err != nil {
		return err
	}
	if l.choose() {
		if err := l.modeller.Renew(advice); err != nil {
			return err
		}
	}
	if err := l.modeller.Rebuild(advice); err != nil {
		return err
	}
	l.inspectedAt, l.inspectedSpan = append(l.inspectedAt[:0], centre...), 0
	for j, width := range advice.Widths {
		l.inspectedSpan = max(l.inspectedSpan, width/l.store.Scale(j, centre[j]))
	}
	return nil
}

// inward returns the side that leads variable j away from a bound within width, or 0.
func (l *Learner) inward(j int, width float64) float64 {
	below, above := l.store.Centre.X[j]-l.store.Lower[j], l.store.Upper[j]-l.store.Centre.X[j]
	if l.store.Free(j) && min(below, above) < width {
		return math.Copysign(1, above-below)
	}
	return 0
}

// suspect examines a rejected step that is too short to have failed on a smooth function,
// and reports whether it has changed the modeller. A false alarm makes it wait for a shorter one, the
// more so the more it cost.
func (l *Learner) suspect() (bool, error) {
	centre := l.store.Centre.X
	span := l.store.Span(centre, l.trial.X)
	if span > l.suspicion || l.findings.Nonsmooth || !l.store.Centre.Real() {
		return false, nil
	}
	step := floats.SubTo(make([]float64, len(centre)), l.trial.X, centre)
	places := [4]float64{-1, 0, 1, suspectFourth}
	for j, d := range step {
		if l.store.Inside(j, centre[j]-d) != centre[j]-d || l.walls.Known() {
			places = verdict.OneSide()
		}
	}
	spent := l.store.Spent
	shape, err := l.examine(centre, step, places, 0)
	if err != nil {
		return false, err
	}
	cost := float64(l.store.Spent - spent)
	l.suspicion, l.findings.Nonsmooth = span/max(cost, 1), shape == verdict.Kink
	return l.choose(), nil
}

// examine returns the shape of the values along a line, once it has
// noted their noise and put a wall where it can.
func (l *Learner) examine(origin, direction []float64, places [4]float64, slight float64) (verdict.Shape, error) {
	store := l.store
	if floats.Norm(direction, 1) == 0 {
		return verdict.Smooth, nil
	}
	values := l.line(origin, direction)
	ends, err := values(places[:]...)
	if err != nil {
		return verdict.Smooth, err
	}
	for _, value := range ends { // at a minimum of 0, only these show how large a rounding error may be
		if math.Abs(value) > l.largest {
			l.largest = math.Abs(value)
		}
	}
	exam := verdict.Examination{Values: values, Random: store.Random, Noise: store.Noise.Known(store.Centre.Value), Slight: slight, Scattered: store.Noise.Scatters() || l.profile.Noisy}
	found, err := exam.Run(places)
	if err != nil {
		return verdict.Smooth, err
	}
	if found.Measured {
		store.Noise.SetScatter(found.Scatter, store.Centre.Value)
		l.assessNoise()
	}
	for k, value := range ends {
		if x := store.Along(origin, direction, places[k]); (found.Shape != verdict.Smooth || math.IsNaN(value)) && store.Beyond(sample.Sample{X: x, Value: value}) {
			if walled, err := l.walls.Find(x); walled || err != nil {
				return verdict.Smooth, err
			}
		}
	}
	return found.Shape, nil
}

// line returns the function that evaluates places along a direction.
func (l *Learner) line(origin, direction []float64) func(places ...float64) ([]float64, error) {
	return func(places ...float64) ([]float64, error) {
		points := make([][]float64, len(places))
		for k, t := range places {
			points[k] = l.store.Along(origin, direction, t)
			if len(l.trial.X) > 0 && l.store.Span(points[k], l.trial.X) <= 2*model.Roundoff {
				points[k] = l.trial.X
			}
		}
		return l.store.Evaluate(points...)
	}
}

// examineCorner looks for a kink between variables on their bounds, which no line through
// the centre crosses. Moving them together then costs less than moving each alone, and
// the saving shrinks with the distance. On a smooth function it shrinks with its square.
func (l *Learner) examineCorner(cornered []int, advice *model.Advice) (verdict.Shape, error) {
	if len(cornered) < 2 {
		return verdict.Smooth, nil
	}
	centre := &l.store.Centre
	blur := max(float64(len(cornered))*verdict.Margin(l.store.Noise.Level(centre.Value)), advice.Share)
	var savings [2]float64
	for k, part := range [...]float64{1, 1.0 / calmed} {
		together := slices.Clone(centre.X)
		var points [][]float64
		for _, j := range cornered {
			together[j] = l.store.Inside(j, centre.X[j]+l.inward(j, advice.Widths[j])*advice.Widths[j]*part)
			points = append(points, sample.With(centre.X, j, together[j]))
		}
		values, err := l.store.Evaluate(append(points, together)...)
		if err != nil {
			return verdict.Smooth, err
		}
		floats.AddConst(-centre.Value, values)
		apart := values[:len(cornered)]
		least := max(blur, floats.Norm(apart, 1)*leastSaving)
		if k > 0 {
			least = savings[0] * part * math.Sqrt(part)
		}
		if savings[k] = floats.Sum(apart) - values[len(cornered)]; !(savings[k] > least) {
			return verdict.Smooth, nil
		}
	}
	return verdict.Kink, nil
}
