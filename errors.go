package parley

import (
	"errors"

	"github.com/parley-opt/parley/bus"
	"github.com/parley-opt/parley/internal/run/link"
	"github.com/parley-opt/parley/internal/run/state"
)

// ErrInvalid matches, by errors.Is, every error that is the input's fault: a bad
// problem, bad settings, a state folder that is in use or belongs to another
// problem, or a site that the hub refuses.
var ErrInvalid = errors.New("invalid input")

// invalidError matches ErrInvalid without adding its words to the cause.
type invalidError struct{ error }

func (e invalidError) Unwrap() []error { return []error{e.error, ErrInvalid} }

func invalid(cause error) error {
	if cause == nil {
		return nil
	}
	return invalidError{cause}
}

// classify marks the errors of the lower layers that are the input's fault.
func classify(err error) error {
	var stopped *link.StoppedError
	if errors.Is(err, state.ErrRefused) || errors.Is(err, bus.ErrDenied) || errors.Is(err, link.ErrTinyPayload) ||
		errors.As(err, &stopped) && stopped.Refused {
		return invalid(err)
	}
	return err
}
