// Package verdict decides whether a run is done. A method only claims that it is. The
// judge here sees real values and none of the models' beliefs, and tries to refute the
// claim. A method may suggest where to look, but not what is found there.
package verdict

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/model"
)

// Tolerance says how small a gain no longer matters.
type Tolerance struct {
	// Tol is the user's: a distance, relative to the variables' scales.
	Tol float64
	// Fall is how far the objective has fallen since the start, and Stride what the latest
	// long step gained.
	Fall, Stride float64
}

// Claim returns the gain below which a method may claim to be done. A step of Tol to a smooth
// minimum gains Tol² of the objective's size, which leaves out any constant that outweighs
// the fall, and any fall on a long way in. A minimum of 0 has no size, so there the fall
// stands in. Across a kink or along an edge, gains shrink only in proportion to the step.
func (t Tolerance) Claim(objective float64, rough bool) float64 {
	part, size := t.Tol*t.Tol, math.Abs(objective)
	if rounding := model.Roundoff * size; t.Fall < clearFall*rounding { // it began at the answer, and must not chase rounding errors
		return rounding
	}
	nearby := min(t.Fall, max(nearbyStrides*t.Stride, t.Tol*t.Fall))
	atZero := min(part*nearby, t.Tol/vastFall)
	if rough {
		part = t.Tol * math.Sqrt(t.Tol)
		atZero = min(part*t.Fall, t.Tol/vastFall)
	}
	if size > vanishing*atZero {
		atZero *= vanishing * atZero / size
	}
	return max(part*min(size, nearby), atZero, 0)
}

// Signal returns the rise at which a bracket is best placed: far above the gain that was
// claimed and the noise, yet so near that smooth values lie on a parabola.
func Signal(claim, noise float64, rough bool) float64 {
	if rough {
		return max(leeway*claim, signalToNoise*noise)
	}
	return max(clearSignal*claim, signalToNoise*noise)
}

// Margin returns the difference that noise of the given deviation could cause between two values.
func Margin(noise float64) float64 { return deviations * noise }

// Slight returns the gain that refutes a claim.
func Slight(claim float64) float64 { return leeway * claim }
