package model

const (
	// Roundoff is the relative error of a float64.
	Roundoff = 0x1p-52
	// Negligible is the part of a block's share of the predicted decrease that an error may
	// reach before it is worth an evaluation.
	Negligible = 0.02
	// EigenWork is the room, for each row, that LAPACK's blocked eigensolver asks for.
	EigenWork = 34
)
