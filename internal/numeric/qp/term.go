package qp

import (
	"math"

	"github.com/parley-opt/parley/internal/numeric/sparse"
)

// term is a variable's bounds and L1 term, or a row's bounds, with its part of
// the iteration's state.
//
// A subproblem is posed in changes from the centre (value, dual), so that its
// rounding errors shrink with the error that it corrects. It lets the value
// miss the stairs by give·Δdual: the point (Δvalue − give·Δdual, Δdual) is on them.
type term struct {
	stairs
	piece piece
	// astray says that Newton's point is off the piece, and unmet that miss is too large.
	astray, unmet bool

	value sparse.Wide
	dual  float64
	give  float64 // δ, the inverse of the penalty

	// at and to are the coordinate that varies along the piece, Δdual if it is
	// held and else Δvalue − give·Δdual, at the inner iterate and at Newton's point.
	at, to float64

	// valueSize and dualSize are the magnitudes whose rounding blurs the value and the multiplier.
	valueSize, dualSize float64
	// reach and force are their scales: see scale.go.
	reach, force float64
	// work is the sum of reach·force over a row's variables.
	work float64

	// miss is the centre's error in the term's equation: stationarity for a
	// variable, and the piece's range of values for a row.
	miss float64
	// noise is the size below which the equation's terms count as zero.
	noise float64
}

// pinned reports whether a variable is held with no give. It is then left out
// of the linear system, and its multiplier is whatever balances the gradient.
func (t *term) pinned() bool { return t.piece.held() && t.give == 0 }

// gap returns the change of value that reaches knot.
func (t *term) gap(knot float64) float64 { return sparse.Widen(knot).Minus(t.value) }

// heldGap returns the change of value that a held piece asks for.
func (t *term) heldGap() float64 { return t.gap(t.knot[t.piece>>1]) }

// freeDual returns the change of multiplier that a free piece asks for.
func (t *term) freeDual() float64 { return t.slope[t.piece>>1] - t.dual }

// span returns the range of the coordinate along piece p.
func (t *term) span(p piece) (low, high float64) {
	if p.held() {
		low, high = t.duals(p)
		return low - t.dual, high - t.dual
	}
	low, high = t.values(p)
	return t.gap(low), t.gap(high)
}

// pace returns the change of value for each unit of the coordinate along piece p.
func (t *term) pace(p piece) float64 {
	if p.held() {
		return t.give
	}
	return 1
}

// strays reports whether Newton's point is off the piece by more than rounding.
func (t *term) strays() bool {
	low, high := t.span(t.piece)
	size, scale := t.valueSize, t.reach
	if t.piece.held() {
		size, scale = t.dualSize, t.force
	}
	blur := epsilon*(size+math.Abs(t.to)) + epsilon*epsilon*scale
	return t.to < low-blur || t.to > high+blur
}

// enter moves to the near end of the next piece in a direction, ±1.
func (t *term) enter(direction piece) {
	t.piece += direction
	low, high := t.span(t.piece)
	if t.at = low; direction < 0 {
		t.at = high
	}
}

// jump carries a coordinate that is off its piece to whichever piece it lies on.
// If cautious, it stops on the first held piece that it enters.
func (t *term) jump(cautious bool) {
	direction := piece(1)
	if low, _ := t.span(t.piece); t.at < low {
		direction = -1
	}
	for {
		low, high := t.span(t.piece)
		excess := (t.at - clamp(t.at, low, high)) * t.pace(t.piece)
		if !(excess*float64(direction) > 0) {
			return
		}
		t.enter(direction)
		t.at += excess / t.pace(t.piece)
		if cautious && t.piece.held() {
			return
		}
	}
}
