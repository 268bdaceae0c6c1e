// Package halt ends a long computation from outside, or when it proves too large.
//
// It unwinds by a panic that Do recovers, as go/parser's bailout does. Were a solver to
// return early instead, its callers could take a half-solved step for a solved one, and
// the lack of a way down for a minimum.
package halt

// Watch is told of a computation's work, and ends it if need be. A nil Watch never does.
// It is not safe for concurrent use.
type Watch struct {
	// Cause, if set, returns why the computation should end, or nil.
	Cause func() error

	active bool
	work   int
}

type bailout struct{ cause error }

// Do calls compute, and returns the cause if that was abandoned. What it was changing may
// then be half changed. A short computation always runs to its end.
func (w *Watch) Do(compute func()) (cause error) {
	w.active, w.work = true, 0
	defer func() {
		w.active = false
		switch thrown := recover().(type) {
		case nil:
		case bailout:
			cause = thrown.cause
		default:
			panic(thrown)
		}
	}()
	compute()
	return nil
}

// Spend books about so many multiplications.
func (w *Watch) Spend(work int) {
	if w != nil {
		if w.work += work; w.work > workPerLook {
			w.look()
		}
	}
}

func (w *Watch) look() {
	if w.work = 0; w.Cause != nil {
		w.Abandon(w.Cause())
	}
}

// Abandon ends the computation that Do has under way, if there is one, and a cause.
func (w *Watch) Abandon(cause error) {
	if w != nil && w.active && cause != nil {
		panic(bailout{cause})
	}
}
