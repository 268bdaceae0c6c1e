package status

import "errors"

// These errors of an evaluation say nothing of its point, which is neither counted nor stored.
var (
	// ErrHost is a fault of the machine that was to evaluate. It ends that machine's part in
	// the run, and not the run.
	ErrHost = errors.New("the host cannot evaluate")
	// ErrNotStarted is for a point that was still waiting its turn when the time limit passed.
	ErrNotStarted = errors.New("the evaluation was not started")
)

// OfHost returns an error that matches ErrHost, with only the words of its cause.
func OfHost(cause error) error { return hostError{cause} }

type hostError struct{ error }

func (e hostError) Unwrap() []error { return []error{e.error, ErrHost} }
