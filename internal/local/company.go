package local

import "github.com/parley-opt/parley/internal/local/regression"

// company returns how many further samples the block takes with each trial. Only a
// regression can use them, and it would otherwise leave a parallel block's workers idle.
// Along a wall, half of them would lie beyond it.
func (l *Learner) company() int {
	if fit, ok := l.modeller.(*regression.Model); ok && !l.walls.Known() {
		return fit.Company(l.profile.Parallel)
	}
	return 0
}

// accompany evaluates a trial in one batch with its company, if it has any.
func (l *Learner) accompany(trial []float64) error {
	if l.company() == 0 {
		return nil
	}
	if _, known := l.store.Known(trial); known {
		return nil
	}
	_, err := l.store.Evaluate(l.modeller.(*regression.Model).Accompany(trial, l.profile.Parallel)...)
	return err
}
