// Package surrogate is the default local solver: a trust-region model of one
// black box that lasts across rounds, and is paid for only when it must be.
//
// The model is a measured slope and a quasi-Newton Hessian. A block with kinks
// keeps several slopes, as cuts. Every length and every error bound is learnt
// from the values seen, so nothing here depends on the units of x or of f.
package surrogate

import (
	"errors"
	"math"
	"slices"

	"github.com/parley-opt/parley/internal/numeric/model"
	"github.com/parley-opt/parley/internal/numeric/random"
)

// ErrUndefined reports that the black box has no value at or next to a point.
var ErrUndefined = errors.New("the black box fails here")

// negligible is the part of a block's share of the predicted decrease that an
// error may reach before it is worth an evaluation.
const negligible = 0.02

// farthestGuess is how many natural lengths from its anchor a model may stand
// in for an evaluation. A block that looks flat says nothing of what lies beyond.
const farthestGuess = 0.01

// Oracle fills values with the black box's value at each point, or NaN.
type Oracle interface {
	Evaluate(points [][]float64, values []float64) error
}

// Box describes a black box.
type Box struct {
	// Unit is the first guess at each variable's natural length.
	Lower, Upper, Unit []float64
	Nonsmooth, Noisy   bool
}

// Surrogate models one black box. After an error from the oracle, any call may
// be made again.
type Surrogate struct {
	box    Box
	oracle Oracle
	random *random.Stream

	centre, trial station
	// anchor is where the slope was last measured, with an error of slopeError.
	anchor     tangent
	slopeError []float64
	// hessian is an upper triangle, and convex its convex stand-in if it needs one.
	hessian, convex []float64
	radius          []float64
	scales          scales
	// central says that slopes are measured on both sides of a point, and
	// repeats how many pairs of points a noisy block spends on each variable.
	central bool
	repeats int
	// bent says that a secant has shown the function not to be quadratic.
	bent bool
	// lag is the weight of the signs that the Hessian is out of date.
	lag int

	// wary says that no value is to be guessed any more: a point has failed, or
	// the run is near its end.
	wary bool
	// modesty multiplies the doubt of a guess. It rises when one turns out wrong.
	modesty float64

	nonsmooth bool
	pieces    []piece
	// concave says that a tangent has passed above a real value.
	concave bool
	// liftStride is the length of the step that the pieces' lifts are for.
	liftStride float64
	// suspicion is the span below which a rejected step is checked for a kink.
	suspicion float64
	walls     walls

	// auditedAt is the centre of the latest audit that left nothing to improve,
	// and whole says that it measured every entry of the Hessian.
	auditedAt []float64
	whole     bool
	// spent counts evaluations.
	spent int

	step, work []float64
}

// station is a point that the hub has named.
type station struct {
	x []float64
	// value may be off by doubt, not counting noise.
	value, doubt float64
	// actual is an evaluation at x or, if that failed, right next to x. It is empty
	// if the value is the model's.
	actual sample
}

func (s *station) evaluated() bool { return len(s.actual.x) > 0 || len(s.x) == 0 }

// sample is a point with its real value.
type sample struct {
	x     []float64
	value float64
}

// tangent is a sample with the slope that was measured there.
type tangent struct {
	sample
	slope []float64
}

// New returns a surrogate that has not begun.
func New(box Box, oracle Oracle, stream *random.Stream) *Surrogate {
	n := len(box.Unit)
	s := &Surrogate{
		box: box, oracle: oracle, random: stream,
		slopeError: make([]float64, n),
		hessian:    make([]float64, model.Triangle(n)),
		radius:     make([]float64, n),
		scales:     newScales(n),
		central:    box.Noisy,
		repeats:    1,
		modesty:    1,
		suspicion:  firstSuspicion,
		nonsmooth:  box.Nonsmooth,
		step:       make([]float64, n),
		work:       make([]float64, n),
	}
	for j, unit := range box.Unit {
		s.radius[j] = firstRadius * unit
	}
	return s
}

// Begun reports whether there is a model.
func (s *Surrogate) Begun() bool { return len(s.anchor.x) > 0 }

// Begin builds the first model at x, where the black box has the given value.
func (s *Surrogate) Begin(x []float64, value float64) error {
	s.centre = station{x: slices.Clone(x), value: value, actual: sample{slices.Clone(x), value}}
	s.scales.begin(&s.box, s.centre.actual)
	return s.firstModel()
}

// Known returns the real value at x, if x is the centre and has been evaluated.
func (s *Surrogate) Known(x []float64) (float64, bool) {
	if len(s.trial.x) > 0 && slices.Equal(x, s.trial.actual.x) {
		return s.trial.actual.value, true
	}
	return s.centre.actual.value, s.Begun() && slices.Equal(x, s.centre.actual.x)
}

// Try returns the change of the value from the centre to x, and how far off that
// may be. It evaluates only if the model's doubt matters beside share.
func (s *Surrogate) Try(x []float64, share float64) (change, doubt float64, err error) {
	s.trial.x, s.trial.actual.x = append(s.trial.x[:0], x...), s.trial.actual.x[:0]
	change, doubt = s.predict(x)
	doubt *= s.modesty
	s.trial.value, s.trial.doubt = s.centre.value+change, s.centre.doubt+doubt
	if doubt <= negligible*share && s.span(x, s.anchor.x) <= farthestGuess && !s.wary {
		return change, doubt, nil
	}
	s.trial.value = math.NaN() // unless it is evaluated
	if s.centre.doubt > negligible*share {
		if err := s.evaluate(&s.centre); err != nil {
			return 0, 0, err
		}
	}
	if err := s.evaluate(&s.trial); err != nil {
		return 0, 0, err
	}
	return s.trial.value - s.centre.value, s.centre.doubt + s.trial.doubt + 2*s.scales.noise(), nil
}

// Move is what the hub makes of the latest trial.
type Move struct {
	// Centre is the trial point if that was accepted.
	Centre []float64
	// Misfit is the block's blame for the trial's falling short: 1 for the whole
	// of the predicted decrease.
	Misfit float64
	// Share is the block's part of that decrease, and Curvature the diagonal of
	// the sum of all blocks' Hessians. Together they price an error in the slope.
	Share     float64
	Curvature []float64
	// Weights are the multipliers of the model's cuts.
	Weights []float64
}

// Follow moves the centre, and measures the slope there if it has gone stale.
func (s *Surrogate) Follow(move Move) error {
	if len(s.trial.x) > 0 {
		if err := s.learnFromTrial(move); err != nil {
			return err
		}
		s.trial.x = s.trial.x[:0]
	}
	if !slices.Equal(move.Centre, s.centre.x) {
		change, doubt := s.predict(move.Centre)
		s.centre.x, s.centre.actual.x = append(s.centre.x[:0], move.Centre...), s.centre.actual.x[:0]
		s.centre.value, s.centre.doubt = s.centre.value+change, s.centre.doubt+doubt
	}
	s.scales.visit(s.centre.x)
	if s.nonsmooth && len(s.pieces) == 0 || s.staleCost(move.Curvature) > negligible*move.Share {
		return s.measure()
	}
	return nil
}

// Sharpen lowers the error of the slope at the centre.
func (s *Surrogate) Sharpen() error {
	if s.dropLifts() {
		for j, length := range s.scales.length {
			s.radius[j] = min(s.radius[j], s.liftStride*length/2)
		}
		return nil
	}
	if s.fresh() {
		s.central = true
	}
	return s.measure()
}

// Describe sets m to the model at the centre, and returns the value there.
func (s *Surrogate) Describe(m *model.Local) float64 {
	n := len(s.radius)
	m.Slope, m.Error = slices.Grow(m.Slope[:0], n)[:n], slices.Grow(m.Error[:0], n)[:n]
	s.carry(m.Slope, &s.anchor, s.hessian, s.centre.x)
	stale := s.staleness()
	for j, length := range s.scales.length {
		m.Error[j] = s.slopeError[j] + stale/length
	}
	m.Cuts, m.Offset, m.Corrected = m.Cuts[:0], 0, false
	if len(s.pieces) > 0 {
		s.describePieces(m)
	}
	s.describeWalls(m)
	m.Hessian = append(m.Hessian[:0], s.hessian...)
	m.Convex = append(m.Convex[:0], s.convex...)
	m.Radius = append(m.Radius[:0], s.radius...)
	m.Noise, m.Nonsmooth = s.scales.reportedNoise(), s.nonsmooth
	m.Fresh = s.fresh()
	m.Sharp = m.Fresh && (s.central && !s.nonsmooth || s.nonsmooth && s.piecesReachCentre())
	m.Audited = s.audited()
	return s.centre.value
}

func (s *Surrogate) free(j int) bool { return s.box.Lower[j] < s.box.Upper[j] }

func (s *Surrogate) wide() bool { return len(s.radius) > narrowBlock }
