package status

import "time"

// PassingError is an evaluation's error that says nothing of its point, and may not come again.
// The call is not counted, and is made anew up to Tries times, after pauses that double from
// Pause. Then the Cause stands.
type PassingError struct {
	Cause error
	Pause time.Duration
	Tries int
}

func (e *PassingError) Error() string { return e.Cause.Error() }

func (e *PassingError) Unwrap() error { return e.Cause }
