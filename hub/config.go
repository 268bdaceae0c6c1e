package hub

import (
	"cmp"

	"github.com/parley-opt/parley/problem"
)

// Config steers a Hub. Its fields mean what those of parley.Settings do, and
// the zero value works.
type Config struct {
	// Paper, if set, selects the paper's method, with these parameters.
	Paper *PaperParameters
	// ADMM selects the method of that name, unless Paper is set.
	ADMM                bool
	Tol                 float64
	Target              *float64
	MaxEvals, MaxRounds int
	Seed                uint64
	Starts              int
	Surrogate           problem.Surrogate
	// Stopper may be nil.
	Stopper Stopper
	// Warm says that the start is an earlier run's result.
	Warm bool
}

// PaperParameters are those of Algorithm 3. A zero field takes the paper's value.
type PaperParameters struct {
	Beta                   float64
	Omega, Gamma           float64
	C1, C2, C4, A1, A2, A4 float64
	LambdaBound            float64
}

func (c Config) withDefaults() Config {
	tol := defaultTol
	if c.Paper != nil {
		tol, c.ADMM = paperTol, false
	}
	c.Tol = cmp.Or(c.Tol, tol)
	c.Starts = max(c.Starts, 1)
	return c
}
