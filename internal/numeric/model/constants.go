package model

const (
	// Roundoff is the relative error of a float64.
	Roundoff = 0x1p-52
	// Negligible is the part of a block's share of the predicted decrease that an error may
	// reach before it is worth an evaluation.
	Negligible = 0.02
	// mostCurvatures bounds the Hessians of one block's outputs at 16 MiB. Beyond it their models are linear.
	mostCurvatures = 1 << 21
	// MostSlopes bounds a block's used outputs times its variables, and so a model at 32 MB.
	MostSlopes = 4_000_000
	// fewestTrials is what a trust region needs to shrink a hundredfold, however many samples each brings.
	fewestTrials = 8
	// EigenWork is the room, for each row, that LAPACK's blocked eigensolver asks for.
	EigenWork = 34
	// WidestDense is the order up to which that eigensolver takes a fraction of a second. Beyond it,
	// each of ritzPasses finds negative eigenvalues in lanczosSteps products.
	WidestDense              = 400
	ritzPasses, lanczosSteps = 3, 48
)
