package surrogate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// secant is a step with the change of the slope along it.
type secant struct {
	step, turn []float64
}

// secantOf also returns the defect of the trapezoid rule between two tangents,
// which is 0 on a quadratic.
func secantOf(from, to *tangent) (pair secant, defect float64) {
	n := len(to.x)
	pair = secant{floats.SubTo(make([]float64, n), to.x, from.x), floats.SubTo(make([]float64, n), to.slope, from.slope)}
	return pair, floats.Dot(from.slope, pair.step) + floats.Dot(pair.turn, pair.step)/2 - (to.value - from.value)
}

// learnSecant updates the Hessian so that it carries the slope of from to that
// of to.
func (s *Surrogate) learnSecant(from, to *tangent, fromError []float64) {
	pair, defect := secantOf(from, to)
	blur, span := s.slopeSize(fromError)+s.slopeSize(s.slopeError), s.span(from.x, to.x)
	if span == 0 {
		return
	}
	if bend := max(math.Abs(floats.Dot(pair.turn, pair.step)), s.scales.bend*span*span); !s.nonsmooth && bend > 0 {
		s.scales.noteFeature(span * bend / (12 * max(math.Abs(defect)-blur*span-4*s.scales.noise(), 0)))
	}
	quadratic := math.Abs(defect) <= (1e-4*s.slopeSize(s.surprise(s.hessian, pair))+blur)*span+4*s.scales.noise()
	if bend := floats.Dot(pair.turn, pair.step); !quadratic && !s.nonsmooth && bend != 0 {
		// A secant has the curvature of its middle. Take it halfway to its end.
		floats.Scale(1+min(max(3*defect/bend, -0.5), 0.5), pair.turn)
	}
	s.bent = s.bent || !quadratic
	if s.slopeSize(s.surprise(s.hessian, pair)) > blur {
		s.update(pair, blur)
		s.noteHessian()
	}
}

// surprise returns the part of a secant's turn that a Hessian misses.
func (s *Surrogate) surprise(hessian []float64, pair secant) []float64 {
	surprise := make([]float64, len(pair.step))
	model.Multiply(surprise, hessian, pair.step)
	return floats.SubTo(surprise, pair.turn, surprise)
}

// slopeSize returns the change that a slope makes over a natural length.
func (s *Surrogate) slopeSize(slope []float64) float64 {
	var size float64
	for j, length := range s.scales.length {
		size = math.Hypot(size, slope[j]*length)
	}
	return size
}

// update makes the Hessian agree with a secant. It prefers the update of rank
// one, which finds a quadratic's Hessian in as many steps as it has variables,
// singular or indefinite as a block's often is. But on other functions that
// update blows up a surprise that is oblique to the step, and invents negative
// curvature. There it takes an update of rank two, which is BFGS with the convex
// metric standing in for a Hessian that need not be definite.
func (s *Surrogate) update(pair secant, blur float64) {
	surprise := s.surprise(s.hessian, pair)
	size, alignment := s.slopeSize(surprise), floats.Dot(surprise, pair.step)
	span := s.span(pair.step, make([]float64, len(pair.step)))
	leastCosine := 0.01
	if s.bent {
		leastCosine = 0.2
	}
	if math.Abs(alignment) >= (leastCosine*size+blur)*span && (!s.bent || alignment > 0 || s.staysConvex(surprise, alignment)) {
		addSecant(s.hessian, surprise, surprise, pair.step)
		return
	}
	direction := bfgsDirection(s.metric(), pair)
	// Leaning towards the step keeps the update small where the turn is oblique to
	// it. Without that, the errors in an indefinite Hessian can feed each other.
	for j, length := range s.scales.length {
		direction[j] += 0.3 * size / span * pair.step[j] / length / length
	}
	addSecant(s.hessian, surprise, direction, pair.step)
}

// bfgsDirection returns the direction with which addSecant is the BFGS update.
func bfgsDirection(metric []float64, pair secant) []float64 {
	direction := make([]float64, len(pair.step))
	model.Multiply(direction, metric, pair.step)
	bend, expected := floats.Dot(pair.turn, pair.step), floats.Dot(direction, pair.step)
	if expected > 0 {
		floats.Scale(math.Sqrt(math.Abs(bend)/expected), direction)
	} else {
		clear(direction)
	}
	floats.AddScaled(direction, math.Copysign(1, bend), pair.turn)
	return direction
}

// addSecant adds to a Hessian the symmetric matrix, spanned by surprise and
// direction, that takes step to surprise.
func addSecant(hessian, surprise, direction, step []float64) {
	along, alignment := floats.Dot(direction, step), floats.Dot(surprise, step)
	for i := range step {
		for j := i; j < len(step); j++ {
			di, dj := direction[i]/along, direction[j]/along
			hessian[j-i] += surprise[i]*dj + di*surprise[j] - alignment*di*dj
		}
		hessian = hessian[len(step)-i:]
	}
}

// learnRise raises the curvature along a rejected step by half of what would
// explain the value there, and at most by a few times what the model has.
func (s *Surrogate) learnRise() {
	change, _ := s.predict(s.trial.x)
	rise, span := s.trial.value-s.centre.value-change, s.span(s.trial.x, s.centre.x)
	if rise <= s.centre.doubt+4*s.scales.noise() || span == 0 || !s.fresh() {
		return
	}
	rise = min(rise/2, 2*max(s.scales.bend*span*span, math.Abs(change)))
	direction := s.work
	for j, length := range s.scales.length {
		direction[j] = s.step[j] * 2 * rise / (length * span) / (length * span)
	}
	addSecant(s.hessian, direction, direction, s.step)
	s.convexify()
}
