package method

import (
	"github.com/parley-opt/parley/internal/codec"
	"github.com/parley-opt/parley/internal/numeric/model"
)

// Patience counts what has passed since a trust-region method's last sign of progress.
type Patience struct {
	// Idle counts trials, Setbacks the verdicts and failures that did not end the run, and
	// Confirmations the verdicts that found nothing.
	Idle, Setbacks, Confirmations int
}

// Setback notes one, and reports whether the run may go on.
func (p *Patience) Setback() bool {
	p.Idle, p.Setbacks = 0, p.Setbacks+1
	return p.Setbacks <= MostSetbacks
}

// Code writes or reads the counts.
func (p *Patience) Code(c *codec.Codec) {
	for _, count := range [...]*int{&p.Idle, &p.Setbacks, &p.Confirmations} {
		c.Int(count)
	}
}

// IdleTrials returns how many a block's model may take with no progress, if each has the
// given company. A model learns about one direction from each sample.
func IdleTrials(variables, company int) int {
	return model.Trials(leastPatience+patienceEach*variables, company)
}

// Progress returns the fall that is a sign of progress, in an objective of the given size.
// Tol is the user's, tolerance the gain that no longer matters, and margin what noise could cause.
func Progress(tol, size, tolerance, margin float64) float64 {
	return max(min(tol*size, clearProgress*tolerance), tolerance, margin)
}

// Negligible returns the gain that is not worth a trial, however long the step.
func Negligible(tolerance, noise float64) float64 { return max(tolerance*farGain, noiseGain*noise) }
