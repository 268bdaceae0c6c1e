package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/local/sample"
	"github.com/parley-opt/parley/internal/method/verdict"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// examineRipple asks whether the centre is only a dip in a ripple, as an adaptive mesh or an
// inner iteration leaves on a simulator's values. Close up, that is a smooth minimum. But its
// curvature does not carry to a wider spacing, and the values out there oscillate. A ripple
// stands out most along a valley, unless it has a trough there, so a second direction follows.
// Many small kinks oscillate too, so a block that is declared to have them is not examined.
func (l *Learner) examineRipple(slight float64) error {
	store, centre := l.store, &l.store.Centre
	least := calmed * calmed * max(slight, store.Noise.Level(centre.Value))
	if verdict.MostRipple*math.Abs(centre.Value) < least || l.walls.Known() || l.profile.Nonsmooth {
		return nil
	}
	softest := l.model.Softest(func(j int) bool { return store.Free(j) && l.inward(j, rippleRoom*store.Scale(j, centre.X[j])) == 0 })
	directions, moved := [][]float64{softest, make([]float64, len(softest))}, 0
	for j, d := range softest {
		if d != 0 {
			directions[1][j], moved = store.Random.Sign()*verdict.Uneven(store.Random)/math.Sqrt(l.model.Curvature(j)), moved+1
		}
	}
	for _, direction := range directions[:min(moved, len(directions))] {
		ripple, err := l.rippleAlong(direction, least)
		if err != nil || ripple > 0 {
			store.Noise.SetRipple(ripple, centre.Value)
			l.assessNoise()
			return err
		}
	}
	return nil
}

// rippleAlong returns the deviation of a ripple along a direction, or 0.
func (l *Learner) rippleAlong(direction []float64, least float64) (float64, error) {
	store, centre := l.store, &l.store.Centre
	reach := math.Sqrt(verdict.RippleRise * math.Abs(centre.Value) / model.Energy(l.model.Metric(), direction))
	for j, x := range centre.X {
		if d := math.Abs(direction[j]); d > 0 {
			reach = min(reach, min(verdict.RippleSpan*store.Scale(j, x), store.Upper[j]-x, x-store.Lower[j])/d)
		}
	}
	floats.Scale(reach, direction)
	foreseen := model.Energy(l.model.Metric(), direction)
	if !(foreseen > least) {
		return 0, nil
	}
	exam := verdict.Examination{Values: l.line(centre.X, direction), Random: store.Random, Noise: least / calmed, Kinked: l.findings.Nonsmooth}
	ripple, err := exam.Ripple(centre.Value, foreseen)
	if err != nil || ripple <= store.Noise.Level(centre.Value) || ripple >= verdict.MostRipple*math.Abs(centre.Value) {
		return 0, err
	}
	// Stairs oscillate too. But they are level close up, and the brackets can tell more of them.
	var points [][]float64
	for j, d := range direction {
		if d != 0 {
			points = append(points, sample.With(centre.X, j, store.Offset(j, centre.X[j], d/calmed/calmed)))
		}
	}
	values, err := store.Evaluate(points...)
	if err != nil || slices.Contains(values, centre.Value) {
		return 0, err
	}
	return ripple, nil
}
